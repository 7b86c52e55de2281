// A category that is only spelt differently from a level is read as that level, by the rule of `levelMatcher`.
import { FALSE_WORDS, levelMatcher, TRUE_WORDS } from '@autopipe/core/internal';
import { sqlString } from '../sql/quoting.js';
import type { Binder } from './plan.js';

const BLANKS = String.raw`[\s\p{Zs}\x{2028}\x{2029}\x{FEFF}\x{200B}\x{2060}]`;
const WHOLE_NUMBER = String.raw`\A(-?)0*(\d+?)(?:\.0*)?\z`;

/** `levelKey`, but for Unicode's normal forms, which Spark lacks. */
function keySql(text: string): string {
  // Something must stand between the two, or Spark's optimiser drops the `upper`, which turns ß into SS.
  const folded = `lower(regexp_replace(upper(${text}), ${sqlString(BLANKS)}, ''))`;
  return `regexp_replace(replace(${folded}, 'i\u0307', 'i'), ${sqlString(WHOLE_NUMBER)}, ${sqlString('$1$2')})`;
}

/** What `keySql` gives. */
const keyOf = (text: string): string =>
  text
    .replace(/[\s\u200b\u2060]/g, '')
    .toUpperCase()
    .toLowerCase()
    .replaceAll('i\u0307', 'i')
    .replace(/^(-?)0*(\d+?)(?:\.0*)?$/, '$1$2');

/** Spark parses one long string far faster than thousands of literals, and folds it to a constant. */
const listSql = (texts: Iterable<string>): string =>
  `from_json(${sqlString(JSON.stringify([...texts]))}, 'ARRAY<STRING>')`;

export function respelledSql(plan: Binder, text: string, levels: readonly string[]): string {
  if (levels.length === 0) return text;
  const levelOf = levelMatcher(levels);
  const byKey = new Map<string, string>();
  for (const known of [...levels, ...TRUE_WORDS, ...FALSE_WORDS]) {
    for (const form of [known, known.normalize('NFD'), known.normalize('NFKC')]) {
      // The blank keeps it from being taken for a level that it equals, where two levels share the key.
      const level = levelOf(`${form} `);
      if (level !== undefined) byKey.set(keyOf(form), level);
    }
  }
  if (byKey.size === 0) return text;
  const given = plan.column(text);
  const found = `get(${listSql(byKey.values())}, int(array_position(${listSql(byKey.keys())}, ${keySql(given)})) - 1)`;
  return `IF(${given} IN (${levels.map(sqlString).join(', ')}), ${given}, coalesce(${found}, ${given}))`;
}
