import { AutopipeError, type FitOptions, type Frame, type Notice } from '@autopipe/core';
import { counted, isNumericType, isQuantity, memoize, quote, seededRandom, toDoubles } from '@autopipe/core/internal';
import { countIds, type SplitKeys } from './keys.js';
import { cutTimes, dealRows, drawRows, packGroups, requireRows } from './parts.js';

/** Row numbers, in rising order. */
export interface Split {
  readonly train: Int32Array;
  readonly validation: Int32Array;
}

type SplitOptions = Pick<FitOptions, 'seed' | 'onNotice'>;

const CLASSES_SHOWN = 5;

const sizesOf = memoize(countIds);

/** Validates on one part, and trains on the other parts up to `lastTrained`. */
function splitAt(parts: Int32Array, part: number, lastTrained = Infinity): Split {
  const sizes = sizesOf(parts);
  const trained = sizes.reduce((sum, size, at) => (at !== part && at <= lastTrained ? sum + size : sum), 0);
  const validated = sizes[part] ?? 0;
  // A row's side cannot be predicted, so it is written to both, each of which has room for one more.
  const train = new Int32Array(trained + 1);
  const validation = new Int32Array(validated + 1);
  for (let row = 0, t = 0, v = 0; row < parts.length; row++) {
    train[t] = validation[v] = row;
    v += Number(parts[row] === part);
    t += Number(parts[row] !== part) & Number(parts[row] <= lastTrained);
  }
  return { train: train.subarray(0, trained), validation: validation.subarray(0, validated) };
}

/** The warning for classes that cannot be in every fold, if there are any. `names` are the classes' by id. */
export function rareClassNotice(counts: Int32Array, numFolds: number, names?: readonly string[]): Notice | undefined {
  const rare = Array.from(counts.keys()).filter((id) => counts[id] > 0 && counts[id] < numFolds);
  if (rare.length === 0) return undefined;
  const listed = names && rare.slice(0, CLASSES_SHOWN).map((id) => `${quote(names[id])} has ${counts[id]}`);
  const which = listed ? ` (${listed.join(', ')}${rare.length > CLASSES_SHOWN ? ', …' : ''})` : '';
  const message = `${counted(rare.length, 'class has', 'classes have')} fewer rows than the ${numFolds} folds${which}, so scores say little about ${rare.length === 1 ? 'it' : 'them'}.`;
  return { code: 'rare-class', message, count: rare.reduce((sum, id) => sum + counts[id], 0) };
}

/** With times, the rows are cut into one block more than there are folds, and each fold trains on all earlier blocks. */
export function kFolds(keys: SplitKeys, numFolds: number, { seed = 0, onNotice }: SplitOptions = {}): Split[] {
  if (!Number.isInteger(numFolds) || numFolds < 2) {
    const message = `The number of folds must be a whole number from 2 up, not ${numFolds}.`;
    throw new AutopipeError('bad-param', message, { param: 'numFolds' });
  }
  const { rows, strata, groups, times } = keys;
  requireRows(rows, numFolds);
  const rare = strata && rareClassNotice(countIds(strata), numFolds);
  if (rare) onNotice?.(rare);
  const equal = (length: number): number[] => Array.from({ length }, () => 1 / length);
  if (times) {
    const blocks = cutTimes(times, groups, equal(numFolds + 1));
    return Array.from({ length: numFolds }, (_, fold) => splitAt(blocks, fold + 1, fold));
  }
  const random = seededRandom(seed);
  const parts = groups ? packGroups(groups, strata, equal(numFolds), random) : dealRows(keys, numFolds, random);
  return Array.from({ length: numFolds }, (_, fold) => splitAt(parts, fold));
}

/** One split, with about `fraction` of the rows for validation and at least one row on each side. */
export function holdoutSplit(keys: SplitKeys, fraction: number, { seed = 0 }: SplitOptions = {}): Split {
  if (!(fraction > 0 && fraction < 1)) {
    throw new AutopipeError('bad-param', `The fraction held out must lie between 0 and 1, not ${fraction}.`);
  }
  const { rows, strata, groups, times } = keys;
  requireRows(rows, 2);
  const shares = [1 - fraction, fraction];
  const random = seededRandom(seed);
  if (times) return splitAt(cutTimes(times, groups, shares), 1);
  return splitAt(groups ? packGroups(groups, strata, shares, random) : drawRows(keys, fraction, random), 1);
}

/** Spark's `foldCol`: the folds that a column of whole numbers names. */
export function givenFolds(frame: Frame, name: string, numFolds: number): Split[] {
  const column = frame.column(name);
  const rule = `foldCol must hold whole numbers from 0 to ${numFolds - 1}`;
  if (!isNumericType(column.type) || !isQuantity(column)) {
    throw new AutopipeError('type-mismatch', `${rule}, but ${quote(name)} is ${column.type}.`, { column: name });
  }
  const values = toDoubles(column);
  const bad = values.findIndex((value) => !(Number.isInteger(value) && value >= 0 && value < numFolds));
  if (bad >= 0) {
    const message = `${rule}, but row ${bad + 1} of ${quote(name)} is ${Number.isNaN(values[bad]) ? 'missing' : values[bad]}.`;
    throw new AutopipeError('bad-value', message, { column: name, row: bad + 1 });
  }
  const parts = new Int32Array(values);
  return Array.from({ length: numFolds }, (_, fold) => {
    const split = splitAt(parts, fold);
    if (split.validation.length > 0) return split;
    const message = `No row of ${quote(name)} is in fold ${fold}. Set numFolds to the number of folds that it holds.`;
    throw new AutopipeError('no-rows', message, { column: name });
  });
}
