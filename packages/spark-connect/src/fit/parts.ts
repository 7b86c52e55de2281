// Cuts a table into a holdout and folds, on the cluster.
import { AutopipeError, type Field } from '@autopipe/core';
import { counted, quote } from '@autopipe/core/internal';
import { sqlDouble } from '@autopipe/spark-model/internal';
import { keySql, quantitySql } from '../profile/cells.js';
import { SEED_OFFSETS } from '../table/seeds.js';
import type { Session } from '../transport/session.js';

/** Which part a row is in. */
export const PART = '_autopipe_part';
/** Rows in different batches are independent, so a score's spread over the batches gives its interval. */
export const BATCH = '_autopipe_batch';
/** More would give a steadier interval, from batches that are each too small to score. */
const BATCHES = 20;
/** Rows are dealt out in piles of about this many, so that no one task has to sort them all. */
const PILE_ROWS = 500_000;

export interface SplitOptions {
  readonly rows: number;
  readonly holdout: number;
  readonly folds: number;
  readonly seed: number;
  readonly time?: Field;
  readonly group?: Field;
  readonly strata?: Field;
}

/** Two conditions on a row. */
export interface Fold {
  readonly train: string;
  readonly validation: string;
}

export interface Parts {
  /** The table with `PART` and `BATCH`, cached. */
  readonly view: string;
  /** Without those that came out empty. In time order, the latest is first. */
  readonly folds: readonly Fold[];
  readonly holdout?: Fold;
  readonly heldRows: number;
}

const steps = (count: number, from: number, to: number): number[] =>
  Array.from({ length: count }, (_, at) => from + ((to - from) * (at + 1)) / count);

const placeSql = (key: string, cuts: readonly number[]): string =>
  ['0', ...cuts.map((cut) => `int(${key} > ${sqlDouble(cut)})`)].join(' + ');

/** Evenly spread places from 0 to 1, within each stratum. Chance alone is even enough for many rows without strata. */
function dealtSql(view: string, { rows, seed, strata }: SplitOptions): string {
  const drawn = `SELECT *, rand(${seed}L) AS _autopipe_draw, int(rand(${seed + SEED_OFFSETS.batches}L) * ${BATCHES}) AS ${BATCH} FROM ${view}`;
  if (!strata && rows > PILE_ROWS) return `SELECT *, _autopipe_draw AS _autopipe_key FROM (${drawn})`;
  const pile = `PARTITION BY ${strata ? `${keySql(strata)}, ` : ''}floor(_autopipe_draw * ${Math.ceil(rows / PILE_ROWS)})`;
  return `SELECT *, (row_number() OVER (${pile} ORDER BY _autopipe_draw) - 0.5D) / count(*) OVER (${pile}) AS _autopipe_key FROM (${drawn})`;
}

/** With both a time and groups, a group goes by its last time. */
async function orderedSql(
  session: Session,
  view: string,
  { time, group, seed, holdout }: SplitOptions,
  shares: readonly number[],
): Promise<string> {
  const hash = group && `xxhash64(${keySql(group)}, ${seed}L)`;
  const when = time && quantitySql(time);
  if (time && !when) {
    throw new AutopipeError(
      'type-mismatch',
      `${quote(time.name)} must hold dates or numbers, to put the rows in order.`,
      { column: time.name },
    );
  }
  const key =
    when && hash ? `IF(${when} IS NULL, NULL, max(${when}) OVER (PARTITION BY ${hash}))` : (when ?? hash ?? '');
  const keyed = `(SELECT *, double(${key}) AS _autopipe_key FROM ${view})`;
  const all = [...shares, ...steps(BATCHES, holdout > 0 ? 1 - holdout : 0, 1)].map((share) =>
    sqlDouble(Math.min(1, share)),
  );
  const [[cuts, gaps]] = await session.query<[number[] | null, number]>(
    `SELECT percentile_approx(_autopipe_key, array(${all.join(', ')})), count_if(_autopipe_key IS NULL) FROM (SELECT ${time ? '' : 'DISTINCT'} _autopipe_key FROM ${keyed})`,
  );
  if (time && gaps > 0) {
    throw new AutopipeError(
      'bad-value',
      `${quote(time.name)} is missing in ${counted(gaps, 'row')}, which cannot be put in order.`,
      { column: time.name },
    );
  }
  const batch = hash ? `int(pmod(${hash}, ${BATCHES}))` : placeSql('_autopipe_key', cuts?.slice(shares.length) ?? []);
  return `SELECT *, ${placeSql('_autopipe_key', cuts?.slice(0, shares.length) ?? [])} AS ${PART}, ${batch} AS ${BATCH} FROM ${keyed}`;
}

export const partSizes = async (session: Session, view: string): Promise<Map<number | null, number>> =>
  new Map(await session.query<[number | null, number]>(`SELECT ${PART}, count(*) FROM ${view} GROUP BY 1`));

export async function cutParts(session: Session, table: string, splitting: SplitOptions): Promise<Parts> {
  const { holdout, folds, time, group } = splitting;
  // In time order the first block is only ever trained on. The holdout is the part after the last block.
  const blocks = folds === 0 ? 1 : folds + Number(time !== undefined);
  const shares = steps(blocks, 0, 1 - holdout).slice(0, holdout > 0 ? blocks : -1);
  const view = await session.cached(
    (time ?? group)
      ? `SELECT * EXCEPT (_autopipe_key) FROM (${await orderedSql(session, table, splitting, shares)})`
      : `SELECT * EXCEPT (_autopipe_key, _autopipe_draw), ${placeSql('_autopipe_key', shares)} AS ${PART} FROM (${dealtSql(table, splitting)})`,
  );
  const sizes = await partSizes(session, view);
  const filled = Array.from({ length: blocks }, (_, part) => part).filter((part) => sizes.has(part));
  // In time order, the first block has nothing before it to train on.
  const candidates = time ? filled.slice(1).reverse() : filled;
  const validated = folds === 0 || filled.length < 2 ? [] : candidates;
  const heldRows = filled.length > 0 ? (sizes.get(blocks) ?? 0) : 0;
  return {
    view,
    heldRows,
    holdout: heldRows > 0 ? { train: `${PART} < ${blocks}`, validation: `${PART} = ${blocks}` } : undefined,
    folds: validated.map((part) => ({
      train: time ? `${PART} < ${part}` : `${PART} != ${part} AND ${PART} < ${blocks}`,
      validation: `${PART} = ${part}`,
    })),
  };
}

export function requireFolds({ folds }: Pick<Parts, 'folds'>, wanted: number, param: string): void {
  if (folds.length >= wanted) return;
  throw new AutopipeError('bad-param', `There are too few rows, groups or times for ${wanted} folds.`, { param });
}

export const foldViews = (session: Session, from: string, { train, validation }: Fold): Promise<string[]> =>
  Promise.all([train, validation].map((condition) => session.view(`SELECT * FROM ${from} WHERE ${condition}`)));
