// How numbers and lists read in messages and reports.
import { quote } from './errors.js';

/** A number to four significant digits, or whole where it has more. */
export const figure = (value: number): string =>
  String(Math.abs(value) >= 1e4 && Math.abs(value) < 1e15 ? Math.round(value) : Number(value.toPrecision(4)));

/** A share as a percentage that never rounds to all or nothing unless it is. */
export function percent(share: number): string {
  if (share > 0 && share < 0.0005) return 'under 0.1%';
  if (share < 1 && share >= 0.9995) return 'over 99.9%';
  return `${Number((100 * share).toFixed(1))}%`;
}

/** `a`, `a and b`, `a, b and c`. */
export const inWords = (items: readonly string[]): string =>
  items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} and ${items[items.length - 1]}`;

export const namesInWords = (names: readonly string[]): string => inWords(names.map(quote));
