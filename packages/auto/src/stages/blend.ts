import {
  AutopipeError,
  column,
  columns,
  defineStage,
  denseVector,
  doubleColumn,
  numeric,
  vector,
  type DoubleColumn,
  type Input,
  type PredictionColumns,
  type TransformContext,
  type VectorColumn,
} from '@autopipe/core';
import { quote } from '@autopipe/core/internal';
import { MAX_EXPONENT } from '@autopipe/learn/internal';
import * as z from 'zod';

const member = z.strictObject({
  inputCols: columns("A classifier's probability column, or regressors' prediction columns, which are summed."),
  weight: z.number().describe('Its weight in the blend.'),
  link: z.enum(['identity', 'exp']).default('identity').describe('`exp` for regressors that predict a logarithm.'),
  smoothing: z.number().positive().default(1e-6).describe('Added to each probability before its logarithm is taken.'),
});

const params = z
  .strictObject({
    task: z.enum(['regression', 'classification']).describe('What the members predict.'),
    members: z.array(member).min(1).describe('The predictions to blend.'),
    intercepts: z.array(z.number()).min(1).describe('One for regression; otherwise one per class.'),
    floor: z.number().min(0).default(0).describe('The least probability that a class can get.'),
    min: z.number().optional().describe('The least value that a regression can predict.'),
    max: z.number().optional().describe('The largest value that a regression can predict.'),
    thresholds: z
      .array(z.number().min(0))
      .optional()
      .describe('One per class: the class with the largest probability ÷ threshold wins.'),
    labelCol: column('Column that is predicted.').default('label'),
    predictionCol: column('Prediction to add.').default('prediction'),
    rawPredictionCol: column('Vector of raw scores to add.').default('rawPrediction'),
    probabilityCol: column('Vector of class probabilities to add.').default('probability'),
  })
  .refine(
    (p) => (p.task === 'regression') === (p.intercepts.length === 1),
    'Give one intercept for regression, and otherwise one per class.',
  )
  .refine(
    (p) => p.task === 'regression' || p.members.every((one) => one.inputCols.length === 1),
    'A member that classifies has one input column.',
  )
  .refine((p) => (p.thresholds ?? p.intercepts).length === p.intercepts.length, 'Give one threshold per class.')
  .refine((p) => p.floor * p.intercepts.length <= 1, 'The floors of all classes cannot add up to more than 1.');

export type BlendParams = z.output<typeof params>;

function blendValues(inputs: readonly DoubleColumn[], p: BlendParams, context: TransformContext): DoubleColumn {
  const {
    intercepts: [intercept],
    min = -Infinity,
    max = Infinity,
  } = p;
  const queue = inputs.map((input) => input.values);
  const members = p.members.map(({ inputCols, weight, link }) => ({
    parts: queue.splice(0, inputCols.length),
    weight,
    isLog: link === 'exp',
  }));
  const prediction = new Float64Array(context.rows);
  context.fill(() => {
    for (let row = 0; row < prediction.length; row++) {
      let total = intercept;
      for (const { parts, weight, isLog } of members) {
        let sum = 0;
        for (const part of parts) sum += part[row];
        total += weight * (isLog ? Math.exp(Math.min(sum, MAX_EXPONENT)) : sum);
      }
      prediction[row] = Math.min(max, Math.max(min, total));
    }
  });
  return doubleColumn(prediction);
}

function classSlots(input: Input<VectorColumn>, classes: number): readonly Float64Array[] {
  if (input.layout === 'dense' && input.size === classes) return input.slots;
  const message = `Blend needs ${quote(input.name)} to be a dense vector of ${classes} probabilities.`;
  throw new AutopipeError('type-mismatch', message, { column: input.name });
}

function blendClasses(
  inputs: readonly Input<VectorColumn>[],
  { intercepts, floor, thresholds, members: given }: BlendParams,
  context: TransformContext,
): { rawPrediction: VectorColumn; probability: VectorColumn; prediction: DoubleColumn } {
  const { rows } = context;
  const classes = intercepts.length;
  const members = given.map(({ weight, smoothing }, at) => ({
    weight,
    smoothing,
    slots: classSlots(inputs[at], classes),
  }));
  const rawPrediction = denseVector(rows, classes);
  const probability = denseVector(rows, classes);
  const raw = rawPrediction.slots;
  const shares = probability.slots;
  const prediction = new Float64Array(rows);
  context.fill(() => {
    for (let row = 0; row < rows; row++) {
      let top = -Infinity;
      for (let k = 0; k < classes; k++) {
        let sum = intercepts[k];
        for (const { weight, smoothing, slots } of members) sum += weight * Math.log(slots[k][row] + smoothing);
        raw[k][row] = sum;
        if (sum > top) top = sum;
      }
      let total = 0;
      for (let k = 0; k < classes; k++) total += shares[k][row] = Math.exp(raw[k][row] - top);
      let best = -Infinity;
      prediction[row] = 0;
      for (let k = 0; k < classes; k++) {
        const share = floor + ((1 - classes * floor) * shares[k][row]) / total;
        const score = thresholds ? share / thresholds[k] : share;
        shares[k][row] = share;
        if (score <= best) continue;
        best = score;
        prediction[row] = k;
      }
    }
  });
  return { rawPrediction, probability, prediction: doubleColumn(prediction) };
}

const inputNames = (p: BlendParams): string[] => p.members.flatMap((one) => one.inputCols);

/** Joins several learners' predictions into one. For classes it also calibrates them and applies the threshold. */
export const blend = defineStage({
  kind: 'Blend',
  summary: "A weighted sum of learners' predictions, or for classes a softmax of their weighted log probabilities.",
  params,
  reads: (p) => ({
    values: p.task === 'regression' ? inputNames(p).map(numeric) : [],
    probabilities: p.task === 'regression' ? [] : inputNames(p).map(vector),
  }),
  writes: (p) => ({
    rawPrediction: p.task === 'regression' ? undefined : vector(p.rawPredictionCol),
    probability: p.task === 'regression' ? undefined : vector(p.probabilityCol),
    prediction: numeric(p.predictionCol),
  }),
  transform: ({ values, probabilities }, _state, p, context) =>
    p.task === 'regression'
      ? { rawPrediction: undefined, probability: undefined, prediction: blendValues(values, p, context) }
      : blendClasses(probabilities, p, context),
  predicts({ task, labelCol, predictionCol, probabilityCol, rawPredictionCol, thresholds }): PredictionColumns {
    if (task === 'regression') return { task, labelCol, predictionCol };
    const threshold = thresholds?.length === 2 ? thresholds[1] / (thresholds[0] + thresholds[1]) : 0.5;
    return { task, labelCol, predictionCol, probabilityCol, rawPredictionCol, threshold };
  },
  learned: (_state, p) => p.members.map(({ inputCols, weight }) => ({ member: inputCols.join(' + '), weight })),
});
