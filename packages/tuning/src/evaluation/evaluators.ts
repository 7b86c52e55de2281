import { AutopipeError, column, type Frame, type Params } from '@autopipe/core';
import { parseParams, quote } from '@autopipe/core/internal';
import * as z from 'zod';
import { classFigures, classTotals, confusionMatrix, type ClassFigures } from '../metrics/classes.js';
import { rank } from '../metrics/ranking.js';
import type { Scored } from '../metrics/scored.js';
import {
  computeMetric,
  evidenceOf,
  metricNames,
  metricTable,
  type MetricName,
  type MetricOptions,
} from '../metrics/table.js';
import { calibrationBins, prPoints, rocPoints, type CalibrationBin, type PrPoint, type RocPoint } from './charts.js';
import { numbersOf, requireSomeRows, scoresOf, slotsOf, weightsOf } from './columns.js';

/** An evaluator as plain data: Spark's class name, and its params with the defaults filled in. */
export interface EvaluatorData {
  readonly kind: string;
  readonly params: Params & { readonly metricName: string; readonly labelCol: string; readonly weightCol?: string };
}

/** Measures the predictions in a frame, as `model.transform` gives it. */
export interface Evaluator extends EvaluatorData {
  readonly isLargerBetter: boolean;
  evaluate(frame: Frame): number;
}

export interface BinaryClassificationEvaluator extends Evaluator {
  roc(frame: Frame): RocPoint[];
  pr(frame: Frame): PrPoint[];
  /** Predicted against observed rates, in equal bins of the second class's probability. */
  calibration(frame: Frame, options?: { readonly probabilityCol?: string; readonly bins?: number }): CalibrationBin[];
}

export interface MulticlassClassificationEvaluator extends Evaluator {
  /** By actual class, then by predicted class. */
  confusionMatrix(frame: Frame): number[][];
  byClass(frame: Frame): ClassFigures[];
}

type RegressionMetric = 'rmse' | 'mse' | 'mae' | 'r2' | 'var';
type AreaMetric = 'areaUnderROC' | 'areaUnderPR';
type ObjectiveMetric = 'quantileLoss' | 'poissonDeviance' | 'gammaDeviance' | 'tweedieDeviance';
type ClassMetric = Exclude<MetricName, RegressionMetric | ObjectiveMetric | AreaMetric | 'custom'>;

const shared = {
  labelCol: column('The truth.').default('label'),
  weightCol: column('Row weights.').optional(),
};
const predictionCol = column('The prediction.').default('prediction');

const regressionParams = z.strictObject({
  ...shared,
  predictionCol,
  metricName: z.enum(['rmse', 'mse', 'mae', 'r2', 'var']).default('rmse'),
  throughOrigin: z.boolean().default(false),
});

const binaryParams = z.strictObject({
  ...shared,
  rawPredictionCol: column('Scores: a vector, whose second slot is used, or a number.').default('rawPrediction'),
  metricName: z.enum(['areaUnderROC', 'areaUnderPR']).default('areaUnderROC'),
  numBins: z.int().min(0).default(1000),
});

const multiclassParams = z.strictObject({
  ...shared,
  predictionCol,
  probabilityCol: column('Class probabilities, for logLoss.').default('probability'),
  metricName: z.enum(metricNames('multiclass') as ClassMetric[]).default('f1'),
  metricLabel: z.number().min(0).default(0),
  beta: z.number().gt(0).default(1),
  eps: z.number().gt(0).lt(0.5).default(1e-15),
});

/** The rows as a metric needs them, with the options that go with them. */
type Reading = (frame: Frame) => { scored: Scored; options?: MetricOptions };

const readings = new WeakMap<Evaluator, Reading>();

function createEvaluator<Extra extends object>(
  kind: string,
  params: EvaluatorData['params'] & { readonly metricName: MetricName },
  read: Reading,
  extra: Extra,
): Evaluator & Extra {
  const metric = metricTable[params.metricName];
  const evaluate = (frame: Frame): number => {
    const { scored, options = {} } = read(frame);
    return metric.value(evidenceOf(scored), options);
  };
  const evaluator = { kind, params, isLargerBetter: metric.largerIsBetter, evaluate, ...extra };
  readings.set(evaluator, read);
  return evaluator;
}

/** As `evaluate`, but NaN where the metric is undefined on these rows and Spark's number would mean nothing. */
export function evaluateIfDefined(evaluator: Evaluator, frame: Frame): number {
  if (frame.numRows === 0) return NaN;
  const reading = readings.get(evaluator)?.(frame);
  if (!reading) return evaluator.evaluate(frame);
  return computeMetric(evaluator.params.metricName as MetricName, reading.scored, reading.options);
}

