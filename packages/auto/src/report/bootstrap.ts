import { seededRandom, type Random, type Steps } from '@autopipe/core/internal';
import { scoringFor, takeScored, type Scored, type Scoring } from '@autopipe/tuning/internal';

export const LEVEL = 0.95;
/** Enough to place the ends of a 95% interval within a few percent of its width. */
const RESAMPLES = 400;
/** Larger sets are resampled in part, and the spread is scaled down to their size (the m-out-of-n bootstrap). */
const MAX_CELLS = 2500;
/** A resample of fewer rows or clusters is too coarse to scale. */
const FEWEST_DRAWN = 20;

export interface Range {
  readonly low: number;
  readonly high: number;
}

export interface Intervals {
  readonly score: Range;
  /** Of how much better the model is than the baseline. */
  readonly gain: Range;
}

interface Resampling {
  /** Rows that are not independent, and so are drawn together. */
  readonly clusters?: readonly (readonly number[])[];
  readonly seed: number;
}

function range(estimate: number, draws: readonly number[], scale: number): Range {
  const sorted = Float64Array.from(draws.filter(Number.isFinite)).sort();
  const at = (share: number): number => estimate + scale * (sorted[Math.round(share * (sorted.length - 1))] - estimate);
  if (sorted.length === 0) return { low: estimate, high: estimate };
  return { low: Math.min(estimate, at((1 - LEVEL) / 2)), high: Math.max(estimate, at((1 + LEVEL) / 2)) };
}

function fillAtRandom(picks: Int32Array, units: number, random: Random): void {
  for (let at = 0; at < picks.length; at++) picks[at] = random.below(units);
}

function* resample(
  scoring: Scoring,
  model: Scored,
  baseline: Scored,
  { clusters, seed }: Resampling,
): Steps<Intervals> {
  const random = seededRandom(seed);
  const rows = model.label.length;
  const sign = scoring.largerIsBetter ? 1 : -1;
  const units = clusters?.length ?? rows;
  const affordable = (units * MAX_CELLS) / rows / Math.sqrt(Math.max(1, (model.probability?.length ?? 1) / 2));
  const drawn = Math.min(units, Math.max(FEWEST_DRAWN, Math.ceil(affordable)));
  const scores: number[] = [];
  const gains: number[] = [];
  const picks = new Int32Array(drawn);
  for (let draw = 0; draw < RESAMPLES; draw++) {
    fillAtRandom(picks, units, random);
    const taken = clusters ? Int32Array.from([...picks].flatMap((pick) => clusters[pick])) : picks;
    const score = scoring.measure(takeScored(model, taken));
    scores.push(score);
    gains.push(sign * (score - scoring.measure(takeScored(baseline, taken))));
    yield;
  }
  const estimate = scoring.measure(model);
  const scale = Math.sqrt(drawn / units);
  const score = range(estimate, scores, scale);
  // No resample of a faultless holdout has a fault, but up to 3 in n may still be expected (the rule of three).
  const low = sign > 0 && score.low === 1 && model.probability ? Math.max(0, 1 - 3 / units) : score.low;
  return { score: { ...score, low }, gain: range(sign * (estimate - scoring.measure(baseline)), gains, scale) };
}

/** Blind guessing beats a constant on a metric such as F1, so there the model must also beat guessing. */
export function* bootstrap(scoring: Scoring, model: Scored, baseline: Scored, how: Resampling): Steps<Intervals> {
  const { score, gain } = yield* resample(scoring, model, baseline, how);
  if (!scoring.usesThreshold || scoring.name === 'accuracy' || scoring.name === 'balancedAccuracy')
    return { score, gain };
  const { gain: overGuessing } = yield* resample(scoringFor('balancedAccuracy'), model, baseline, how);
  return { score, gain: { ...gain, low: Math.min(gain.low, overGuessing.low) } };
}
