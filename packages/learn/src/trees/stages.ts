import { defineStage, type StageKind } from '@autopipe/core';
import * as z from 'zod';
import {
  classifier,
  classifierColumns,
  countClasses,
  regressor,
  regressorColumns,
  stoppingReads,
} from '../contract.js';
import { ensembleSchema } from './ensemble.js';
import { explanations } from './explain.js';
import { ensemblePacking } from './packing.js';
import {
  boostedClassification,
  boostedRegression,
  boostingParams,
  classImpurity,
  forestParams,
  treeParams,
  variance,
} from './params.js';
import { classify, regress } from './scoring/outputs.js';

/** Scoring never loads the code that trains. */
const training = (): Promise<typeof import('./training/fit.js')> => import('./training/fit.js');

const ensemble = { ...explanations, packing: ensemblePacking };
const treeRegressor = { ...regressor, ...ensemble, state: ensembleSchema('identity'), transform: regress };
const treeClassifier = { ...classifier, ...ensemble, state: ensembleSchema('votes'), transform: classify };

/** Predicts a number with one decision tree. */
export const decisionTreeRegressor = defineStage({
  ...treeRegressor,
  kind: 'DecisionTreeRegressor',
  summary: 'Predicts a number with one decision tree.',
  params: z.strictObject({ ...regressorColumns, ...treeParams, ...variance }),
  fit: async (inputs, p, context) => (await training()).fitTree(inputs, 0, p, context),
});

/** Predicts a class with one decision tree. */
export const decisionTreeClassifier = defineStage({
  ...treeClassifier,
  kind: 'DecisionTreeClassifier',
  summary: 'Predicts a class with one decision tree.',
  params: z.strictObject({ ...classifierColumns, ...treeParams, ...classImpurity }),
  fit: async (inputs, p, context) =>
    (await training()).fitTree(inputs, countClasses(inputs.label, p.thresholds), p, context),
});

/** Predicts a number as the mean of many trees, each grown on a sample of the rows and features. */
export const randomForestRegressor = defineStage({
  ...treeRegressor,
  kind: 'RandomForestRegressor',
  summary: 'Predicts a number as the mean of many trees, each grown on a sample of the rows and features.',
  params: z.strictObject({ ...regressorColumns, ...forestParams, ...variance }),
  fit: async (inputs, p, context) => (await training()).fitForest(inputs, 0, p, context),
});

/** Predicts a class by the vote of many trees, each grown on a sample of the rows and features. */
export const randomForestClassifier = defineStage({
  ...treeClassifier,
  kind: 'RandomForestClassifier',
  summary: 'Predicts a class by the vote of many trees, each grown on a sample of the rows and features.',
  params: z.strictObject({ ...classifierColumns, ...forestParams, ...classImpurity }),
  fit: async (inputs, p, context) =>
    (await training()).fitForest(inputs, countClasses(inputs.label, p.thresholds), p, context),
});

/** Predicts a number with gradient-boosted trees. */
export const gbtRegressor = defineStage({
  ...treeRegressor,
  kind: 'GBTRegressor',
  summary: 'Predicts a number with gradient-boosted trees.',
  params: z.strictObject({ ...regressorColumns, ...boostingParams, ...boostedRegression }),
  state: ensembleSchema('identity', 'exp', 'sigmoid'),
  fitReads: stoppingReads,
  fit: async (inputs, p, context) => (await training()).fitBoosting(inputs, 0, p, context),
});

/** Predicts one of any number of classes with gradient-boosted trees. */
export const gbtClassifier = defineStage({
  ...treeClassifier,
  kind: 'GBTClassifier',
  summary: 'Predicts one of any number of classes with gradient-boosted trees.',
  params: z.strictObject({ ...classifierColumns, ...boostingParams, ...boostedClassification }),
  state: ensembleSchema('logistic', 'softmax'),
  fitReads: stoppingReads,
  fit: async (inputs, p, context) =>
    (await training()).fitBoosting(inputs, countClasses(inputs.label, p.thresholds), p, context),
});

/** Every tree learner, for loading models. */
export const treeStages: readonly StageKind[] = [
  decisionTreeRegressor,
  decisionTreeClassifier,
  randomForestRegressor,
  randomForestClassifier,
  gbtRegressor,
  gbtClassifier,
];
