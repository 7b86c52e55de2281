import { percent, quote } from '@autopipe/core/internal';
import { sum } from '../counting/top.js';
import type { CategoricalBaseline } from './baseline.js';
import { poolOf, type CategoryTally } from './category-tally.js';
import { LARGE_SAMPLE, type Comparison, type Finding, type Standard } from './findings.js';
import { chiSquareTest, fisherTail, jensenShannon, sharesOf, stabilityIndex } from './statistics.js';
import type { DriftDistribution, DriftTest } from './types.js';

const RARE_SHARE = 0.01;
/** Cochran's rule for the chi-square test: the least count to be expected in a group. */
const LEAST_EXPECTED = 5;
const UNSEEN_RISE = 0.05;
/** The Jensen-Shannon distance that matters: two even classes going to 57% and 43%. */
const DRIFT_DISTANCE = 0.05;
const IN_SAMPLE_DISTANCE = 0.25;
/** Where this share of the values is new in any case, no change in them can show. */
const HARDLY_REPEATS = 0.9;
const LISTED_UNSEEN_VALUES = 5;

/**
 * Each side's counts with rare levels pooled. Rarity is judged on both sides together: levels picked for their
 * baseline count alone would all seem to shrink. There are several pools, so that a change among rare levels shows.
 */
function pooled(baseline: CategoricalBaseline, tally: CategoryTally, n: number, m: number): [number[], number[]] {
  const least = (n + m) * Math.max(RARE_SHARE, LEAST_EXPECTED / Math.min(n, m));
  const pools = Array.from(baseline.pools, (count, at) => [count, tally.pools[at]]);
  const groups: number[][] = [];
  baseline.counts.forEach((count, at) => {
    const pool = pools[poolOf(baseline.hashes[at])];
    if (count + tally.levels[at] >= least) groups.push([count, tally.levels[at]]);
    else {
      pool[0] += count;
      pool[1] += tally.levels[at];
    }
  });
  let rest = [0, 0];
  for (const pool of pools) {
    rest = [rest[0] + pool[0], rest[1] + pool[1]];
    if (sum(rest) < least) continue;
    groups.push(rest);
    rest = [0, 0];
  }
  const smallest = groups.sort((a, b) => sum(b) - sum(a)).pop() ?? [0, 0];
  groups.push([smallest[0] + rest[0], smallest[1] + rest[1]]);
  return [groups.map(([count]) => count), groups.map(([, count]) => count)];
}

function distributionOf(baseline: CategoricalBaseline, tally: CategoryTally, n: number, m: number): DriftDistribution {
  const groups = baseline.labels.map((label, at) => ({ label, before: baseline.counts[at], now: tally.levels[at] }));
  const before = n - sum(groups.map((group) => group.before));
  const now = m - sum(groups.map((group) => group.now));
  // Where new values are to be expected, they are just more rare ones.
  const unseen = tally.unseen / m > baseline.expectedUnseen / n + RARE_SHARE ? tally.unseen : 0;
  const expected = unseen > 0 ? Math.min(before, baseline.expectedUnseen) : 0;
  if (before - expected + now - unseen > 0)
    groups.push({ label: '(other)', before: before - expected, now: now - unseen });
  if (unseen > 0) groups.push({ label: '(unseen)', before: expected, now: unseen });
  return {
    labels: groups.map(({ label }) => label),
    baseline: sharesOf(groups.map((group) => group.before)),
    current: sharesOf(groups.map((group) => group.now)),
  };
}

function largestChange({ labels, baseline, current }: DriftDistribution): string {
  const changes = baseline.map((share, at) => Math.abs(current[at] - share));
  const at = changes.indexOf(Math.max(...changes));
  if (!(changes[at] >= RARE_SHARE)) return '';
  return `, most for ${quote(labels[at])}, from ${percent(baseline[at])} to ${percent(current[at])}`;
}

function compareLevels(
  baseline: CategoricalBaseline,
  tally: CategoryTally,
  standard: Standard,
  unit: 'values' | 'words',
): Comparison {
  const { alpha, lenient } = standard;
  const n = baseline.rows - baseline.missing;
  const m = sum(tally.levels) + sum(tally.pools);
  const distribution = distributionOf(baseline, tally, n, m);
  if (n === 0 || m === 0) return { distribution, compared: false, findings: [] };

  const groups = pooled(baseline, tally, n, m);
  const { statistic, pValue } = chiSquareTest(...groups);
  const distance = jensenShannon(...groups);
  const large = Math.min(n, m) > LARGE_SAMPLE;
  const threshold = lenient ? IN_SAMPLE_DISTANCE : DRIFT_DISTANCE;
  const test: DriftTest =
    large || lenient
      ? { name: 'jensen-shannon', statistic: distance, pValue, threshold }
      : { name: 'chi-square', statistic, pValue, threshold: alpha / 2 };

  const newcomers = [...tally.newcomers].filter(([, count]) => count >= Math.max(2, RARE_SHARE * m));
  newcomers.sort((a, b) => b[1] - a[1]);
  const unseenValues = newcomers.slice(0, LISTED_UNSEEN_VALUES).map(([text]) => text);
  const unseenRate = tally.unseen / m;
  const expectedRate = baseline.expectedUnseen / n;
  const commonest = newcomers.at(0)?.[1] ?? 0;
  // Rare levels come in clumps, which about doubles the variance of both counts; halving them allows for that.
  const effective = (count: number): number => Math.round(expectedRate > RARE_SHARE ? count / 2 : count);
  const text =
    `${percent(unseenRate)} of its ${unit} were not seen in training` +
    (unseenValues.length > 0 ? `, such as ${quote(unseenValues[0])}` : '') +
    (expectedRate > RARE_SHARE ? ` (${percent(expectedRate)} is usual)` : '');
  const unseen = (rise: number, chance: number): Finding => ({
    reason: 'unseen',
    size: rise / UNSEEN_RISE,
    pValue: chance,
    alpha: alpha * (3 / 16),
    text,
  });
  const changed: Finding = {
    reason: 'distribution',
    size: distance / threshold,
    pValue,
    alpha: alpha / 2,
    text: `the shares${unit === 'words' ? ' of its words' : ''} changed (Jensen-Shannon distance ${distance.toFixed(2)})${largestChange(distribution)}`,
  };
  const allNew = unseen(
    unseenRate - expectedRate,
    fisherTail(effective(tally.unseen), effective(m), effective(baseline.expectedUnseen), effective(n)),
  );
  // One common newcomer is drift even in a column where most values are new.
  const oneNew = unseen(commonest / m, fisherTail(commonest, m, 0, n));
  return {
    distribution,
    test,
    psi: stabilityIndex(distribution.baseline, distribution.current),
    ...(expectedRate >= HARDLY_REPEATS && { compared: false }),
    unseenRate,
    unseenValues,
    findings: lenient ? [changed] : [allNew, oneNew, changed],
  };
}

/** Free text and lists are compared both whole and by their words, and the figures shown are those of the words. */
export function compareCategories(baseline: CategoricalBaseline, tally: CategoryTally, standard: Standard): Comparison {
  if (!baseline.words || !tally.words) return compareLevels(baseline, tally, standard, 'values');
  const shared = { ...standard, alpha: standard.alpha / 2 };
  const whole = compareLevels(baseline, tally, shared, 'values');
  const words = compareLevels(baseline.words, tally.words, shared, 'words');
  return {
    ...words,
    distribution: whole.distribution,
    words: words.distribution,
    findings: [...whole.findings, ...words.findings],
  };
}
