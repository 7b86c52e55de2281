// How far a column's values reached in training, and whether a new value is far beyond that.
import { formatDate, MS_PER_DAY } from '../frame/cells.js';
import type { DataType } from '../frame/column.js';
import { figure } from '../wording.js';

/** The least and greatest values of training, rounded outwards. Dates are days, and timestamps are microseconds. */
export interface Extent {
  readonly min: number;
  readonly max: number;
}

/** The quantiles that the search for freak values starts from need no more rows than these. */
const SAMPLED_ROWS = 4096;
/** The share at each end that may be freaks. More would set true clusters aside; less would let a few typos hide any change. */
const TAIL_SHARE = 0.01;
/** A value is a freak when the gap before it is this many times the span of all the others. A heavy tail has no such gap. */
const FREAK_GAP = 10;

/** Moves an edge out over the sorted values beyond it, up to the first freak. */
function reach(edge: number, opposite: number, beyond: Iterable<number>): number {
  let reached = edge;
  for (const value of beyond) {
    const span = Math.abs(reached - opposite);
    if (span > 0 && Math.abs(value - reached) > FREAK_GAP * span) break;
    reached = value;
  }
  return reached;
}

/** To about a hundredth of the span, so that a model does not hold any one row's exact value. */
function roundedOutwards(min: number, max: number): Extent {
  const step = 10 ** Math.floor(Math.log10(max - min) - 2);
  if (!(step > 0 && step < Infinity)) return { min, max };
  const tidy = (steps: number): number => Number((steps * step).toPrecision(15));
  return { min: Math.min(min, tidy(Math.floor(min / step))), max: Math.max(max, tidy(Math.ceil(max / step))) };
}

/** The extent of the finite values, less isolated freaks. It is `undefined` if there are none. */
export function extentOf(values: Float64Array): Extent | undefined {
  const stride = Math.ceil(values.length / SAMPLED_ROWS);
  const spaced: number[] = [];
  for (let row = 0; row < values.length; row += stride) if (Number.isFinite(values[row])) spaced.push(values[row]);
  const sample = (spaced.length > 0 ? Float64Array.from(spaced) : values.filter(Number.isFinite)).sort();
  if (sample.length === 0) return undefined;
  const tail = Math.round(TAIL_SHARE * (sample.length - 1));
  const low = sample[tail];
  const high = sample[sample.length - 1 - tail];
  const below: number[] = [];
  const above: number[] = [];
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value < low && value > -Infinity) below.push(value);
    else if (value > high && value < Infinity) above.push(value);
  }
  const max = reach(high, low, Float64Array.from(above).sort());
  const min = reach(low, max, Float64Array.from(below).sort().reverse());
  return roundedOutwards(min, max);
}

/**
 * The bounds beyond which a value is far out: a whole span outside the extent, or below zero for an amount that never
 * was. With no extent, only infinities are.
 */
export function fencesOf(extent: Extent | undefined, type: DataType = 'double'): Extent {
  if (!extent) return { min: -Number.MAX_VALUE, max: Number.MAX_VALUE };
  const { min, max } = extent;
  const margin = max - min || Math.max(1, Math.abs(max));
  const floor = min >= 0 && type !== 'date' && type !== 'timestamp' ? 0 : -Number.MAX_VALUE;
  return { min: Math.max(floor, min - margin), max: Math.min(Number.MAX_VALUE, max + margin) };
}

/** A stored value as a message shows it. */
export function showQuantity(value: number, type: DataType): string {
  if (type === 'date') return formatDate(Math.floor(value));
  return type === 'timestamp' ? formatDate(Math.floor(value / 1000 / MS_PER_DAY)) : figure(value);
}

export const extentInWords = ({ min, max }: Extent, type: DataType): string =>
  `${showQuantity(min, type)} to ${showQuantity(max, type)}`;
