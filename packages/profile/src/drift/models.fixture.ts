import { defineStage, denseVector, doubleColumn, Frame, Model, numeric, pipeline, vector } from '@autopipe/core';
import * as z from 'zod';

export const range = (length, value) => Array.from({ length }, (_, row) => value(row));

/** Evenly spaced quantiles of a logistic distribution, which SciPy can be given too. */
export const logistic = (length, shift = 0, scale = 1) =>
  range(length, (row) => {
    const share = (row + 0.5) / length;
    return shift + scale * Math.log(share / (1 - share));
  });

/** A model that reads every column and predicts nothing. */
export const reader = (frame: Frame) =>
  Model.fromData({ inputs: frame.schema, stages: [], provenance: { version: '0' } }, []);

/** Predicts `x` itself, or with classes, gives class k the score k·x − k²/2. */
const fromX = defineStage({
  kind: 'FromX',
  summary: '',
  params: z.strictObject({ classes: z.int() }),
  reads: () => ({ x: numeric('x') }),
  writes: () => ({ prediction: numeric('predicted'), probability: vector('probability') }),
  transform({ x }, _state, { classes }) {
    const probability = denseVector(x.length, classes);
    const predicted = x.values.map((value, row) => {
      const odds = range(classes, (k) => Math.exp(k * value - (k * k) / 2));
      odds.forEach((own, k) => (probability.slots[k][row] = own / odds.reduce((a, b) => a + b)));
      return classes === 0 ? value : odds.indexOf(Math.max(...odds));
    });
    return { prediction: doubleColumn(predicted), probability };
  },
  predicts: ({ classes }) => ({
    labelCol: 'label',
    predictionCol: 'predicted',
    ...(classes === 0
      ? { task: 'regression' }
      : { task: 'classification', probabilityCol: 'probability', threshold: 0.5 }),
  }),
});

export const predictor = (classes) => pipeline([fromX({ classes })]).fit(Frame.fromColumns({ x: [0.5] }));
