import { sum } from '../counting/top.js';

/** Stirling's series, after the recurrence has moved `x` to where it is good to 1e-13. */
function logGamma(x: number): number {
  if (x < 15) return logGamma(x + 1) - Math.log(x);
  const r = 1 / (x * x);
  const series = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r / 1680))) / x;
  return (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + series;
}

/** The chance that a chi-square variable exceeds `statistic`: Abramowitz and Stegun 6.5.29 and 6.5.31. */
export function chiSquareTail(statistic: number, degrees: number): number {
  if (!(statistic > 0) || degrees < 1) return 1;
  if (statistic === Infinity) return 0;
  const a = degrees / 2;
  const x = statistic / 2;
  const factor = Math.exp(a * Math.log(x) - x - logGamma(a));
  if (x < a + 1) {
    let total = 0;
    for (let n = 1, term = 1 / a; term > 1e-17 * total; term *= x / (a + n++)) total += term;
    return 1 - factor * total;
  }
  let fraction = 0;
  for (let n = 300; n >= 1; n--) fraction = (n - a) / (1 + n / (x + fraction));
  return factor / (x + fraction);
}

/** Both tails of the standard normal. */
export const normalTails = (z: number): number => chiSquareTail(z * z, 1);

/** Kolmogorov's limiting distribution, for the largest gap between the distributions of `n` and of `m` values. */
export function kolmogorovTail(gap: number, n: number, m: number): number {
  const squared = (gap * gap * n * m) / (n + m);
  if (squared < 0.04) return 1;
  let total = 0;
  for (let k = 1; k <= 30; k++) total += (k % 2 === 1 ? 2 : -2) * Math.exp(-2 * k * k * squared);
  return Math.min(1, total);
}

const logChoose = (n: number, k: number): number => logGamma(n + 1) - logGamma(k + 1) - logGamma(n - k + 1);

/** Fisher's exact test, one-sided: the chance of `hits` or more among `rows`, if the other side's rate were the same. */
export function fisherTail(hits: number, rows: number, otherHits: number, otherRows: number): number {
  if (hits * otherRows <= otherHits * rows) return 1;
  const allHits = hits + otherHits;
  let term = Math.exp(logChoose(rows, hits) + logChoose(otherRows, otherHits) - logChoose(rows + otherRows, allHits));
  let total = 0;
  for (let k = hits; term > 1e-17 * total; k++) {
    total += term;
    term *= ((rows - k) * (allHits - k)) / ((k + 1) * (otherRows - allHits + k + 1));
  }
  return Math.min(1, total);
}

/** Twice the smaller tail of Fisher's test. */
export const rateTest = (hits: number, rows: number, otherHits: number, otherRows: number): number =>
  Math.min(1, 2 * fisherTail(hits, rows, otherHits, otherRows), 2 * fisherTail(otherHits, otherRows, hits, rows));

/** Pearson's test that two rows of counts come from one distribution. No group may be empty on both sides. */
export function chiSquareTest(a: readonly number[], b: readonly number[]): { statistic: number; pValue: number } {
  const n = sum(a);
  const m = sum(b);
  const statistic = sum(a.map((count, at) => (count * m - b[at] * n) ** 2 / (n * m * (count + b[at]))));
  return { statistic, pValue: chiSquareTail(statistic, a.length - 1) };
}

export function sharesOf(counts: readonly number[]): number[] {
  const total = sum(counts);
  return counts.map((count) => (total > 0 ? count / total : 0));
}

/** The square root of the divergence in natural logarithms, so at most 0.83. */
export function jensenShannon(a: readonly number[], b: readonly number[]): number {
  const p = sharesOf(a);
  const q = sharesOf(b);
  const part = (own: number, other: number): number => (own > 0 ? own * Math.log((2 * own) / (own + other)) : 0);
  return Math.sqrt(Math.max(0, sum(p.map((share, at) => part(share, q[at]) + part(q[at], share))) / 2));
}

/** The population stability index of two lists of shares. An empty group counts as 0.01%, to keep it finite. */
export function stabilityIndex(p: readonly number[], q: readonly number[]): number {
  const floored = (share: number): number => Math.max(share, 1e-4);
  return sum(p.map((share, at) => (floored(q[at]) - floored(share)) * Math.log(floored(q[at]) / floored(share))));
}
