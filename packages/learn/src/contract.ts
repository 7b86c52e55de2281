// What all learners share: Spark's column params, the checks on labels and weights, and how a class is chosen.
import {
  AutopipeError,
  column,
  numeric,
  vector,
  type DoubleColumn,
  type Input,
  type Port,
  type PredictionColumns,
  type TransformContext,
  type VectorColumn,
} from '@autopipe/core';
import { isValid, quote } from '@autopipe/core/internal';
import * as z from 'zod';

export const regressorColumns = {
  featuresCol: column('Vector of features.').default('features'),
  labelCol: column('Column to predict.').default('label'),
  weightCol: column('Column of row weights. Without it, every row weighs 1.').optional(),
  predictionCol: column('Prediction to add.').default('prediction'),
};

export const classifierColumns = {
  ...regressorColumns,
  labelCol: column('Class to predict, as an index from 0.').default('label'),
  rawPredictionCol: column('Vector of raw scores to add.').default('rawPrediction'),
  probabilityCol: column('Vector of class probabilities to add.').default('probability'),
  thresholds: z
    .array(z.number().min(0))
    .optional()
    .describe('One per class: the class with the largest probability ÷ threshold wins.'),
};

type RegressorParams = z.output<z.ZodObject<typeof regressorColumns>>;
type ClassifierParams = z.output<z.ZodObject<typeof classifierColumns>>;
type LabelPorts = Readonly<{ label: Port<'double'>; weight: Port<'double'> | undefined }>;

const learner = {
  reads: (p: RegressorParams): { features: Port<'vector'> } => ({ features: vector(p.featuresCol) }),
  fitReads: (p: RegressorParams): LabelPorts => ({
    label: numeric(p.labelCol),
    weight: p.weightCol === undefined ? undefined : numeric(p.weightCol),
  }),
};

/** Spread into a regressor's definition. */
export const regressor = {
  ...learner,
  writes: (p: RegressorParams): { prediction: Port<'double'> } => ({ prediction: numeric(p.predictionCol) }),
  predicts: ({ labelCol, predictionCol }: RegressorParams): PredictionColumns => ({
    task: 'regression',
    labelCol,
    predictionCol,
  }),
};

/** Spread into a classifier's definition. */
export const classifier = {
  ...learner,
  writes: (
    p: ClassifierParams,
  ): { rawPrediction: Port<'vector'>; probability: Port<'vector'>; prediction: Port<'double'> } => ({
    rawPrediction: vector(p.rawPredictionCol),
    probability: vector(p.probabilityCol),
    prediction: numeric(p.predictionCol),
  }),
  predicts: ({
    labelCol,
    predictionCol,
    probabilityCol,
    rawPredictionCol,
    thresholds,
  }: ClassifierParams): PredictionColumns => ({
    task: 'classification',
    labelCol,
    predictionCol,
    probabilityCol,
    rawPredictionCol,
    threshold: thresholds?.length === 2 ? thresholds[1] / (thresholds[0] + thresholds[1]) : 0.5,
  }),
};

/** What a learner that can stop early reads in training. */
export const stoppingReads = (
  p: RegressorParams & { readonly validationIndicatorCol?: string },
): LabelPorts & Readonly<{ validation: Port<'double'> | undefined }> => ({
  ...learner.fitReads(p),
  validation: p.validationIndicatorCol === undefined ? undefined : numeric(p.validationIndicatorCol),
});

export interface TrainingInputs {
  readonly features: Input<VectorColumn>;
  readonly label: Input<DoubleColumn>;
  readonly weight: Input<DoubleColumn> | undefined;
}

function requireAll({ name, values }: Input<DoubleColumn>, isFine: (value: number) => boolean, rule: string): void {
  for (let row = 0; row < values.length; row++) {
    if (isFine(values[row])) continue;
    const problem = Number.isNaN(values[row]) ? 'is missing' : `is ${values[row]}`;
    throw new AutopipeError('bad-value', `Training row ${row + 1} of ${quote(name)} ${problem}. ${rule}`, {
      row: row + 1,
      column: name,
    });
  }
}

/** Refuses what no learner can fit: no rows, a label that is not finite, a negative weight. */
export function checkTrainingRows({ label, weight }: TrainingInputs): void {
  if (label.length === 0) throw new AutopipeError('no-rows', 'There are no rows to train on.');
  requireAll(label, Number.isFinite, 'Every training row needs a finite label.');
  if (!weight) return;
  requireAll(weight, (value) => value >= 0 && value < Infinity, 'A weight must be finite and not negative.');
  if (!weight.values.some((value) => value > 0)) {
    throw new AutopipeError('no-rows', `Every weight in ${quote(weight.name)} is 0.`, { column: weight.name });
  }
}

const MAX_CLASSES = 10_000;

/** The number of classes: from the label's levels if it has them, as in Spark, and otherwise its largest value + 1. */
export function countClasses(label: Input<DoubleColumn>, thresholds?: readonly number[]): number {
  const isIndex = (value: number): boolean => Number.isInteger(value) && value >= 0 && value < MAX_CLASSES;
  requireAll(label, isIndex, `A class must be an index from 0 to ${MAX_CLASSES - 1}; StringIndexer makes one.`);
  const { values } = label;
  let largest = 0;
  for (let row = 0; row < values.length; row++) if (values[row] > largest) largest = values[row];
  const count = Math.max(2, largest + 1, label.attributes?.levels?.length ?? 0);
  if (thresholds && thresholds.length !== count) {
    const message = `thresholds has ${thresholds.length} entries, but there are ${count} classes.`;
    throw new AutopipeError('bad-param', message, { param: 'thresholds' });
  }
  return count;
}

export function checkWidth({ name, size }: Input<VectorColumn>, trainedSize: number): void {
  if (size === trainedSize) return;
  const message = `${quote(name)} has ${size} slots, but the model was trained on ${trainedSize}.`;
  throw new AutopipeError('type-mismatch', message, { column: name });
}

/** Refuses a vector of another width than in training, and a row with no vector at all. */
export function checkFeatures(features: Input<VectorColumn>, size: number, context: TransformContext): void {
  const { length, validity } = features;
  checkWidth(features, size);
  if (!validity) return;
  context.fill(() => {
    for (let row = 0; row < length; row++) if (!isValid(validity, row)) context.fail(row, features, 'is missing.');
  });
}

/** Writes each row's winning class: the largest probability ÷ threshold, and the first of equals. */
export function chooseClasses(
  probability: readonly Float64Array[],
  thresholds: readonly number[] | undefined,
  prediction: Float64Array,
): void {
  for (let row = 0; row < prediction.length; row++) {
    let best = -Infinity;
    let winner = 0;
    for (let k = 0; k < probability.length; k++) {
      const score = thresholds ? probability[k][row] / thresholds[k] : probability[k][row];
      if (score > best) {
        best = score;
        winner = k;
      }
    }
    prediction[row] = winner;
  }
}
