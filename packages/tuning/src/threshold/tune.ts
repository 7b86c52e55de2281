import { AutopipeError, type FitOptions, type Frame, type Model, type Pipeline } from '@autopipe/core';
import { dryRun, placeStages, quote, suggest } from '@autopipe/core/internal';
import type { SplitColumns } from '../folds/keys.js';
import { computeMetric, metricFor, type MetricName } from '../metrics/table.js';
import { classColumnOf } from '../search/label.js';
import { inClassOrder, pooled, predictOutOfFold } from '../search/out-of-fold.js';
import { splitsFor } from '../search/validation.js';
import { bestThreshold, requireThresholdMetric } from './best.js';
import { withThreshold } from './set.js';

export interface ThresholdOptions extends FitOptions, Omit<SplitColumns, 'stratifyCol'> {
  /** A metric of predicted classes. Default `balancedAccuracy`. */
  readonly metric?: MetricName;
  /** The class that a `ByLabel` metric judges, by name. By default, the model's second. */
  readonly metricClass?: string;
  /** For the F-measures: how many times as much recall counts as precision. Default 1. */
  readonly beta?: number;
  /** Default 5. The folds are stratified. */
  readonly numFolds?: number;
  /** Row weights for the metric. */
  readonly weightCol?: string;
}

export interface TunedThreshold {
  /** Fitted on all rows, with the threshold saved in it. */
  readonly model: Model;
  /** The model's second class is predicted when its probability is above this. */
  readonly threshold: number;
  /** The metric on the out-of-fold predictions, at `threshold` and at 0.5. */
  readonly score: number;
  readonly scoreAtHalf: number;
}

/** Fits a two-class pipeline, and saves in it the threshold that does best on out-of-fold probabilities. */
export async function tuneThreshold(
  pipeline: Pipeline,
  frame: Frame,
  options: ThresholdOptions = {},
): Promise<TunedThreshold> {
  const { numFolds = 5, groupCol, timeCol, beta } = options;
  const metric = metricFor(options.metric ?? 'balancedAccuracy', 'binary');
  requireThresholdMetric(metric);
  if (beta !== undefined && !(beta > 0 && beta < Infinity)) {
    throw new AutopipeError('bad-param', `beta must be above 0, not ${beta}.`, { param: 'beta' });
  }
  const model = await pipeline.fit(frame, options);
  const { task, classes = [], labelCol = '', probabilityCol } = model.output ?? {};
  if (task !== 'binary' || probabilityCol === undefined) {
    throw new AutopipeError(
      'unsupported',
      'Only a model that gives the probabilities of two classes has a threshold to tune.',
    );
  }
  const { metricClass = classes[1] } = options;
  const metricLabel = classes.indexOf(metricClass);
  if (metricLabel < 0) {
    const message = `The model has no class ${quote(metricClass)}. ${suggest(metricClass, classes)}`;
    throw new AutopipeError('bad-param', message, { param: 'metricClass' });
  }

  const { stages } = dryRun(placeStages(pipeline.stages), frame.schema);
  const stratifyCol = classColumnOf(stages, labelCol);
  const splits = splitsFor(
    { kind: 'CrossValidator', numFolds, stratifyCol, groupCol, timeCol },
    frame,
    stratifyCol,
    options,
  );
  const predictions = await predictOutOfFold([pipeline], frame, splits, options);
  const { label, probability, weight } = pooled(predictions[0].map((fold) => inClassOrder(fold, classes)));
  const scored = { label, probability: probability ?? [label, label], weight, threshold: 0.5 };
  const scoreAtHalf = computeMetric(metric, scored, { metricLabel, beta });
  if (!label.includes(0) || !label.includes(1)) {
    const message = 'One class has too few rows to be predicted out of fold, so the threshold stays at 0.5.';
    options.onNotice?.({ code: 'threshold-untuned', message });
    return { model: withThreshold(model, 0.5), threshold: 0.5, score: scoreAtHalf, scoreAtHalf };
  }
  const { threshold, score } = bestThreshold(scored, metric, { metricLabel, beta });
  return { model: withThreshold(model, threshold), threshold, score, scoreAtHalf };
}
