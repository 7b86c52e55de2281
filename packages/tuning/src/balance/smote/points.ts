import { deriveSeed } from '@autopipe/core/internal';
import { eachEntry, type Feature } from './features.js';

/** Beyond this many quantities, they share dimensions with random signs, which keeps distances on average. */
const MAX_DIMENSIONS = 128;

/** The rows of one class, laid out for measuring distances. */
export interface Points {
  readonly count: number;
  readonly dimensions: number;
  /** Quantities in standard deviations, row by row. A gap stands at the mean. */
  readonly coordinates: Float64Array;
  readonly codeCount: number;
  /** Row by row, a hash of each category group's values, and last a hash of which quantities are missing. */
  readonly codes: Int32Array;
}

export function pointsOf(features: readonly Feature[], groupCount: number, rows: Int32Array): Points {
  let quantities = 0;
  const places = features.map(({ groups }) => groups.map((group) => (group < 0 ? quantities++ : -1)));
  const dimensions = Math.min(quantities, MAX_DIMENSIONS);
  const codeCount = groupCount + 1;
  const coordinates = new Float64Array(rows.length * dimensions);
  const codes = new Int32Array(rows.length * codeCount);
  const number = new Float64Array(1);
  const halves = new Int32Array(number.buffer);
  for (const [index, feature] of features.entries()) {
    const { groups, mean, deviation } = feature;
    let point = 0;
    const add = (slot: number, value: number): void => {
      const place = places[index][slot];
      if (place < 0) {
        number[0] = Number.isNaN(value) ? Infinity : value;
        const at = point * codeCount + groups[slot];
        codes[at] = deriveSeed(deriveSeed(deriveSeed(codes[at], slot), halves[0]), halves[1]);
        return;
      }
      const missing = !Number.isFinite(value);
      if (missing) codes[point * codeCount + groupCount] ^= deriveSeed(1, place);
      const sign = quantities > MAX_DIMENSIONS && deriveSeed(0, place) % 2 === 1 ? -1 : 1;
      coordinates[point * dimensions + (place % dimensions)] +=
        (sign * (missing ? mean[slot] : value)) / (deviation[slot] || 1);
    };
    for (; point < rows.length; point++) eachEntry(feature, rows[point], add);
  }
  return { count: rows.length, dimensions, coordinates, codeCount, codes };
}

/** The squared distance. As in SMOTE-NC, a category that differs counts as one standard deviation. */
export function distance({ dimensions, coordinates, codeCount, codes }: Points, a: number, b: number): number {
  let sum = 0;
  for (let d = 0; d < dimensions; d++) {
    const gap = coordinates[a * dimensions + d] - coordinates[b * dimensions + d];
    sum += gap * gap;
  }
  for (let c = 0; c < codeCount; c++) if (codes[a * codeCount + c] !== codes[b * codeCount + c]) sum++;
  return sum;
}
