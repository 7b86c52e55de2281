import type { MetricName } from '@autopipe/tuning';
import { computeMetric, metricTable, type Scored } from '@autopipe/tuning/internal';
import type { Problem } from '../problem.js';

/** The metric that the decision threshold is tuned for, if it is tuned. */
export function thresholdMetric(
  { task, balance }: Pick<Problem, 'task' | 'balance'>,
  metric: MetricName,
): MetricName | undefined {
  if (task === 'regression') return undefined;
  if (metricTable[metric].usesThreshold) return metric;
  return balance === 'none' ? undefined : 'balancedAccuracy';
}

export const measure = (metric: MetricName, scored: Scored): number =>
  computeMetric(metric, scored, { metricLabel: 1 });