function truth(frame: Frame, { labelCol, weightCol }: EvaluatorData['params']): Scored {
  requireSomeRows(frame);
  return { label: numbersOf(frame, labelCol), weight: weightsOf(frame, weightCol) };
}

/** Spark's RegressionEvaluator: `rmse` (the default), `mse`, `mae`, `r2` or `var`. */
export function regressionEvaluator(params: z.input<typeof regressionParams> = {}): Evaluator {
  const p = parseParams(regressionParams, params, 'RegressionEvaluator');
  const read: Reading = (frame) => ({
    scored: { ...truth(frame, p), prediction: numbersOf(frame, p.predictionCol) },
    options: { ...p, sparkWeighting: true },
  });
  return createEvaluator('RegressionEvaluator', p, read, {});
}

/**
 * Spark's BinaryClassificationEvaluator: `areaUnderROC` (the default) or `areaUnderPR`. The areas are exact; `numBins`
 * only limits the points of `roc` and `pr`.
 */
export function binaryClassificationEvaluator(
  params: z.input<typeof binaryParams> = {},
): BinaryClassificationEvaluator {
  const p = parseParams(binaryParams, params, 'BinaryClassificationEvaluator');
  const read: Reading = (frame) => ({ scored: { ...truth(frame, p), score: scoresOf(frame, p.rawPredictionCol) } });
  return createEvaluator<Omit<BinaryClassificationEvaluator, keyof Evaluator>>(
    'BinaryClassificationEvaluator',
    p,
    read,
    {
      roc: (frame) => rocPoints(rank(read(frame).scored), p.numBins),
      pr: (frame) => prPoints(rank(read(frame).scored), p.numBins),
      calibration(frame, options = {}) {
        const schema = z.strictObject({
          probabilityCol: z.string().default('probability'),
          bins: z.int().min(1).default(10),
        });
        const { probabilityCol, bins } = parseParams(schema, options, 'calibration');
        const positive = scoresOf(frame, probabilityCol);
        return calibrationBins(
          { ...truth(frame, p), probability: [positive.map((value) => 1 - value), positive] },
          bins,
        );
      },
    },
  );
}

const MAX_CLASSES = 10_000;
const isIndex = (value: number): boolean => Number.isInteger(value) && value >= 0 && value < MAX_CLASSES;

/** Spark takes any numbers as classes, such as -1 and 1. Those that are not indices are numbered in rising order. */
function readClasses(
  frame: Frame,
  p: z.output<typeof multiclassParams>,
): ReturnType<Reading> & { names?: readonly string[] } {
  const { label, weight } = truth(frame, p);
  const prediction = numbersOf(frame, p.predictionCol);
  if (label.every(isIndex) && prediction.every(isIndex)) {
    return { scored: { label, prediction, weight }, options: p, names: frame.column(p.labelCol).attributes?.levels };
  }
  const values = [...new Set([...label, ...prediction])].sort((a, b) => a - b);
  if (values.length > MAX_CLASSES) {
    const message = `${quote(p.labelCol)} and ${quote(p.predictionCol)} hold ${values.length} different values, too many for classes. Use regressionEvaluator.`;
    throw new AutopipeError('limit-exceeded', message, { column: p.labelCol });
  }
  const places = new Map(values.map((value, at) => [value, at]));
  const place = (value: number): number => places.get(value) ?? values.length;
  return {
    scored: { label: label.map(place), prediction: prediction.map(place), weight },
    options: { ...p, metricLabel: place(p.metricLabel) },
    names: values.map(String),
  };
}

/** Spark's MulticlassClassificationEvaluator, whose default is `f1`, with `balancedAccuracy` added. */
export function multiclassClassificationEvaluator(
  params: z.input<typeof multiclassParams> = {},
): MulticlassClassificationEvaluator {
  const p = parseParams(multiclassParams, params, 'MulticlassClassificationEvaluator');
  const read: Reading = (frame) => {
    if (p.metricName !== 'logLoss') return readClasses(frame, p);
    const scored = { ...truth(frame, p), probability: slotsOf(frame, p.probabilityCol) };
    const row = scored.label.findIndex((value) => !isIndex(value));
    if (row < 0) return { scored, options: p };
    const message = `logLoss needs class indices from 0, but row ${row + 1} of ${quote(p.labelCol)} is ${scored.label[row]}.`;
    throw new AutopipeError('bad-value', message, { row: row + 1, column: p.labelCol });
  };
  return createEvaluator('MulticlassClassificationEvaluator', p, read, {
    confusionMatrix(frame: Frame) {
      const { scored, names } = readClasses(frame, p);
      return confusionMatrix(scored, names?.length);
    },
    byClass(frame: Frame) {
      const { scored, names } = readClasses(frame, p);
      return classFigures(classTotals(scored, names?.length), names);
    },
  });
}
