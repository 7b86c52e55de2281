// SQLite lets any column hold any value, so a column's type follows from its values. Its declared type tells only
// which whole numbers are booleans, and which texts are dates.
import type { DataType } from '@autopipe/core';

/** What one value can be. */
type Kind = 'null' | 'bit' | 'int32' | 'exact' | 'int64' | 'real' | 'date' | 'instant' | 'text' | 'blob';

const DAY = '[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]';

/** An aggregate that lists the kinds of a column's values, with commas. `exact` is a whole number that a double holds. */
export const kindsSql = (column: string): string => `group_concat(DISTINCT CASE typeof(${column})
  WHEN 'integer' THEN CASE
    WHEN ${column} IN (0, 1) THEN 'bit'
    WHEN ${column} BETWEEN ${-(2 ** 31)} AND ${2 ** 31 - 1} THEN 'int32'
    WHEN ${column} BETWEEN ${Number.MIN_SAFE_INTEGER} AND ${Number.MAX_SAFE_INTEGER} THEN 'exact'
    ELSE 'int64' END
  WHEN 'text' THEN CASE
    WHEN ${column} NOT GLOB '${DAY}*' OR date(substr(${column}, 1, 10), '+0 days') IS NOT substr(${column}, 1, 10) THEN 'text'
    WHEN length(${column}) = 10 THEN 'date'
    WHEN ${column} GLOB '${DAY}[ T][0-2][0-9]:*' AND julianday(${column}) IS NOT NULL THEN 'instant'
    ELSE 'text' END
  ELSE typeof(${column}) END)`;

/** Each type with the kinds that it holds, narrowest first, and what a column must be declared as to have it. */
const candidates: readonly { type: DataType; holds: readonly Kind[]; declared?: RegExp; never?: RegExp }[] = [
  { type: 'boolean', holds: ['bit'], declared: /BOOL/i },
  { type: 'date', holds: ['date'], declared: /^DATE$/i },
  { type: 'timestamp', holds: ['date', 'instant'], declared: /^DATE|TIMESTAMP/i },
  { type: 'string', holds: [], declared: /CHAR|CLOB|TEXT|^$/i },
  { type: 'opaque', holds: [], declared: /BLOB/i },
  { type: 'int32', holds: ['bit', 'int32'], never: /BIGINT|REAL|FLOA|DOUB|DEC|NUM/i },
  { type: 'int64', holds: ['bit', 'int32', 'exact', 'int64'], declared: /INT/i },
  { type: 'double', holds: ['bit', 'int32', 'exact', 'real'] },
  { type: 'int64', holds: ['bit', 'int32', 'exact', 'int64'] },
  { type: 'string', holds: ['bit', 'int32', 'exact', 'int64', 'real', 'date', 'instant', 'text'] },
];

/** The narrowest type that holds every value. `listed` is what `kindsSql` gave. */
export function columnType(declaredAs: string, listed: string | null): DataType {
  const kinds = (listed?.split(',') ?? []).filter((kind) => kind !== 'null') as Kind[];
  const fitting = candidates.find(
    ({ holds, declared, never }) =>
      kinds.every((kind) => holds.includes(kind)) && (declared?.test(declaredAs) ?? true) && !never?.test(declaredAs),
  );
  return fitting?.type ?? 'opaque';
}
