import { AutopipeError } from '@autopipe/core';
import { rank } from '../metrics/ranking.js';
import type { Scored } from '../metrics/scored.js';
import { metricTable, type MetricName, type MetricOptions } from '../metrics/table.js';

/** Scores that differ by less than this differ by rounding alone. */
const TIE = 1e-12;

export function requireThresholdMetric(name: MetricName): void {
  if (metricTable[name].usesThreshold) return;
  const message = `${name} does not depend on the threshold. Tune it for a metric such as balancedAccuracy or fMeasureByLabel.`;
  throw new AutopipeError('bad-param', message, { param: 'metric' });
}

/**
 * The threshold on the second class's probability that scores best, found by trying every cut. It lies midway between
 * two probabilities, and among equally good ones it is the nearest to 0.5. `metricLabel` defaults to that second class.
 */
export function bestThreshold(
  scored: Scored,
  name: MetricName,
  options: MetricOptions = {},
): { threshold: number; score: number } {
  requireThresholdMetric(name);
  const metric = metricTable[name];
  const ranking = rank({ ...scored, score: undefined });
  const { scores, truePositives, falsePositives, positives, negatives } = ranking;
  const predicted = new Float64Array(2);
  const correct = new Float64Array(2);
  const totals = { actual: Float64Array.of(negatives, positives), predicted, correct, total: negatives + positives };
  const evidence = { scored, totals: () => totals, ranking: () => ranking };
  const settings = { ...options, metricLabel: options.metricLabel ?? 1 };
  const sign = metric.largerIsBetter ? 1 : -1;
  let best = { threshold: 0.5, score: NaN };
  // Cut `above` predicts the second class for that many of the highest distinct probabilities.
  for (let above = 0; above <= scores.length; above++) {
    const upper = above === 0 ? 1 : scores[above - 1];
    const lower = above === scores.length ? 0 : scores[above];
    const threshold = lower <= 0.5 && upper > 0.5 ? 0.5 : (lower + upper) / 2;
    if (!(threshold > 0 && threshold >= lower && threshold < upper)) continue;
    correct[1] = above === 0 ? 0 : truePositives[above - 1];
    predicted[1] = above === 0 ? 0 : correct[1] + falsePositives[above - 1];
    correct[0] = negatives - (predicted[1] - correct[1]);
    predicted[0] = totals.total - predicted[1];
    const score = metric.value(evidence, settings);
    const gain = Number.isNaN(best.score) ? Infinity : sign * (score - best.score);
    const nearer = Math.abs(threshold - 0.5) < Math.abs(best.threshold - 0.5);
    if (gain > TIE || (gain >= -TIE && nearer)) best = { threshold, score };
  }
  return best;
}
