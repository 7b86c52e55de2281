// The folds that this thread has prepared. A job brings a fresh copy of its rows, which nothing could be remembered by.
import { Frame, type FrameData } from '@autopipe/core';
import { PreparedRows } from './prepared-rows.js';

export interface FoldData {
  readonly id: number;
  readonly training: FrameData;
  readonly validation: FrameData;
}

/** About 100 MB of a table's own cells. More would save few preparations, since a search samples its rows. */
const MAX_CELLS = 12_000_000;
const MAX_FOLDS = 10;

/** The least recently used first. */
const cache = new Map<number, { rows: PreparedRows; cells: number }>();

const isFull = (): boolean =>
  cache.size > MAX_FOLDS || [...cache.values()].reduce((sum, { cells }) => sum + cells, 0) > MAX_CELLS;

function entryFor(fold: FoldData): { rows: PreparedRows; cells: number } {
  const training = new Frame(fold.training);
  return {
    rows: new PreparedRows(training, new Frame(fold.validation)),
    cells: training.numRows * training.names.length,
  };
}

export function preparedFold(fold: FoldData): PreparedRows {
  const entry = cache.get(fold.id) ?? entryFor(fold);
  cache.delete(fold.id);
  cache.set(fold.id, entry);
  for (const id of cache.keys()) if (isFull()) cache.delete(id);
  return entry.rows;
}

/** For the caller's own thread. A worker's folds go when it ends, soon after its last job. */
export function forgetFolds(folds: readonly Pick<FoldData, 'id'>[]): void {
  for (const { id } of folds) cache.delete(id);
}
