// A model's drift baseline, from aggregates.
import type { Field, ModelOutput } from '@autopipe/core';
import { MS_PER_DAY } from '@autopipe/core/internal';
import {
  baselineProbabilities,
  categoricalBaseline,
  driftKind,
  numericBaseline,
  type ColumnBaseline,
} from '@autopipe/profile/internal';
import { sqlDouble, sqlString } from '@autopipe/spark-model/internal';
import { columnSql } from '../table/names.js';
import { finiteSql, rowsOf, sampleSql, withArrays, type Table } from '../table/schema.js';
import type { Session } from '../transport/session.js';
import type { Predictions } from './predictions.js';

/** More rows than these would sharpen the baseline far beyond any drift that counts. */
const ROWS = 65_536;
/** The most frequent levels that are fetched for a column. More would name rarer ones, at the cost of the transfer. */
const LEVELS = 4096;

interface Watched {
  readonly name: string;
  readonly kind: ColumnBaseline['kind'];
  readonly sql: string;
}

/** As drift reads it: a time in milliseconds, and a vector by its length. */
function watchedSql({ name, type }: Field, at: number): string {
  const sql = columnSql(name);
  if (type === 'date') return `unix_date(${sql}) * ${MS_PER_DAY}D`;
  if (type === 'timestamp') return `unix_micros(${sql}) / 1000D`;
  if (type === 'vector') return `sqrt(aggregate(_autopipe_slots_${at}, 0D, (sum, slot) -> sum + slot * slot))`;
  return type === 'opaque' ? `IF(${sql} IS NULL, NULL, 0D)` : sql;
}

/** `count` values at even steps through the quantiles. A small column must not seem to have more values than it has. */
const thinned = (quantiles: readonly number[], count: number): readonly number[] =>
  count >= quantiles.length
    ? quantiles
    : Array.from({ length: count }, (_, at) => quantiles[Math.floor(((at + 0.5) * quantiles.length) / count)]);

async function baselines(session: Session, from: string, columns: readonly Watched[]): Promise<ColumnBaseline[]> {
  const texts = columns.filter(({ kind }) => kind === 'categorical');
  const numbers = columns.filter(({ kind }) => kind !== 'categorical');
  const cells = (list: readonly string[]): string =>
    `(SELECT posexplode(array(${list.join(', ')})) AS (i, x) FROM ${from})`;
  const [spreads, levels] = await Promise.all([
    numbers.length === 0
      ? []
      : session.query<[number, number, number, number | null, number | null, number[] | null]>(
          `SELECT i, count(*), count(x), avg(x), stddev_samp(x), percentile_approx(x, array(${baselineProbabilities().map(sqlDouble).join(', ')}))
      FROM ${cells(numbers.map(({ sql }) => finiteSql(`double(${sql})`)))} GROUP BY i`,
        ),
    texts.length === 0
      ? []
      : session.query<[number, string | null, number, number]>(
          `SELECT i, x, n, total FROM (
        SELECT *, sum(n) OVER (PARTITION BY i) AS total, row_number() OVER (PARTITION BY i ORDER BY isnull(x) DESC, n DESC, x) AS place
        FROM (SELECT i, x, count(*) AS n FROM ${cells(texts.map(({ sql }) => `string(${sql})`))} GROUP BY i, x))
      WHERE place <= ${LEVELS} ORDER BY i, place`,
        ),
  ]);
  return columns.map((column) => {
    const { name, kind } = column;
    if (kind === 'categorical') {
      const own = levels.filter(([at]) => texts[at] === column);
      const missing = own.find(([, text]) => text === null)?.[2] ?? 0;
      return categoricalBaseline({
        name,
        rows: own.at(0)?.[3] ?? 0,
        missing,
        levels: own.flatMap(([, text, count]) => (text === null ? [] : [[text, count] as const])),
      });
    }
    const [, rows = 0, present = 0, mean, stdDev, quantiles] = spreads.find(([at]) => numbers[at] === column) ?? [];
    return numericBaseline({
      name,
      kind,
      rows,
      missing: rows - present,
      mean: mean ?? 0,
      stdDev: stdDev ?? 0,
      quantiles: thinned(quantiles ?? [], present),
    });
  });
}

/** `fields` are the model's inputs, in its order. */
export async function inputBaselines(
  session: Session,
  { view, fields }: Table,
  rows: number,
): Promise<ColumnBaseline[]> {
  const vectors = fields.flatMap(({ name, type }, at) =>
    type === 'vector' ? [[`_autopipe_slots_${at}`, columnSql(name)] as const] : [],
  );
  const from = vectors.length === 0 ? view : await session.view(withArrays(rowsOf(view), vectors));
  const columns = fields.map((field, at) => ({
    name: field.name,
    kind: driftKind(field.type),
    sql: watchedSql(field, at),
  }));
  return baselines(session, sampleSql(from, ROWS / rows), columns);
}

export async function predictionBaselines(
  session: Session,
  scored: Predictions,
  rows: number,
  { classes }: Pick<ModelOutput, 'classes'>,
): Promise<ColumnBaseline[]> {
  const from = sampleSql(scored.view, ROWS / rows);
  if (!classes) return baselines(session, from, [{ name: 'prediction', kind: 'numeric', sql: 'prediction' }]);
  const isBinary = classes.length === 2;
  return baselines(session, from, [
    {
      name: 'prediction',
      kind: 'categorical',
      sql: `get(array(${classes.map(sqlString).join(', ')}), int(prediction))`,
    },
    {
      name: isBinary ? `probability_${classes[1]}` : 'confidence',
      kind: 'numeric',
      sql: isBinary ? 'get(shares, 1)' : 'array_max(shares)',
    },
  ]);
}
