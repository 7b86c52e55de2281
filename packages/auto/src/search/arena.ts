import { Frame, type Column, type FitOptions } from '@autopipe/core';
import { allRows, isValid, seededRandom } from '@autopipe/core/internal';
import type { MetricName } from '@autopipe/tuning';
import type { Split } from '@autopipe/tuning/internal';
import { doublesOf } from './fitting.js';
import type { Problem } from './recipe.js';

export interface Fold {
  readonly training: Frame;
  readonly validation: Frame;
  /** The validation rows' labels. */
  readonly label: Float64Array;
}

/** Where recipes are compared. */
export interface Arena {
  readonly problem: Problem;
  readonly folds: readonly Fold[];
  readonly metric: MetricName;
  readonly options: FitOptions & { readonly seed: number };
}

/** Whether jobs on this many rows are over before a thread could start. */
export const isTiny = ({ features }: Problem, rows: number): boolean => rows * features.length < 1000;

/** A text column without the dictionary entries that it does not use, which would be copied to a thread with every job. */
function compacted(column: Column): Column {
  if (column.type !== 'string' || column.dictionary.length <= column.length) return column;
  const codes = new Map<number, number>();
  const values = column.values.map((entry, row) => {
    if (!isValid(column.validity, row)) return 0;
    if (!codes.has(entry)) codes.set(entry, codes.size);
    return codes.get(entry) ?? 0;
  });
  return { ...column, values, dictionary: [...codes.keys()].map((entry) => column.dictionary[entry]) };
}

export const takeCompact = (frame: Frame, rows: Int32Array): Frame =>
  new Frame(
    frame.take(rows).data.map(([name, column]) => [name, compacted(column)]),
    rows.length,
  );

/** At most `count` row numbers, drawn at random, in rising order. */
export function sampleRows(length: number, count: number, seed: number): Int32Array {
  if (length <= count) return allRows(length);
  const rows = new Int32Array(count);
  const random = seededRandom(seed);
  // One from each of `count` equal stretches, which takes no memory for the rows that are passed over.
  const edge = (at: number): number => Math.floor((at * length) / count);
  return rows.map((_, at) => edge(at) + random.below(edge(at + 1) - edge(at)));
}

export function foldsOf(problem: Problem, frame: Frame, splits: readonly Split[]): Fold[] {
  return splits
    .filter(({ train, validation }) => train.length > 0 && validation.length > 0)
    .map((split) => {
      const validation = takeCompact(frame, split.validation);
      return {
        training: takeCompact(frame, split.train),
        validation,
        label: doublesOf(validation, problem.names.label),
      };
    });
}
