// Which rows are held out, and how the rest are cut into folds.
import type { Frame, Notice } from '@autopipe/core';
import { counted, takeDoubles } from '@autopipe/core/internal';
import { holdoutSplit, kFolds, splitKeys, type Split, type SplitKeys } from '@autopipe/tuning/internal';
import type { TrainingRecord } from '../report/types.js';
import type { Settings } from './options.js';
import type { Target } from './target.js';

const DEFAULT_HOLDOUT = 0.2;
const MAX_HOLDOUT_ROWS = 50_000;
/** With fewer rows, a holdout would say nothing and cost much. */
const MIN_ROWS_TO_HOLD_OUT = 30;
const FEW_HELD_OUT = 50;
const DEFAULT_FOLDS = 5;
/** Later rows are resampled in this many runs, since neighbours in time tend to err together. */
const TIME_BLOCKS = 20;

export function keysFor(frame: Frame, { task, label }: Target, { time, group }: Settings): SplitKeys {
  return {
    ...splitKeys(frame, { timeCol: time, groupCol: group }),
    strata: task === 'regression' ? undefined : new Int32Array(label),
  };
}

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

export function holdOut(
  frame: Frame,
  target: Target,
  settings: Settings,
): { split?: Split; keys: () => SplitKeys; alerts: Notice[] } {
  const rows = frame.numRows;
  let known: SplitKeys | undefined;
  const keys = (): SplitKeys => (known ??= keysFor(frame, target, settings));
  const fraction =
    settings.holdout ?? (rows < MIN_ROWS_TO_HOLD_OUT ? 0 : Math.min(DEFAULT_HOLDOUT, MAX_HOLDOUT_ROWS / rows));
  const few = (message: string): Notice[] => [{ code: 'few-rows', message }];
  const split = fraction === 0 ? undefined : holdoutSplit(keys(), fraction, settings);
  if (!split || split.validation.length === 0) {
    return {
      keys,
      alerts:
        settings.holdout === 0
          ? []
          : few(`With only ${counted(rows, 'row')}, none are held out, so the model is untested.`),
    };
  }
  const held = split.validation.length;
  return {
    split,
    keys,
    alerts: held < FEW_HELD_OUT ? few(`The holdout has only ${counted(held, 'row')}, so its score is rough.`) : [],
  };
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

export function methodOf({ task }: Target, { time, group }: Settings): Omit<TrainingRecord['validation'], 'folds'> {
  if (time !== undefined) return { method: 'time', column: time };
  if (group !== undefined) return { method: 'grouped', column: group };
  return { method: task === 'regression' ? 'random' : 'stratified' };
}

/** The rows that are not independent of each other, or `undefined` if all are. */
export function clustersOf({ rows, groups, times }: SplitKeys): number[][] | undefined {
  if (!groups && !times) return undefined;
  const order = Array.from({ length: rows }, (_, row) => row).sort((a, b) => (times ? times[a] - times[b] : 0));
  const clusters: number[][] = [];
  for (const [at, row] of order.entries())
    (clusters[groups ? groups[row] : Math.floor((at * Math.min(rows, TIME_BLOCKS)) / rows)] ??= []).push(row);
  return clusters.length > 1 ? clusters : undefined;
}
