import type { Notice } from '@autopipe/core';
import { counted } from '@autopipe/core/internal';
import type { Evaluator } from '../evaluation/evaluators.js';

export interface FoldScores {
  readonly mean: number;
  /** The standard deviation over the folds, with n as the divisor, as in PySpark. */
  readonly std: number;
  /** One for each fold on which the metric is defined. */
  readonly scores: readonly number[];
}

export function meanAndStd(values: readonly number[]): { mean: number; std: number } {
  const average = (items: readonly number[]): number => items.reduce((sum, item) => sum + item, 0) / items.length;
  const mean = average(values);
  return { mean, std: Math.sqrt(average(values.map((value) => (value - mean) ** 2))) };
}

/**
 * Sums up each candidate's folds, leaving out those whose score is NaN. If that leaves nothing at all, every candidate
 * gets the score of a model that knows nothing, so the first wins.
 */
export function summarise(
  byCandidate: readonly (readonly number[])[],
  evaluator: Evaluator,
): { candidates: FoldScores[]; bestIndex: number; notice?: Notice } {
  const { metricName } = evaluator.params;
  const defined = byCandidate.map((scores) => scores.filter((score) => !Number.isNaN(score)));
  const cause = 'Such a fold has too few rows, one class only, or a constant label.';
  if (defined.every((scores) => scores.length === 0)) {
    const mean = metricName === 'areaUnderROC' ? 0.5 : 0;
    const message = `${metricName} is undefined on every fold, so all candidates score ${mean} and the first is taken. ${cause}`;
    return {
      candidates: defined.map((scores) => ({ mean, std: 0, scores })),
      bestIndex: 0,
      notice: { code: 'undefined-metric', message },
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
