// Asks the training rows what a doubtful column says about the target.
import type { Frame } from '@autopipe/core';
import { additiveFits, quantileBins, type AdditiveFit } from './additive-fit.js';
import { levelSignal, levelSums, linearSignal, roughness, unitsOf } from './significance.js';

/** Each takes one number for each row, with NaN for a gap. */
export interface TargetTests {
  /** Whether the target follows the size of the values: along a line, a curve or steps. */
  followsOrder(values: Float64Array): boolean;
  /** Whether rows with the same key have like targets. Rows with the same `wholes` count once. */
  followsLevels(keys: Float64Array, wholes?: ArrayLike<number>): boolean;
  /** Whether each value has an effect of its own, which its neighbours in size say little about. */
  isRough(values: Float64Array): boolean;
}

// A lower limit keeps more columns by chance, which costs little; a higher one drops more that matter, which can cost
// all. With these, about one useless column in a hundred is kept. The statistic of levels has a long tail.
const LINEAR_LIMIT = 3.3;
const LEVEL_LIMIT = 5;
/** Trees can cut a few values apart by themselves, so a code that is missed among few costs less. */
const ROUGH_LIMITS = { few: 4, many: 2 };
const MANY_VALUES = 32;
/** Where most of the effect is a smooth curve, a category would carry that curve, and lose it on each new value. */
const MIN_ROUGH_SHARE = 0.3;
/** Less of the unexplained variance than this does not pay for the levels that the model must hold. */
const MIN_ROUGH_STRENGTH = 0.01;
/** Coarse bins find a bend in few rows, and fine ones a narrow peak in many. */
const BIN_COUNTS = [4, 16, 64];
/** A column may matter only together with another. Each partner that is tried gives chance another turn. */
const PARTNERS = 3;
/** Each class takes a fit of its own. */
export const MOST_CLASSES = 8;
/** So much of each tail of a quantity is pulled in, so that a few rows cannot decide. */
const TAIL = 0.01;

function centered(values: Float64Array): Float64Array {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.map((value) => value - mean);
}

/** The quantity, or a 0/1 column for each of the most frequent classes. */
function responsesOf(label: Float64Array, classes: number): Float64Array[] {
  if (classes === 0) {
    const sorted = label.toSorted();
    const cut = Math.floor(TAIL * sorted.length);
    const low = sorted[cut];
    const high = sorted[sorted.length - 1 - cut];
    return [centered(low < high ? label.map((value) => Math.min(high, Math.max(low, value))) : label)];
  }
  const counts = new Float64Array(classes);
  for (let row = 0; row < label.length; row++) counts[label[row]]++;
  const frequent = [...counts.keys()].sort((a, b) => counts[b] - counts[a]).slice(0, classes === 2 ? 1 : MOST_CLASSES);
  return frequent.map((index) => centered(label.map((value) => Number(value === index))));
}

export interface TestedRows {
  /** The columns that may become features. */
  readonly frame: Frame;
  readonly label: Float64Array;
  /** 0 for a quantity. */
  readonly classes: number;
  /** Rows of one group, or copies of one row, are no evidence for each other. */
  readonly groups?: ArrayLike<number>;
}

/** Returns a function that gives a column's tests. Nothing is worked out until one is asked for. */
export function targetTests({ frame, label, classes, groups }: TestedRows): (name: string) => TargetTests {
  let fitted: { responses: Float64Array[]; fits: AdditiveFit[] } | undefined;
  function fit(): NonNullable<typeof fitted> {
    if (fitted) return fitted;
    const responses = responsesOf(label, classes);
    return (fitted = { responses, fits: additiveFits(frame, responses) });
  }
  function hasLevels(keys: Float64Array, responses: readonly Float64Array[], wholes = groups): boolean {
    const units = unitsOf(keys, wholes);
    return responses.some((response) => levelSignal(levelSums(units, response)) > LEVEL_LIMIT);
  }

  return (name) => {
    const residuals = (): Float64Array[] => fit().fits.map((one) => one.residualsWithout(name));
    const interactions = (): Float64Array[] =>
      fit().fits.flatMap((one) => {
        const left = one.residualsWithout(name);
        return one.termsBesides(name, PARTNERS).map((term) => term.map((value, row) => value * left[row]));
      });
    return {
      followsOrder(values) {
        const binnings = BIN_COUNTS.map((count) => quantileBins(values, count));
        const ranks = binnings[binnings.length - 1];
        // Two doubtful columns can each explain the other away, so the target itself is tried too.
        const responses = [...fit().responses, ...residuals()];
        return (
          [...responses, ...interactions()].some((response) => linearSignal(ranks, response) > LINEAR_LIMIT) ||
          binnings.some((bins) => hasLevels(bins, responses))
        );
      },
      followsLevels: (keys, wholes) => hasLevels(keys, residuals(), wholes),
      isRough(values) {
        const units = unitsOf(values, groups);
        const hasMany = units.levels > MANY_VALUES;
        // Codes that nest, as a department and its division do, each explain the other away.
        return (hasMany ? [...residuals(), ...fit().responses] : residuals()).some((response) => {
          const levels = levelSums(units, response);
          const { signal, share, strength } = roughness(levels);
          const isLarge = share >= MIN_ROUGH_SHARE && strength >= MIN_ROUGH_STRENGTH;
          return isLarge && signal > ROUGH_LIMITS[hasMany ? 'many' : 'few'] && levelSignal(levels) > LEVEL_LIMIT;
        });
      },
    };
  };
}
