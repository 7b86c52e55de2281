// Categories are named as Spark names them, so that labels and hashes are the same in both.
import { textAt } from '../frame/cells.js';
import type { Column } from '../frame/column.js';
import { isValid } from '../frame/validity.js';

/** Java's `Double.toString`: always a fraction, and an exponent outside [0.001, 10⁷). */
export function javaDouble(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const withFraction = (digits: string): string => (digits.includes('.') ? digits : `${digits}.0`);
  if (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e7) return withFraction(String(value));
  const [digits, exponent] = value.toExponential().split('e');
  return `${withFraction(digits)}E${Number(exponent)}`;
}

/** A cell as the name of a category, or `null` for a gap. */
export function categoryAt(column: Column, row: number): string | null {
  if (column.type !== 'double') return textAt(column, row);
  return isValid(column.validity, row) ? javaDouble(column.values[row]) : null;
}

/** The order of UTF-8 bytes. That of UTF-16 units differs in putting surrogates below U+E000 to U+FFFF. */
export function compareCodePoints(a: string, b: string): number {
  for (let at = 0; at < a.length && at < b.length; at++) {
    if (a[at] !== b[at]) return (a.codePointAt(at) ?? 0) - (b.codePointAt(at) ?? 0);
  }
  return a.length - b.length;
}

/** A number as a `Map` key. A `Map` takes -0 for 0, and Spark's categories keep them apart. */
export const numberKey = (value: number): number | string => (Object.is(value, -0) ? '-0.0' : value);
