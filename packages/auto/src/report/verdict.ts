// Says in plain words how a model compares with the naive baseline.
import type { Notice } from '@autopipe/core';
import { counted } from '@autopipe/core/internal';
import { isLargerBetter, type MetricName } from '@autopipe/tuning';
import type { Scored } from '@autopipe/tuning/internal';
import { measure } from '../search/head.js';
import type { Range } from './bootstrap.js';
import type { TrainingRecord } from './types.js';
import { figure, percent } from './wording.js';

/** What always predicting the training rows' mean, or their class shares, gives for these labels. */
export function naivePredictions(training: Float64Array, classes: number, label: Float64Array): Scored {
  const constant = (value: number): Float64Array => new Float64Array(label.length).fill(value);
  if (classes === 0)
    return { label, prediction: constant(training.reduce((sum, value) => sum + value, 0) / training.length) };
  const counts = new Array<number>(classes).fill(0);
  for (const value of training) counts[value]++;
  return { label, probability: counts.map((count) => constant(count / training.length)) };
}

export interface Comparison {
  readonly metric: MetricName;
  /** The model's and the baseline's, on the same rows. */
  readonly score: number;
  readonly naive: number;
  readonly rows: number;
  readonly isClass: boolean;
  readonly gain: Range;
  /** Whether the rows are the holdout. Otherwise they are the folds that the model was chosen on. */
  readonly isHoldout: boolean;
}

export const figuresOf = (
  metric: MetricName,
  model: Scored,
  baseline: Scored,
): Omit<Comparison, 'gain' | 'isHoldout'> => ({
  metric,
  score: measure(metric, model),
  naive: measure(metric, baseline),
  rows: model.label.length,
  isClass: baseline.probability !== undefined,
});

export function verdictOn(comparison: Comparison | undefined, alerts: readonly Notice[]): TrainingRecord['verdict'] {
  const suspect = alerts.some(({ code }) => code === 'leak' || code === 'too-good');
  const warning =
    'The data seems to give the answer away, so do not trust this model until you have checked the alerts.';
  const untested = 'No rows were held out, so there is no independent measure of this model.';
  if (!comparison)
    return suspect ? { code: 'too-good', message: `${warning} ${untested}` } : { code: 'untested', message: untested };

  const { metric, score, naive, rows, isClass, gain, isHoldout } = comparison;
  const guess = `always predicting the ${isClass ? "classes' shares" : 'mean'}`;
  const where = isHoldout ? `on ${counted(rows, 'held-out row')}` : 'in cross-validation';
  const figures = `${metric} ${figure(score)} against ${figure(naive)} ${where}`;
  if (!(gain.low > 0)) {
    const isAhead = isLargerBetter(metric) ? score > naive : score < naive;
    const advice = isAhead
      ? 'Chance alone can give such a difference.'
      : 'The columns may say nothing about the target, or the rows may be too few.';
    return {
      code: 'no-better',
      message: `The model ${isAhead ? 'may be' : 'is'} no better than the baseline of ${guess}: ${figures}. ${advice}`,
    };
  }
  if (suspect) return { code: 'too-good', message: `The score may be too good to be true: ${figures}. ${warning}` };
  if (!isHoldout)
    return { code: 'untested', message: `${untested} It has ${figures} for the baseline, which flatters it a little.` };
  const margin = isLargerBetter(metric) ? '' : `, which is ${percent(1 - score / naive)} lower`;
  return { code: 'better', message: `The model beats the baseline of ${guess}: ${figures}${margin}.` };
}
