/** 99, 999.9, 9999999 and the survey codes beside them (98, 997); 8888 and the like; 123456. */
const FILLER_DIGITS = /^(?:9+[6-9](?:\.9+)?|([178])\1{3,}|123456(?:7|78|789|7890)?)$/;
/** The ends of 16- and 32-bit integers, which a failed conversion leaves behind. */
const INTEGER_LIMITS = new Set([2 ** 15 - 1, 2 ** 15, 2 ** 16 - 1, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1]);
/** Scientific formats mark a gap with 1e20, 1e30 or the largest float. The ends of 64-bit integers are beyond it too. */
const LEAST_FILL_VALUE = 2 ** 63;

/** Whether a number is written as people and programs write "no value". Only its place among the others can confirm it. */
export function looksLikePlaceholder(value: number): boolean {
  const size = Math.abs(value);
  if (value < 0 && (size === 1 || size === 9)) return true;
  return size >= LEAST_FILL_VALUE || INTEGER_LIMITS.has(size) || FILLER_DIGITS.test(String(size));
}

/** Among 199, 249 and 499, a 999 is one more price. One number in ten ends in 9 by chance. */
const PRICE_POINT_SHARE = 0.4;

export const arePricePoints = (values: readonly number[]): boolean =>
  values.filter((value) => /\d\.?9$/.test(String(value))).length >= PRICE_POINT_SHARE * values.length;
