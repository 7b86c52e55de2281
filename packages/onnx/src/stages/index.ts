import type { Lowering } from '@autopipe/core/internal';
import type { Scope } from '../scope.js';
import { lowerBlend } from './blend.js';
import {
  lowerCrossEncoder,
  lowerIndexToString,
  lowerOneHotEncoder,
  lowerStringIndexer,
  lowerTargetEncoder,
} from './categories.js';
import { lowerDerive } from './expression.js';
import { lowerLinearRegression, lowerLogisticRegression } from './linear.js';
import { lowerNeuralClassifier, lowerNeuralRegressor } from './neural.js';
import {
  lowerBucketizer,
  lowerDateParts,
  lowerImputer,
  lowerNumericBasis,
  lowerQuantileDiscretizer,
} from './numbers.js';
import { lowerParseNumber } from './parse-number.js';
import { treeLowerings } from './trees.js';
import { lowerMinMaxScaler, lowerStandardScaler, lowerVectorAssembler, lowerVectorIndexer } from './vectors.js';

/** One for every stage of ours that a prediction can depend on, and that ONNX can express. */
export const lowerings: readonly Lowering<Scope>[] = [
  lowerBlend,
  lowerBucketizer,
  lowerCrossEncoder,
  lowerDateParts,
  lowerDerive,
  lowerImputer,
  lowerIndexToString,
  lowerLinearRegression,
  lowerLogisticRegression,
  lowerMinMaxScaler,
  lowerNeuralClassifier,
  lowerNeuralRegressor,
  lowerNumericBasis,
  lowerOneHotEncoder,
  lowerParseNumber,
  lowerQuantileDiscretizer,
  lowerStandardScaler,
  lowerStringIndexer,
  lowerTargetEncoder,
  lowerVectorAssembler,
  lowerVectorIndexer,
  ...treeLowerings,
];
