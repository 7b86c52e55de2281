// The folds on which recipes are compared.
import { Frame, type Column, type FitOptions } from '@autopipe/core';
import { isValid } from '@autopipe/core/internal';
import type { Scoring, Split } from '@autopipe/tuning/internal';
import type { Problem } from '../problem.js';
import { labelsOf, type Labels } from './labels.js';

/** Its labels are those of the validation rows. */
export interface Fold extends Labels {
  /** Unique among all folds of this process, so that a worker can tell one that it has prepared before. */
  readonly id: number;
  readonly training: Frame;
  readonly validation: Frame;
  /** The validation rows' numbers in the table. */
  readonly rows: Int32Array;
}

export type SeededOptions = FitOptions & { readonly seed: number };

export interface CrossValidation {
  readonly problem: Problem;
  readonly folds: readonly Fold[];
  readonly scoring: Scoring;
  readonly options: SeededOptions;
}

/** A job on fewer cells is over before a thread could start. */
const CELLS_FOR_THREAD = 1000;

export const isTiny = ({ features }: Problem, rows: number): boolean => rows * features.length < CELLS_FOR_THREAD;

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

let foldsMade = 0;

/** `tableRows` gives the table's number for each row of `frame`. */
export function foldsOf(problem: Problem, frame: Frame, tableRows: Int32Array, splits: readonly Split[]): Fold[] {
  return splits
    .filter(({ train, validation }) => train.length > 0 && validation.length > 0)
    .map((split) => {
      const validation = takeCompact(frame, split.validation);
      return {
        id: foldsMade++,
        training: takeCompact(frame, split.train),
        validation,
        ...labelsOf(problem, validation),
        rows: split.validation.map((row) => tableRows[row]),
      };
    });
}
