import type { MetricName } from '@autopipe/tuning';
import { computeMetric, metricTable, scoringFor, type Scored, type Scoring } from '@autopipe/tuning/internal';
import type { Problem } from '../problem.js';

/** The named metric that the decision threshold is tuned for, if it is tuned. */
export function thresholdMetric(
  { task, balance }: Pick<Problem, 'task' | 'balance'>,
  metric: MetricName,
): MetricName | undefined {
  if (task === 'regression') return undefined;
  if (metricTable[metric].usesThreshold) return metric;
  return balance === 'none' ? undefined : 'balancedAccuracy';
}

/** The same for any scoring, the user's own function among them. */
export function thresholdScoring(
  { task, balance }: Pick<Problem, 'task' | 'balance'>,
  scoring: Scoring,
): Scoring | undefined {
  if (task === 'regression') return undefined;
  if (scoring.usesThreshold) return scoring;
  return balance === 'none' ? undefined : scoringFor('balancedAccuracy');
}

export const measure = (metric: MetricName, scored: Scored): number =>
  computeMetric(metric, scored, { metricLabel: 1 });
