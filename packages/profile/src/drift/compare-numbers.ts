import { figure, formatDate, MS_PER_DAY, percent } from '@autopipe/core/internal';
import { deviationOf } from '../counting/moments.js';
import { sum } from '../counting/top.js';
import type { NumericBaseline } from './baseline.js';
import { cellsOf, fencedMoments, fencesOf, gapAndArea, type Cells, type Fences } from './cells.js';
import { LARGE_SAMPLE, type Comparison, type Finding, type Standard } from './findings.js';
import { histogramOf } from './histogram.js';
import type { NumericTally } from './numeric-tally.js';
import { kolmogorovTail, normalTails, rateTest, sharesOf, stabilityIndex } from './statistics.js';
import type { DriftDistribution, DriftTest } from './types.js';

/** The shift that matters, in standard deviations; and the gap between two cumulative distributions that does. */
const DRIFT_DISTANCE = 0.1;
const DRIFT_GAP = 0.1;
/** The share of values beyond the usual range matters when it doubles or halves by a point, or moves by five. */
const TAIL_RATIO = 2;
const SMALL_TAIL_CHANGE = 0.01;
const LARGE_TAIL_CHANGE = 0.05;
/** Cell means understate a spread by up to this much. Within it, the true deviation is the better unit. */
const CELL_SPREAD_LOSS = 1.03;
/** With fewer values, a mean is too far from normal to test. */
const MEAN_TEST_VALUES = 30;
const VARIANCE_RATIO = 1.5;
const IN_SAMPLE_SHIFT = 0.25;
/** A spread below this share of the mean is rounding, as between 0.3 and 0.1 + 0.2, and no unit to measure by. */
const ROUNDING = 100 * Number.EPSILON;

type Writer = (value: number) => string;

