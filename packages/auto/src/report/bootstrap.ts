import { seededRandom } from '@autopipe/core/internal';
import { isLargerBetter, type MetricName } from '@autopipe/tuning';
import { metricTable, takeScored, type Scored } from '@autopipe/tuning/internal';
import { measure } from '../search/head.js';

export const LEVEL = 0.95;
const RESAMPLES = 400;
/** Larger sets are resampled in part, and the spread is scaled down to their size (the m-out-of-n bootstrap). */
const MAX_CELLS = 2500;

export interface Range {
  readonly low: number;
  readonly high: number;
}

function range(estimate: number, draws: readonly number[], scale: number): Range {
  const sorted = Float64Array.from(draws.filter(Number.isFinite)).sort();
  const at = (share: number): number => estimate + scale * (sorted[Math.round(share * (sorted.length - 1))] - estimate);
  if (sorted.length === 0) return { low: estimate, high: estimate };
  return { low: Math.min(estimate, at((1 - LEVEL) / 2)), high: Math.max(estimate, at((1 + LEVEL) / 2)) };
}

/**
 * Intervals for a model's score and for its gain over the baseline. `clusters` lists rows that are not independent,
 * and so are drawn together.
 */
function resample(
  metric: MetricName,
  model: Scored,
  baseline: Scored,
  { clusters, seed }: { clusters?: readonly (readonly number[])[]; seed: number },
): { score: Range; gain: Range } {
  const random = seededRandom(seed);
  const rows = model.label.length;
  const sign = isLargerBetter(metric) ? 1 : -1;
  const units = clusters?.length ?? rows;
  const affordable = (units * MAX_CELLS) / rows / Math.sqrt(Math.max(1, (model.probability?.length ?? 1) / 2));
  const drawn = Math.min(units, Math.max(20, Math.ceil(affordable)));
  const scores: number[] = [];
  const gains: number[] = [];
  for (let draw = 0; draw < RESAMPLES; draw++) {
    const picks = new Int32Array(drawn).map(() => random.below(units));
    const taken = clusters ? [...picks].flatMap((pick) => clusters[pick]) : picks;
    const score = measure(metric, takeScored(model, taken));
    scores.push(score);
    gains.push(sign * (score - measure(metric, takeScored(baseline, taken))));
  }
  const estimate = measure(metric, model);
  const scale = Math.sqrt(drawn / units);
  const score = range(estimate, scores, scale);
  // No resample of a faultless holdout has a fault, but up to 3 in n may still be expected (the rule of three).
  const low = sign > 0 && score.low === 1 && model.probability ? Math.max(0, 1 - 3 / units) : score.low;
  return { score: { ...score, low }, gain: range(sign * (estimate - measure(metric, baseline)), gains, scale) };
}

/** As `resample`. Blind guessing beats a constant on a metric such as F1, so there the model must also beat guessing. */
export function bootstrap(...[metric, ...rest]: Parameters<typeof resample>): ReturnType<typeof resample> {
  const { score, gain } = resample(metric, ...rest);
  if (!metricTable[metric].usesThreshold || metric === 'accuracy' || metric === 'balancedAccuracy')
    return { score, gain };
  return { score, gain: { ...gain, low: Math.min(gain.low, resample('balancedAccuracy', ...rest).gain.low) } };
}
