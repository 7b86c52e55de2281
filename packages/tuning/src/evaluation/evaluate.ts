import type { Frame, Model, ModelOutput, Task } from '@autopipe/core';
import { classFigures, classTotals, confusionMatrix, type ClassFigures } from '../metrics/classes.js';
import type { Scored } from '../metrics/scored.js';
import { allMetrics, evidenceOf, type Metrics } from '../metrics/table.js';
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

/** Scores labelled data with any model, and measures the result. Rows that cannot be judged are left out and counted. */
export function evaluate(model: Model, frame: Frame, options: EvaluateOptions = {}): Evaluation {
  const { output, scored, rows } = scoreLabelled(model, frame, options);
  return evaluateScored(output, scored, rows);
}
