// The second pass of a profile: what follows from counting each value.
import type { Field } from '@autopipe/core';
import { sqlDouble } from '@autopipe/spark-model/internal';
import { finiteSql } from '../table/schema.js';
import type { Session } from '../transport/session.js';
import { keySql, quantitySql } from './cells.js';

export const PERCENTS = [1, 5, 25, 50, 75, 95, 99] as const;
const MAX_BINS = 21;
const EXAMPLES = 100;
const EXAMPLE_LENGTH = 201;

export interface Counted {
  readonly field: Field;
  /** How many of the most frequent values to give. */
  readonly top: number;
  /** The histogram's edges. */
  readonly edges?: readonly number[];
}

export interface Frequencies {
  /** How many values were counted. */
  readonly total: number;
  readonly distinct: number;
  readonly top: readonly (readonly [key: string, count: number])[];
  readonly examples: readonly string[];
  readonly quantiles: readonly number[] | null;
  readonly bins: readonly number[];
}

type Row = [number, number, number, string[], number[], string[], number[] | null, number[]];

/** Every column goes through the same query as rows of (column, value), so its size hardly grows with the table's width. */
export async function countValues(
  session: Session,
  from: string,
  columns: readonly Counted[],
): Promise<Map<Field, Frequencies>> {
  if (columns.length === 0) return new Map();
  const cells = columns.map(({ field }) => {
    const quantity = quantitySql(field);
    // Spelling a number costs more than counting it, so that waits until each stands only once.
    const long = field.type === 'int64' || field.type === 'timestamp' ? quantity : undefined;
    return `named_struct('x', double(${quantity ?? 'NULL'}), 'l', bigint(${long ?? 'NULL'}), 't', string(${quantity ? 'NULL' : keySql(field)}))`;
  });
  const inner = columns.map(
    ({ edges = [] }) => `CAST(array(${edges.slice(1, -1).map(sqlDouble).join(', ')}) AS ARRAY<DOUBLE>)`,
  );
  const bins = Array.from({ length: MAX_BINS }, (_, bin) => `sum(IF(bin = ${bin}, n, 0))`);
  const top = `sort_array(collect_list(IF(place <= array(${columns.map((column) => column.top).join(', ')})[i], struct(place, coalesce(t, string(l), string(x)) AS key, n), NULL)))`;
  const rows = await session.query<Row>(
    `WITH cells AS (SELECT posexplode(array(${cells.join(', ')})) AS (i, cell) FROM ${from}),
    counts AS (SELECT i, cell.x, cell.l, cell.t, count(*) AS n FROM cells WHERE cell.x IS NOT NULL OR cell.t IS NOT NULL GROUP BY ALL),
    ranked AS (
      SELECT *, ${finiteSql('x')} AS finite, row_number() OVER (PARTITION BY i ORDER BY n DESC, x, l, t) AS place, count(*) OVER (PARTITION BY i) AS kinds,
        IF(${finiteSql('x')} IS NULL, -1, size(filter(array(${inner.join(', ')})[i], edge -> edge <= x))) AS bin
      FROM counts)
    SELECT i, sum(n), count(*), ${top}.key, ${top}.n,
      collect_list(IF((place - 1) % ceil(kinds / ${EXAMPLES}) = 0, left(t, ${EXAMPLE_LENGTH}), NULL)),
      percentile(finite, array(${PERCENTS.map((percent) => sqlDouble(percent / 100)).join(', ')}), n), array(${bins.join(', ')})
    FROM ranked GROUP BY i`,
  );
  return new Map(
    rows.map(([at, total, distinct, keys, counts, examples, quantiles, binned]) => [
      columns[at].field,
      {
        total,
        distinct,
        top: keys.map((key, place) => [key, counts[place]] as const),
        examples,
        quantiles,
        bins: binned,
      },
    ]),
  );
}
