// Finds freak values and placeholders among the rows in memory, and numbers their rows as the user's file does.
import type { Frame } from '@autopipe/core';
import {
  isNumericType,
  isQuantity,
  mapSteps,
  rowsWhere,
  sharedDoubles,
  takeDoubles,
  type Steps,
} from '@autopipe/core/internal';
import { findFreaks, type Freaks } from '@autopipe/profile/internal';
import type { ColumnFreaks } from '../backend.js';

/** A placeholder in more of the target's rows than this is what the table is about, and is only pointed out. */
const MOST_SET_ASIDE = 0.5;

/** `sourceRows` gives each row's place in the user's table. */
function byKind(column: string, freaks: Freaks, sourceRows: Int32Array): Omit<ColumnFreaks, 'isSetAside'>[] {
  const values = freaks.values.map((freak) => ({ ...freak, rows: freak.rows.map((row) => sourceRows[row - 1] + 1) }));
  return (['freak', 'placeholder'] as const)
    .map((kind) => ({ column, kind, usual: freaks.usual, values: values.filter((freak) => freak.kind === kind) }))
    .filter((found) => found.values.length > 0);
}

/** The values beyond the bounds that the training rows set, in any row. */
function freaksAmong(numbers: Float64Array, training: Int32Array | undefined): Freaks {
  if (!training) return findFreaks(numbers);
  const { low, high, usual } = findFreaks(takeDoubles(numbers, training));
  if (numbers.every((value) => !(value < usual[0] || value > usual[1]))) return { values: [], low, high, usual };
  // A placeholder is known by its looks, so one that only held-out rows have lies within the training rows' bounds.
  const all = findFreaks(numbers);
  const isFreak = ({ value, kind }: Freaks['values'][number]): boolean =>
    value < low || value > high || (kind === 'placeholder' && (value < usual[0] || value > usual[1]));
  return { ...all, values: all.values.filter(isFreak) };
}

export interface TargetFreaks {
  readonly found: readonly ColumnFreaks[];
  /** The rows that are left, unless all are. */
  readonly kept?: Int32Array;
}

export function findTargetFreaks(
  column: string,
  label: Float64Array,
  { training, sourceRows, keepOutliers }: { training?: Int32Array; sourceRows: Int32Array; keepOutliers: boolean },
): TargetFreaks {
  const freaks = freaksAmong(label, training);
  const count = freaks.values.reduce((sum, freak) => sum + freak.count, 0);
  const isSetAside = count > 0 && !keepOutliers && count <= MOST_SET_ASIDE * label.length;
  const found = byKind(column, freaks, sourceRows).map((some) => ({ ...some, isSetAside }));
  const values = new Set(freaks.values.map(({ value }) => value));
  return { found, kept: isSetAside ? rowsWhere(label.length, (row) => !values.has(label[row])) : undefined };
}

/** `gapsOf` gives the values of a column that the model takes for gaps. */
export function* findFeatureFreaks(
  frame: Frame,
  sourceRows: Int32Array,
  gapsOf: (name: string) => readonly number[],
): Steps<ColumnFreaks[]> {
  const found = yield* mapSteps(frame.data, ([name, column]) => {
    if (!isQuantity(column) || !isNumericType(column.type)) return [];
    return byKind(name, findFreaks(sharedDoubles(column)), sourceRows).map((some) => ({
      ...some,
      isSetAside: some.values.every(({ value }) => gapsOf(name).includes(value)),
    }));
  });
  return found.flat();
}