function writer({ kind, stdDev }: NumericBaseline): Writer {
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

/** A mean and a deviation, with how many values they are of. */
interface Sample {
  readonly mean: number;
  readonly stdDev: number;
  readonly count: number;
}

/** The chance of such a difference in means. */
function meanTest(before: Sample, now: Sample, unit: number): number {
  if (Math.min(before.count, now.count) < MEAN_TEST_VALUES) return 1;
  const varianceBefore = (before.stdDev / unit) ** 2;
  const varianceNow = (now.stdDev / unit) ** 2;
  // The larger of Welch's and the pooled error: in skewed data, each is too small on one side.
  const welch = varianceBefore / before.count + varianceNow / now.count;
  const pooled = varianceBefore / now.count + varianceNow / before.count;
  return normalTails((now.mean - before.mean) / unit / Math.sqrt(Math.max(welch, pooled)));
}

function meanFinding(
  subject: string,
  before: Sample,
  now: Sample,
  unit: number,
  write: Writer,
  standard: Standard,
): Finding {
  const shift = (now.mean - before.mean) / unit;
  // Against a nearly constant column, any change is a vast number of deviations.
  const isTelling = before.stdDev > 0 && Math.abs(shift) < 1000;
  const deviations = isTelling ? ` (${shift > 0 ? '+' : ''}${shift.toFixed(2)} standard deviations)` : '';
  return {
    reason: 'mean',
    size: Math.abs(shift) / (standard.lenient ? IN_SAMPLE_SHIFT : DRIFT_DISTANCE),
    pValue: meanTest(before, now, unit),
    alpha: standard.alpha / 4,
    text: `${subject} went from ${write(before.mean)} to ${write(now.mean)}${deviations}`,
  };
}

/** The shares of both sides beyond the outermost cut at one end that lies within the fences. */
interface Tail {
  readonly side: 'above' | 'below';
  readonly cut: number;
  readonly before: number;
  readonly now: number;
}

function tailsOf(cuts: Float64Array, fences: Fences, before: Cells, now: Cells): [low: Tail, high: Tail] {
  const first = Math.max(
    0,
    cuts.findIndex((cut) => cut >= fences.low),
  );
  const last = Math.max(
    0,
    cuts.findLastIndex((cut) => cut <= fences.high),
  );
  const below = ({ shares }: Cells): number => sum(shares.subarray(0, 2 * first + 1));
  const above = ({ shares }: Cells): number => sum(shares.subarray(2 * last + 2));
  return [
    { side: 'below', cut: cuts[first], before: below(before), now: below(now) },
    { side: 'above', cut: cuts[last], before: above(before), now: above(now) },
  ];
}

/** What the fences hide from the other measures: more far values than before, or a rare flag that became common. */
function tailFinding({ side, cut, before, now }: Tail, n: number, m: number, write: Writer, alpha: number): Finding {
  const change = Math.abs(now - before);
  const ratio = change === 0 ? 0 : Math.abs(Math.log(now / before)) / Math.log(TAIL_RATIO);
  return {
    reason: 'distribution',
    size: Math.max(change / LARGE_TAIL_CHANGE, Math.min(change / SMALL_TAIL_CHANGE, ratio)),
    pValue: rateTest(Math.round(now * m), m, Math.round(before * n), n),
    alpha: alpha / 16,
    text: `the share ${side} ${write(cut)} went from ${percent(before)} to ${percent(now)}`,
  };
}

/** The same findings at every size. Only the plain mean is open to far values, and they can only blunt its test. */
export function compareNumbers(baseline: NumericBaseline, tally: NumericTally, standard: Standard): Comparison {
  const { alpha, lenient } = standard;
  const { cuts, sampled: n } = baseline;
  const m = sum(tally.cells);
  const distribution = distributionOf(baseline, sharesOf([...tally.cells]));
  if (n === 0 || m === 0 || cuts.length === 0) return { distribution, compared: false, findings: [] };

  const { mean, squares } = tally.moments(m);
  const stdDev = deviationOf({ count: m, squares });
  const spread = baseline.stdDev || Math.max(stdDev, Math.abs(mean - baseline.mean), 100 * baseline.tolerance) || 1;
  const rounding = ROUNDING * Math.abs(baseline.mean);
  const unit = Math.max(spread, rounding);

  const before = cellsOf(cuts, baseline.shares, baseline.distances);
  const now = cellsOf(cuts, tally.cells, tally.distances);
  const fences = fencesOf(baseline, before);
  const fencedBefore = { ...fencedMoments(before, fences), count: n };
  const fencedNow = { ...fencedMoments(now, fences), count: m };
  const fencedUnit = Math.min(unit, CELL_SPREAD_LOSS * fencedBefore.stdDev) || unit;
  const varianceRatio = Math.min(Number.MAX_VALUE, (stdDev / spread) ** 2);
  // Values that have moved a deviation or more pile up at a fence, where they seem to have no spread.
  const isAtFence = Math.abs(fencedNow.mean - fencedBefore.mean) > fencedUnit;
  const fencedRatio = isAtFence ? varianceRatio : (fencedNow.stdDev / fencedBefore.stdDev) ** 2;
  const spreadChange = fencedBefore.stdDev > 0 ? fencedRatio : 1;
  const { gap, area } = gapAndArea(cuts, before, now, fences);
  const distance = area / fencedUnit;
  const pValue = kolmogorovTail(gap, n, m);
  const test: DriftTest =
    Math.min(n, m) > LARGE_SAMPLE
      ? { name: 'wasserstein', statistic: distance, pValue, threshold: DRIFT_DISTANCE }
      : { name: 'kolmogorov-smirnov', statistic: gap, pValue, threshold: alpha / 8 };

  const write = writer(baseline);
  const tails = tailsOf(cuts, fences, before, now);
  // Of two findings for one reason, the message tells the later.
  const means = [
    meanFinding('apart from far values, the mean', fencedBefore, fencedNow, fencedUnit, write, standard),
    meanFinding('the mean', { ...baseline, count: n }, { mean, stdDev, count: m }, unit, write, standard),
  ];
  const shapes: Finding[] = [
    {
      reason: 'variance',
      size: Math.min(Math.abs(Math.log(spreadChange)) / Math.log(VARIANCE_RATIO), distance / DRIFT_DISTANCE),
      pValue: spreadTest(baseline, tally.cells),
      alpha: alpha / 8,
      text: `the variance is ${figure(spreadChange)} times what it was`,
    },
    {
      reason: 'distribution',
      size: Math.max(gap / DRIFT_GAP, distance / DRIFT_DISTANCE),
      pValue,
      alpha: alpha / 8,
      text: `the distribution changed (Kolmogorov-Smirnov statistic ${gap.toFixed(2)})`,
    },
    ...tails.map((tail) => tailFinding(tail, n, m, write, alpha)),
  ];
  const isRounding = Math.max(baseline.stdDev, stdDev, Math.abs(mean - baseline.mean)) <= rounding;
  const [early, late] = tails;
  const histogram = histogramOf(baseline, tally.bins);
  return {
    distribution,
    test,
    ...(histogram && { histogram }),
    psi: stabilityIndex(distribution.baseline, distribution.current),
    mean: { baseline: baseline.mean, current: mean },
    stdDev: { baseline: baseline.stdDev, current: stdDev },
    meanShift: (mean - baseline.mean) / unit,
    ...(baseline.stdDev > 0 && { varianceRatio }),
    movedOn: baseline.kind === 'temporal' && late.now > late.before && early.now <= early.before + SMALL_TAIL_CHANGE,
    findings: isRounding ? [] : [...means, ...(lenient ? [] : shapes)],
  };
}
