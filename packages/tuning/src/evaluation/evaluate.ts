import type { Frame, Model, ModelOutput, Task } from '@autopipe/core';
import { conform, matchName, quote, toFrame } from '@autopipe/core/internal';
import * as z from 'zod';
import { classFigures, classTotals, confusionMatrix, type ClassFigures } from '../metrics/classes.js';
import type { Scored } from '../metrics/scored.js';
import { allMetrics, computeMetric, evidenceOf, metricNames, metricTable, type Metrics } from '../metrics/table.js';
import {
  calibrationBins,
  predictedVsActual,
  prPoints,
  residualBins,
  rocPoints,
  type Bin,
  type CalibrationBin,
  type PrPoint,
  type RocPoint,
} from './charts.js';
import { scoreLabelled, type EvaluateOptions, type EvaluationRows } from './labelled.js';
import { rangeFigures, type RangeFigures } from './ranges.js';

const CURVE_POINTS = 200;
const SCATTER_POINTS = 500;
const RESIDUAL_BINS = 30;

/** How a model does on labelled data, as plain data. With weights, every count but `rows` is a sum of weights. */
export interface Evaluation {
  readonly task: Task;
  readonly rows: EvaluationRows;
  /** By Spark's names. Those that end in `ByLabel` are given for two classes only, and judge `positiveClass`. */
  readonly metrics: Metrics;
  /** In the model's order. */
  readonly classes?: readonly ClassFigures[];
  /** By actual class, then by predicted class, in the order of `classes`. */
  readonly confusion?: readonly (readonly number[])[];
  /** The second of two classes. It is predicted when its probability is above `threshold`. */
  readonly positiveClass?: string;
  readonly threshold?: number;
  /** The curves are thinned for drawing; the areas in `metrics` are exact. */
  readonly roc?: readonly RocPoint[];
  readonly pr?: readonly PrPoint[];
  /** Of the positive class, or with more classes, of each row's likeliest. */
  readonly calibration?: readonly CalibrationBin[];
  /** A sample of the rows. */
  readonly predictedVsActual?: readonly { readonly predicted: number; readonly actual: number }[];
  /** A histogram of actual minus predicted. */
  readonly residuals?: readonly Bin[];
  /** For a model that gives ranges: how often they held the truth, and how wide they were. */
  readonly ranges?: RangeFigures;
}

export function evaluateScored(
  { task, classes, threshold }: Pick<ModelOutput, 'task' | 'classes' | 'threshold'>,
  given: Scored,
  rows: EvaluationRows = { used: given.label.length, noTarget: 0, unseenClass: 0, skipped: 0 },
): Evaluation {
  const scored = { ...given, threshold: given.threshold ?? threshold };
  const evidence = evidenceOf(scored);
  const metrics = allMetrics(task, scored, evidence);
  if (task === 'regression') {
    const residuals = residualBins(scored, RESIDUAL_BINS);
    return { task, rows, metrics, predictedVsActual: predictedVsActual(scored, SCATTER_POINTS), residuals };
  }
  return {
    task,
    rows,
    metrics,
    classes: classFigures(classTotals(scored, classes?.length), classes),
    confusion: confusionMatrix(scored, classes?.length),
    ...(task === 'binary' && { positiveClass: classes?.[1] ?? '1', threshold: scored.threshold ?? 0.5 }),
    ...(metrics.areaUnderROC !== undefined && {
      roc: rocPoints(evidence.ranking(), CURVE_POINTS),
      pr: prPoints(evidence.ranking(), CURVE_POINTS),
    }),
    ...(scored.probability && { calibration: calibrationBins(scored) }),
  };
}

/** What `train` recorded of how it judged the model. Any other model has no such record. */
const trainingSchema = z.looseObject({
  metric: z.string(),
  quantile: z.number().optional(),
  weight: z.string().optional(),
});

/**
 * Scores labelled data with any model, and measures the result. Rows that cannot be judged are left out and counted.
 * The data is a frame or an array of objects.
 *
 * @example
 * ```ts
 * import { evaluate, readTable, train } from '@autopipe/sdk';
 *
 * const [earlier, later] = (await readTable('examples/data/rides.csv')).randomSplit([0.8, 0.2], 1);
 * const { model } = await train(earlier, { target: 'price', model: 'linear', folds: 0 });
 * console.log(evaluate(model, later).metrics.rmse);
 * ```
 */
export function evaluate(model: Model, table: Frame | readonly object[], options: EvaluateOptions = {}): Evaluation {
  const { onNotice, target, interval } = options;
  const trained = trainingSchema.safeParse(model.data.training, { jitless: true }).data;
  const label = model.target ? [{ ...model.target, name: target ?? model.target.name }] : [];
  const frame = toFrame(table, { fields: [...model.inputs, ...label] });
  const weightCol =
    options.weightCol ?? (trained?.weight === undefined ? undefined : matchName(trained.weight, frame.names));
  if (weightCol !== undefined && options.weightCol === undefined) {
    onNotice?.({
      code: 'weighted',
      column: weightCol,
      message: `Each row counts as much as its ${quote(weightCol)} says, as in training.`,
    });
  }
  const weighed =
    weightCol === undefined
      ? frame
      : frame.withColumn(weightCol, conform(frame, [{ name: weightCol, type: 'double' }]).frame.data[0][1]);
  const { output, scored, rows } = scoreLabelled(model, weighed, { ...options, weightCol });
  const evaluation = evaluateScored(output, scored, rows);

  const own = metricNames(output.task).filter((name) => name === trained?.metric && metricTable[name].onRequest);
  const values = own.map((name) => [name, computeMetric(name, scored, { quantile: trained?.quantile })] as const);
  const metrics = {
    ...evaluation.metrics,
    ...Object.fromEntries(values.filter(([, value]) => Number.isFinite(value))),
  };
  const hasRanges = model.data.ranges !== undefined || interval !== undefined;
  const ranges = hasRanges ? rangeFigures(model, weighed, { target, interval, weightCol }) : undefined;
  return { ...evaluation, metrics, ...(ranges && { ranges }) };
}
