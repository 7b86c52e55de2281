import { AutopipeError, type Notice } from '@autopipe/core';
import { counted } from '@autopipe/core/internal';
import type { Evaluator } from '../evaluation/evaluators.js';

export interface FoldScores {
  readonly mean: number;
  /** The standard deviation over the folds, with n as the divisor, as in PySpark. */
  readonly std: number;
  /** One for each fold on which the metric is defined. If there is none, `mean` is no measurement. */
  readonly scores: readonly number[];
}

export function meanAndStd(values: readonly number[]): { mean: number; std: number } {
  const average = (items: readonly number[]): number => items.reduce((sum, item) => sum + item, 0) / items.length;
  const mean = average(values);
  return { mean, std: Math.sqrt(average(values.map((value) => (value - mean) ** 2))) };
}

/** What stands in for a score that could not be measured: that of a model which knows nothing, or the worst. */
function placeholder({ params: { metricName }, isLargerBetter }: Evaluator): number {
  if (isLargerBetter) return metricName === 'areaUnderROC' ? 0.5 : 0;
  if (metricName === 'falsePositiveRateByLabel') return 1;
  const message = `${metricName} could not be measured on any fold, because no validation row got a prediction. Look for a stage that skips them all.`;
  throw new AutopipeError('no-rows', message);
}

/**
 * Sums up each candidate's folds, leaving out those whose score is NaN. If that leaves nothing at all, every candidate
 * gets a placeholder, so the first wins. A loss has none, since any number would pass for a measurement.
 */
export function summarise(
  byCandidate: readonly (readonly number[])[],
  evaluator: Evaluator,
): { candidates: FoldScores[]; bestIndex: number; notice?: Notice } {
  const { metricName } = evaluator.params;
  const defined = byCandidate.map((scores) => scores.filter((score) => !Number.isNaN(score)));
  const cause = 'Such a fold has too few rows, one class only, or a constant label.';
  if (defined.every((scores) => scores.length === 0)) {
    const mean = placeholder(evaluator);
    const message = `Nothing was validated: ${metricName} is undefined on every fold. Each candidate's score of ${mean} is a placeholder, not a measurement, and the first candidate is taken untested. ${cause}`;
    return {
      candidates: defined.map((scores) => ({ mean, std: 0, scores })),
      bestIndex: 0,
      notice: { code: 'not-validated', message },
    };
  }
  const candidates = defined.map((scores) => ({ ...meanAndStd(scores), scores }));
  const merit = candidates.map(({ mean }) =>
    Number.isNaN(mean) ? -Infinity : evaluator.isLargerBetter ? mean : -mean,
  );
  const bestIndex = merit.indexOf(Math.max(...merit));
  const count = byCandidate[bestIndex].length - defined[bestIndex].length;
  if (count === 0) return { candidates, bestIndex };
  const message = `The mean leaves out ${counted(count, 'fold')} on which ${metricName} is undefined. ${cause}`;
  return { candidates, bestIndex, notice: { code: 'undefined-metric', count, message } };
}
