import { blend } from './blend.js';
import { featureHasher, indexToString, oneHotEncoder, stringIndexer, targetEncoder } from './categories.js';
import { linearRegression, logisticRegression } from './linear.js';
import { bucketizer, dateParts, derive, imputer } from './numbers.js';
import type { Lowering } from './scope.js';
import { minMaxScaler, numericBasis, standardScaler, vectorAssembler, vectorIndexer, wordFeatures } from './slots.js';
import { trees } from './trees.js';

const classWeights: Lowering<{ outputCol: string }> = (scope, p) => scope.set(p.outputCol, '1D', true);

/** By kind, for every stage of ours that writes a column. */
export const lowerings: Readonly<Partial<Record<string, Lowering>>> = {
  Blend: blend,
  Bucketizer: bucketizer,
  ClassWeights: classWeights,
  DateParts: dateParts,
  DecisionTreeClassifier: trees,
  DecisionTreeRegressor: trees,
  Derive: derive,
  FeatureHasher: featureHasher,
  GBTClassifier: trees,
  GBTRegressor: trees,
  Imputer: imputer,
  IndexToString: indexToString,
  LinearRegression: linearRegression,
  LogisticRegression: logisticRegression,
  MinMaxScaler: minMaxScaler,
  NumericBasis: numericBasis,
  OneHotEncoder: oneHotEncoder,
  QuantileDiscretizer: bucketizer,
  RandomForestClassifier: trees,
  RandomForestRegressor: trees,
  StandardScaler: standardScaler,
  StringIndexer: stringIndexer,
  TargetEncoder: targetEncoder,
  VectorAssembler: vectorAssembler,
  VectorIndexer: vectorIndexer,
  WordFeatures: wordFeatures,
};
