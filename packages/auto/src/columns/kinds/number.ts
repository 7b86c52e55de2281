import { counted, inWords, isQuantity, toDoubles } from '@autopipe/core/internal';
import type { ColumnKind, Detected, Evidence } from '../kind.js';
import { nameWords } from '../name-words.js';
import { outliersOf } from '../outliers.js';
import { asCategory, rowsPerValue } from './category.js';

/** A number whose name ends in one of these names something, so its order may mean nothing. */
const CODE_WORD = /^(?:id|code|zip|zipcode|postcode)$/;
/** Trees and ramps tell this many values apart without help. */
const FEW_VALUES = 5;
/** With fewer rows to a value, too many new rows would bring an unseen one. */
const MIN_ROWS_PER_CODE = 2;
/** With fewer values than this, it says nothing that all of them differ. */
const MIN_INDEX_LENGTH = 10;
/** A few rows may have been entered twice. */
const MAX_ROWS_PER_INDEX = 1.05;
export const FIRST_YEAR = 1950;
export const LAST_YEAR = 2100;

function extent(values: Float64Array): { min: number; max: number; isWhole: boolean } {
  let min = Infinity;
  let max = -Infinity;
  let isWhole = true;
  for (let row = 0; row < values.length; row++) {
    if (!Number.isFinite(values[row])) continue;
    min = Math.min(min, values[row]);
    max = Math.max(max, values[row]);
    isWhole &&= Number.isInteger(values[row]);
  }
  return { min, max, isWhole };
}

/** Whether the values are whole and fill at least half of their range, as a counter's do even with rows taken out. */
function isCounter(values: Float64Array, { profile }: Evidence): boolean {
  const { min, max, isWhole } = extent(values);
  return isWhole && profile.nbDistinctValues > 2 && 2 * profile.nbDistinctValues >= max - min + 1;
}

/** Measurements that filled half of their range would repeat. */
export const numbersTheRows = (values: Float64Array, evidence: Evidence): boolean =>
  evidence.profile.nbDistinctValues >= MIN_INDEX_LENGTH &&
  rowsPerValue(evidence) <= MAX_ROWS_PER_INDEX &&
  isCounter(values, evidence);

export const isInOrder = (values: Float64Array): boolean =>
  [1, -1].some((sign) => values.every((value, row) => !(sign * value < sign * values[row - 1])));

/** A year, or a counter such as a week's number that the rows are in order of. */
function countsTime(values: Float64Array, evidence: Evidence): boolean {
  if (!isCounter(values, evidence)) return false;
  const { min, max } = extent(values);
  const isYear = min >= FIRST_YEAR && max <= LAST_YEAR && nameWords(evidence.profile.name).length === 1;

  return isYear || isInOrder(values);
}

/** Whether numbers that repeat stand for things, each with an effect of its own. */
export function areCodes(values: Float64Array, evidence: Evidence): boolean {
  const { profile, target, isMonotone, isTime } = evidence;
  if (isMonotone || isTime) return false;
  if (profile.nbDistinctValues <= FEW_VALUES || rowsPerValue(evidence) < MIN_ROWS_PER_CODE) return false;
  return CODE_WORD.test(nameWords(profile.name).at(-1) ?? '') || target.isRough(values);
}

function detect(evidence: Evidence): Detected | undefined {
  const { column, profile, target, isKept, isTime, keepOutliers } = evidence;
  if (!isQuantity(column)) return undefined;
  if (column.type === 'boolean') return { role: 'number', levels: 0 };
  const values = toDoubles(column);
  const isIndex = numbersTheRows(values, evidence);
  const predicts = (isIndex || profile.identifier) && target.followsOrder(values);
  if (profile.identifier && !predicts && !isKept) return undefined;
  if (profile.wholeNumbers && areCodes(values, evidence)) return { role: 'number', levels: profile.nbDistinctValues };
  return {
    role: 'number',
    levels: 0,
    isRunningIndex: isIndex && predicts,
    isTimeAxis: isTime || (isIndex ? predicts : countsTime(values, evidence)),
    ...(keepOutliers ? {} : outliersOf(values)),
  };
}

/** Quantities, booleans, and codes that are written as whole numbers. */
export const number: ColumnKind = {
  name: 'number',
  detect,
  prepare: (feature) => ({ numbers: [feature.name], categories: asCategory(feature) }),
  describe({ levels, placeholders = [] }, { origType, identifier }) {
    if (origType === 'boolean') return 'Used as 0 or 1.';
    if (levels > 0)
      return `Used as a number, and since it looks like a code, also as a category of ${counted(levels, 'level')}.`;
    const gaps = placeholders.length > 0 ? `, with ${inWords(placeholders.map(String))} taken as missing` : '';
    return `Used as a number${identifier ? ', though it looks like an identifier' : ''}${gaps}.`;
  },
};
