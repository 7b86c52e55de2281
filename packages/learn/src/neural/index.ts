import {
  defineStage,
  denseVector,
  doubleColumn,
  type Contributions,
  type Input,
  type Row,
  type StageKind,
  type VectorColumn,
} from '@autopipe/core';
import * as z from 'zod';
import {
  checkFeatures,
  checkTrainingRows,
  checkWidth,
  chooseClasses,
  classifier,
  classifierColumns,
  countClasses,
  regressor,
  regressorColumns,
  stoppingReads,
} from '../contract.js';
import { classObjective, objectiveParams, regressionObjective } from '../objectives/index.js';
import { applyLink, writeSoftmax } from '../objectives/links.js';
import { networkContributions } from './explain.js';
import { dropout, neuralParams } from './params.js';
import { networkScorer } from './scoring.js';
import { neuralSchema, widthsOf, type NeuralState } from './state.js';

/** Scoring never loads the code that trains. */
const training = (): Promise<typeof import('./fit.js')> => import('./fit.js');

const network = {
  fitReads: stoppingReads,
  learned: ({ networks }: NeuralState): Row[] =>
    networks.map((own, at) => ({
      network: at,
      widths: widthsOf(own).join(' → '),
      weights: own.layers.reduce((sum, { weights, biases }) => sum + weights.length + biases.length, own.tables.length),
    })),
  contributions({ features }: { readonly features: Input<VectorColumn> }, state: NeuralState): Contributions {
    checkWidth(features, state.numFeatures);
    return networkContributions(state, features);
  },
};

/** Predicts a number with neural networks. They take numbers on any scale, gaps and categories as they are. */
export const neuralRegressor = defineStage({
  ...regressor,
  ...network,
  kind: 'NeuralRegressor',
  summary: 'Predicts a number with neural networks on embeddings of the features.',
  params: z.strictObject({ ...regressorColumns, ...neuralParams, dropout: dropout(0), ...objectiveParams }),
  state: neuralSchema('identity', 'exp'),
  async fit(inputs, p, context) {
    checkTrainingRows(inputs);
    return (await training()).fitNetworks(inputs, regressionObjective(p, inputs.label), p, context);
  },
  transform({ features }, state, _p, context) {
    checkFeatures(features, state.numFeatures, context);
    const prediction = new Float64Array(context.rows);
    context.fill(networkScorer(state, features, [prediction]));
    context.fill(() => applyLink(state.link, prediction));
    return { prediction: doubleColumn(prediction) };
  },
});

/** Predicts a class with neural networks. They take numbers on any scale, gaps and categories as they are. */
export const neuralClassifier = defineStage({
  ...classifier,
  ...network,
  kind: 'NeuralClassifier',
  summary: 'Predicts a class with neural networks on embeddings of the features.',
  params: z.strictObject({ ...classifierColumns, ...neuralParams, dropout: dropout(0.1) }),
  state: neuralSchema('logistic', 'softmax'),
  fit: async (inputs, p, context) =>
    (await training()).fitNetworks(inputs, classObjective(countClasses(inputs.label, p.thresholds)), p, context),
  transform({ features }, state, p, context) {
    const { rows } = context;
    const outputs = state.base.length;
    checkFeatures(features, state.numFeatures, context);
    // Of two classes the first scores 0, so that the second's score is its log-odds.
    const rawPrediction = denseVector(rows, Math.max(2, outputs));
    const probability = denseVector(rows, rawPrediction.size);
    const prediction = new Float64Array(rows);
    context.fill(networkScorer(state, features, rawPrediction.slots.slice(-outputs)));
    context.fill(() => {
      writeSoftmax(rawPrediction.slots, probability.slots, rows);
      chooseClasses(probability.slots, p.thresholds, prediction);
    });
    return { rawPrediction, probability, prediction: doubleColumn(prediction) };
  },
});

/** The neural learners, for loading models. */
export const neuralStages: readonly StageKind[] = [neuralRegressor, neuralClassifier];
