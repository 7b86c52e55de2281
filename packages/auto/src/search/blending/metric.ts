import { scoringFor, type Scoring } from '@autopipe/tuning/internal';
import type { Problem } from '../problem.js';

/** What the decision threshold is tuned for, if it is tuned. */
export function thresholdScoring(
  { task, balance }: Pick<Problem, 'task' | 'balance'>,
  scoring: Scoring,
): Scoring | undefined {
  if (task === 'regression') return undefined;
  if (scoring.usesThreshold) return scoring;
  return balance === 'none' ? undefined : scoringFor('balancedAccuracy');
}
