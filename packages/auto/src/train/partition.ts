// How many rows are held out, and how the rest are cut into folds.
import { rowsWhere, takeDoubles } from '@autopipe/core/internal';
import { kFolds, type Split, type SplitKeys } from '@autopipe/tuning/internal';
import type { Settings } from './options.js';

/** A larger holdout would sharpen the score less than it weakens the model that is tested. */
const HOLDOUT = { share: 0.2, mostRows: 50_000 };
/** With fewer rows, a holdout would say nothing and cost much. */
const MIN_ROWS_TO_HOLD_OUT = 30;
const DEFAULT_FOLDS = 5;
/** Later rows are resampled in this many runs, since neighbours in time tend to err together. */
const TIME_BLOCKS = 20;

export const holdoutShare = (rows: number, { holdout }: Settings): number =>
  holdout ?? (rows < MIN_ROWS_TO_HOLD_OUT ? 0 : Math.min(HOLDOUT.share, HOLDOUT.mostRows / rows));

/** The keys of some of the rows. Groups are numbered afresh, so that none is empty. */
export function takeKeys({ strata, groups, times }: SplitKeys, rows: Int32Array): SplitKeys {
  const ids = new Map<number, number>();
  const renumbered = (id: number): number => ids.get(id) ?? ids.set(id, ids.size).size - 1;
  return {
    rows: rows.length,
    strata: strata && rows.map((row) => strata[row]),
    groups: groups && rows.map((row) => renumbered(groups[row])),
    times: times && takeDoubles(times, rows),
  };
}

/** The same split among the `kept` rows only. */
export function narrowSplit({ train, validation }: Split, kept: Int32Array): Split | undefined {
  const isHeldOut = new Uint8Array(train.length + validation.length);
  for (const row of validation) isHeldOut[row] = 1;
  const side = (held: number): Int32Array => rowsWhere(kept.length, (at) => isHeldOut[kept[at]] === held);
  const split = { train: side(0), validation: side(1) };
  return split.validation.length > 0 ? split : undefined;
}

/** As many folds as were asked for, or by default five if the rows, groups and times allow that many. */
export function foldCount({ rows, groups, times }: SplitKeys, { folds }: Settings): number {
  if (folds !== undefined) return folds;
  const most = Math.min(
    DEFAULT_FOLDS,
    rows,
    groups ? new Set(groups).size - Number(times !== undefined) : rows,
    times ? new Set(times).size - 1 : rows,
  );
  return most < 2 ? 0 : most;
}

/** The folds. In time order the latest comes first, because it is the most like the final fit. */
export function foldSplits(keys: SplitKeys, count: number, seed: number): Split[] {
  if (count === 0) return [];
  const splits = kFolds(keys, count, { seed });
  return keys.times ? splits.toReversed() : splits;
}

/** The rows that are not independent of each other, or `undefined` if all are. */
export function clustersOf({ rows, groups, times }: SplitKeys): number[][] | undefined {
  if (!groups && !times) return undefined;
  const order = Array.from({ length: rows }, (_, row) => row).sort((a, b) => (times ? times[a] - times[b] : 0));
  const clusters: number[][] = [];
  for (const [at, row] of order.entries()) {
    const cluster = groups ? groups[row] : Math.floor((at * Math.min(rows, TIME_BLOCKS)) / rows);
    clusters[cluster] ??= [];
    clusters[cluster].push(row);
  }
  return clusters.length > 1 ? clusters : undefined;
}
