import { AutopipeError, type FitOptions, type Frame, type Model, type Pipeline } from '@autopipe/core';
import { assembleModel, describeInputs, dryRun, placeStages, quote, suggest } from '@autopipe/core/internal';
import { numbersOf, slotsOf, weightsOf } from '../evaluation/columns.js';
import type { SplitColumns } from '../folds/keys.js';
import { computeMetric, metricFor, type MetricName } from '../metrics/table.js';
import type { Fold } from '../search/fold.js';
import { classColumnOf } from '../search/label.js';
import { runTrials } from '../search/run.js';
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

type Piece = Readonly<Record<'label' | 'positive' | 'weight', Float64Array>>;

function joined(pieces: readonly Piece[], part: keyof Piece): Float64Array {
  const values = new Float64Array(pieces.reduce((sum, piece) => sum + piece[part].length, 0));
  pieces.reduce((at, piece) => (values.set(piece[part], at), at + piece[part].length), 0);
  return values;
}

/** Fits a two-class pipeline, and saves in it the threshold that does best on out-of-fold probabilities. */
export async function tuneThreshold(
  pipeline: Pipeline,
  frame: Frame,
  options: ThresholdOptions = {},
): Promise<TunedThreshold> {
  const { numFolds = 5, groupCol, timeCol, weightCol, beta } = options;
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
  const fields = describeInputs(frame);
  const measure = ({ fitted, validation: { frame: rows } }: Fold): Piece[] => {
    // An indexer orders classes by frequency, so a fold may number them the other way round.
    const index =
      assembleModel({ stages: fitted, fields, target: pipeline.target }).output?.classes?.indexOf(classes[1]) ?? -1;
    if (index < 0 || rows.numRows === 0) return [];
    const label = numbersOf(rows, labelCol).map((value) => Number(value === index));
    const weight = weightsOf(rows, weightCol) ?? new Float64Array(label.length).fill(1);
    return [{ label, positive: slotsOf(rows, probabilityCol)[index], weight }];
  };
  const stratifyCol = classColumnOf(stages, labelCol);
  const splits = splitsFor(
    { kind: 'CrossValidator', numFolds, stratifyCol, groupCol, timeCol },
    frame,
    stratifyCol,
    options,
  );
  const measured = weightCol === undefined ? [labelCol] : [labelCol, weightCol];
  const { results } = await runTrials({ candidates: [stages], frame, splits, labelCol, measured, measure }, options);

  const pieces = results[0].flat();
  const label = joined(pieces, 'label');
  const positive = joined(pieces, 'positive');
  const weight = weightCol === undefined ? undefined : joined(pieces, 'weight');
  const scored = { label, probability: [positive.map((p) => 1 - p), positive], weight, threshold: 0.5 };
  const scoreAtHalf = computeMetric(metric, scored, { metricLabel, beta });
  if (!label.includes(0) || !label.includes(1)) {
    const message = 'One class has too few rows to be predicted out of fold, so the threshold stays at 0.5.';
    options.onNotice?.({ code: 'threshold-untuned', message });
    return { model: withThreshold(model, 0.5), threshold: 0.5, score: scoreAtHalf, scoreAtHalf };
  }
  const { threshold, score } = bestThreshold(scored, metric, { metricLabel, beta });
  return { model: withThreshold(model, threshold), threshold, score, scoreAtHalf };
}
