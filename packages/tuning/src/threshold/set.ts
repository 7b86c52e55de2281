import { AutopipeError, type Model } from '@autopipe/core';
import { modelOf, stagesOf, stageToData } from '@autopipe/core/internal';
import * as z from 'zod';

/** The same two-class model, predicting its second class when that has a probability above `threshold`. */
export function withThreshold(model: Model, threshold: number): Model {
  if (!(threshold > 0 && threshold < 1)) {
    throw new AutopipeError('bad-param', `A threshold must lie between 0 and 1, not ${threshold}.`, {
      param: 'threshold',
    });
  }
  const { output } = model;
  const head = stagesOf(model).findLast((stage) => stage.definition.predicts !== undefined);
  if (!head || output?.task !== 'binary') {
    throw new AutopipeError('unsupported', 'Only a model of two classes has a decision threshold.');
  }
  const { kind, params: schema } = head.definition;
  const takes = (param: string): boolean => schema instanceof z.ZodObject && Object.hasOwn(schema.shape, param);
  if (!takes('threshold') && !takes('thresholds')) {
    throw new AutopipeError('unsupported', `${kind} has no param threshold or thresholds to set.`, { stage: head.id });
  }
  const params = {
    ...head.params,
    ...(takes('threshold') && { threshold }),
    ...(takes('thresholds') && { thresholds: [1 - threshold, threshold] }),
  };
  const stages = stagesOf(model).map((stage) => (stage === head ? { ...stage, params } : stage));
  return modelOf({ ...model.data, stages: stages.map(stageToData), output: { ...output, threshold } }, stages);
}
