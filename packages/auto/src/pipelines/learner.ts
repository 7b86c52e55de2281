import type { Pipeline, PredictionColumns } from '@autopipe/core';
import { badOption } from '../train/options.js';

/** The place of a pipeline's last learner, and the columns that it reads and writes. */
export function learnerOf({ stages }: Pipeline): { at: number; columns: PredictionColumns } {
  const at = stages.findLastIndex(({ definition }) => definition.predicts !== undefined);
  // Only the task and the columns' names are wanted, which no learner learns.
  const columns =
    at < 0 ? undefined : stages[at].definition.predicts?.(stages[at].params, stages[at].fitted?.state ?? {});
  if (!columns)
    throw badOption(
      'pipeline',
      'The pipeline has no learner, so there is nothing to train. End it with one, such as LinearRegression.',
    );
  return { at, columns };
}
