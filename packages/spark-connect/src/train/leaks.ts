// Looks for columns that give the target away, in a sample of the training rows that stays on the cluster.
import { flag, percent } from '@autopipe/auto/internal';
import type { Notice } from '@autopipe/core';
import { counted, quote } from '@autopipe/core/internal';
import { keySql, quantitySql } from '../profile/cells.js';
import { sampleSql, type Table } from '../table/schema.js';
import type { Session } from '../transport/session.js';
import type { Target } from './target.js';

/** How closely a column must fix a class, or a quantity's rank, to be suspect. */
const FIXES_CLASS = 0.94;
const FIXES_QUANTITY = 0.99;
const MAX_ROWS = 10_000;
const MIN_ROWS = 30;
const MAX_BINS = 200;
const ROWS_PER_BIN = 5;

/**
 * Rows are grouped by each column's text, or by bins of its rank. The column explains the target as far as two rows of
 * one group differ less than any two: in class, or in the variance of the target's rank.
 */
export async function findLeaks(
  session: Session,
  { view, fields }: Table,
  rows: number,
  { field: target, task }: Target,
): Promise<Notice[]> {
  const columns = fields.filter(({ type, name }) => type !== 'vector' && type !== 'opaque' && name !== target.name);
  if (columns.length === 0 || rows < MIN_ROWS) return [];
  const checked = Math.min(rows, MAX_ROWS);
  const cells = columns.map(
    (field) =>
      `named_struct('x', double(${quantitySql(field) ?? 'NULL'}), 't', string(${field.type === 'string' ? keySql(field) : 'NULL'}))`,
  );
  const isClass = task !== 'regression';
  const spreads = isClass
    ? 'SELECT i, bin, t, whole, sum(n) AS n, try_divide(sum(n) * sum(n) - sum(n * n), sum(n) * (sum(n) - 1)) AS spread FROM (SELECT i, bin, t, whole, y, double(count(*)) AS n FROM twice GROUP BY ALL) GROUP BY i, bin, t, whole'
    : 'SELECT i, bin, t, whole, double(count(*)) AS n, var_samp(place) AS spread FROM twice GROUP BY i, bin, t, whole';
  const found = await session.query<[number, number | null, number | null, number | null, number]>(
    `WITH cells AS (SELECT ${isClass ? keySql(target) : quantitySql(target)} AS y, posexplode(array(${cells.join(', ')})) AS (i, cell) FROM ${sampleSql(view, MAX_ROWS / rows)}),
    binned AS (
      SELECT i, y, cell.t AS text, percent_rank() OVER (PARTITION BY i ORDER BY y) AS place,
        IF(cell.x IS NULL, NULL, floor(${Math.min(MAX_BINS, Math.floor(checked / ROWS_PER_BIN))} * percent_rank() OVER (PARTITION BY i ORDER BY cell.x))) AS step
      FROM cells),
    twice AS (SELECT i, y, place, whole, IF(whole, NULL, step) AS bin, IF(whole, NULL, text) AS t FROM (SELECT *, explode(array(true, false)) AS whole FROM binned))
    SELECT i, sum(IF(whole, 0, n * spread)), sum(IF(whole OR n < 2, 0, n)), max(IF(whole, spread, NULL)), max(n) FROM (${spreads}) GROUP BY i ORDER BY i`,
  );
  return found.flatMap(([at, within, paired, chance, all]) => {
    // Too few rows alike, or too few that chance would tell apart, prove nothing.
    if (!paired || !chance || paired < 0.3 * all || (isClass && paired * chance < 12)) return [];
    const explained = 1 - (within ?? 0) / paired / chance;
    if (explained < (isClass ? FIXES_CLASS : FIXES_QUANTITY)) return [];
    const column = columns[at].name;
    const evidence = `${quote(column)} nearly determines the target ${quote(target.name)}: alone, it explains ${percent(explained)} of its variation in ${counted(all, 'row')} checked`;
    return [
      {
        code: 'leak',
        column,
        message: `${evidence}. If it is not known when you predict, the score is false: train again with ${flag('drop', column)}.`,
      },
    ];
  });
}
