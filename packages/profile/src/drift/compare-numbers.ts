import { formatDate, MS_PER_DAY } from '@autopipe/core/internal';
import { deviationOf } from '../counting/moments.js';
import { sum } from '../counting/top.js';
import { figure } from '../wording.js';
import type { NumericBaseline } from './baseline.js';
import { DRIFT_DISTANCE, LARGE_SAMPLE, type Comparison, type Finding, type Standard } from './findings.js';
import type { NumericTally } from './numeric-tally.js';
import { kolmogorovTail, normalTails, rateTest, sharesOf, stabilityIndex } from './statistics.js';
import type { DriftDistribution, DriftTest } from './types.js';

/** With fewer values, a mean is too far from normal to test. */
const MEAN_TEST_VALUES = 30;
const VARIANCE_RATIO = 1.5;
const IN_SAMPLE_SHIFT = 0.25;
/** A spread below this share of the mean is rounding, as between 0.3 and 0.1 + 0.2, and no unit to measure by. */
const ROUNDING = 100 * Number.EPSILON;

function writer({ kind, stdDev }: NumericBaseline): (value: number) => string {
  if (kind === 'numeric') return figure;
  if (stdDev > 3 * MS_PER_DAY) return (value) => formatDate(Math.floor(value / MS_PER_DAY));
  return (value) => new Date(value).toJSON() ?? figure(value);
}

/** The baseline's deciles, as far as its ties allow. */
function distributionOf(baseline: NumericBaseline, current: readonly number[]): DriftDistribution {
  const { cuts, shares } = baseline;
  const ends: number[] = [];
  let passed = 0;
  let next = 0.1;
  for (let at = 0; at < cuts.length; at++) {
    passed += shares[2 * at] + shares[2 * at + 1];
    if (cuts.length > 12 && (passed < next - 0.008 || next >= 1)) continue;
    ends.push(at);
    next = Math.floor(10 * passed + 1.5) / 10;
  }
  const bounds = [0, ...ends.map((at) => 2 * at + 2), shares.length];
  const grouped = (cells: readonly number[]): number[] =>
    bounds.slice(1).map((end, at) => sum(cells.slice(bounds[at], end)));
  const edges = ends.map((at) => cuts[at]);
  const texts = edges.map(writer(baseline));
  const labels = texts.map((text, at) => (at === 0 ? `≤ ${text}` : `${texts[at - 1]} to ${text}`));
  labels.push(texts.length > 0 ? `> ${texts[texts.length - 1]}` : 'all');
  return { labels, edges, baseline: grouped([...shares]), current: grouped(current) };
}

/**
 * The largest gap between the two cumulative distributions, and the area between them. The area is exact but where
 * they cross between two cuts.
 */
function gapAndArea(baseline: NumericBaseline, current: readonly number[], distances: Float64Array): [number, number] {
  const { cuts, shares } = baseline;
  let difference = 0;
  let gap = 0;
  let area = 0;
  for (let cell = 0; cell < shares.length; cell++) {
    if (cell % 2 === 0) {
      const at = cell / 2;
      const width = at === 0 || at === cuts.length ? 0 : cuts[at] - cuts[at - 1];
      area += Math.abs(difference * width + distances[at] - baseline.distances[at]);
    }
    difference += current[cell] - shares[cell];
    gap = Math.max(gap, Math.abs(difference));
  }
  return [gap, area];
}

/** Whether the baseline's outer fifth holds as much of the new data. Unlike an F-test, this stands heavy tails. */
function spreadTest({ shares, sampled }: NumericBaseline, cells: Float64Array): number {
  let passed = 0;
  let outer = 0;
  let outerNow = 0;
  for (let cell = 0; cell < shares.length; cell++) {
    if (passed + shares[cell] <= 0.1 || passed >= 0.9) {
      outer += shares[cell];
      outerNow += cells[cell];
    }
    passed += shares[cell];
  }
  return rateTest(outerNow, sum(cells), Math.round(outer * sampled), sampled);
}

export function compareNumbers(
  baseline: NumericBaseline,
  tally: NumericTally,
  { alpha, lenient }: Standard,
): Comparison {
  const n = baseline.sampled;
  const m = sum(tally.cells);
  const current = sharesOf([...tally.cells]);
  const distribution = distributionOf(baseline, current);
  if (n === 0 || m === 0) return { distribution, findings: [] };

  const { mean, squares } = tally.moments(m);
  const stdDev = deviationOf({ count: m, squares });
  const spread = baseline.stdDev || Math.max(stdDev, Math.abs(mean - baseline.mean), 100 * baseline.tolerance) || 1;
  const unit = Math.max(spread, ROUNDING * Math.abs(baseline.mean));
  const meanShift = (mean - baseline.mean) / unit;
  const varianceRatio = baseline.stdDev > 0 ? Math.min(Number.MAX_VALUE, (stdDev / spread) ** 2) : undefined;
  const [gap, area] = gapAndArea(
    baseline,
    current,
    tally.distances.map((total) => total / m),
  );
  const distance = area / unit;
  const pValue = kolmogorovTail(gap, n, m);
  const large = Math.min(n, m) > LARGE_SAMPLE;
  const test: DriftTest = large
    ? { name: 'wasserstein', statistic: distance, pValue, threshold: DRIFT_DISTANCE }
    : { name: 'kolmogorov-smirnov', statistic: gap, pValue, threshold: alpha / 4 };

  // The larger of Welch's and the pooled error: in skewed data, each is too small on one side.
  const before = (baseline.stdDev / unit) ** 2;
  const now = (stdDev / unit) ** 2;
  const error = Math.sqrt(Math.max(before / n + now / m, before / m + now / n));
  const write = writer(baseline);
  // Against a nearly constant column, any change is a vast number of deviations.
  const isTelling = baseline.stdDev > 0 && Math.abs(meanShift) < 1000;
  const findings: Finding[] = [
    {
      reason: 'mean',
      size: Math.abs(meanShift) / (lenient ? IN_SAMPLE_SHIFT : DRIFT_DISTANCE),
      pValue: Math.min(n, m) < MEAN_TEST_VALUES ? 1 : normalTails(meanShift / error),
      alpha: alpha / 2,
      text:
        `the mean went from ${write(baseline.mean)} to ${write(mean)}` +
        (isTelling ? ` (${meanShift > 0 ? '+' : ''}${meanShift.toFixed(2)} standard deviations)` : ''),
    },
    {
      reason: 'variance',
      size: Math.min(10, Math.abs(Math.log(varianceRatio ?? 1)) / Math.log(VARIANCE_RATIO), distance / DRIFT_DISTANCE),
      pValue: spreadTest(baseline, tally.cells),
      alpha: alpha / 8,
      text: `the variance is ${figure(varianceRatio ?? 1)} times what it was`,
    },
    {
      reason: 'distribution',
      size: (large ? distance : Math.max(gap, distance)) / DRIFT_DISTANCE,
      pValue,
      alpha: alpha / 4,
      text: `the distribution changed (${large ? 'Wasserstein distance' : 'Kolmogorov-Smirnov statistic'} ${test.statistic.toFixed(2)})`,
    },
  ];
  return {
    distribution,
    test,
    psi: stabilityIndex(distribution.baseline, distribution.current),
    mean: { baseline: baseline.mean, current: mean },
    stdDev: { baseline: baseline.stdDev, current: stdDev },
    meanShift,
    ...(varianceRatio !== undefined && { varianceRatio }),
    findings: lenient ? findings.slice(0, 1) : findings,
  };
}
