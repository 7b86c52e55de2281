import type { Lowering } from '@autopipe/core/internal';
import { classWeights } from '@autopipe/tuning';
import { lowerBlend } from './blend.js';
import {
  lowerFeatureHasher,
  lowerIndexToString,
  lowerOneHotEncoder,
  lowerStringIndexer,
  lowerTargetEncoder,
} from './categories.js';
import { columnLowerings } from './columns/index.js';
import { lowerLinearRegression, lowerLogisticRegression } from './linear.js';
import { lowerBucketizer, lowerDateParts, lowerDerive, lowerImputer, lowerQuantileDiscretizer } from './numbers.js';
import { lowering, type Scope } from './scope.js';
import {
  lowerMinMaxScaler,
  lowerNumericBasis,
  lowerStandardScaler,
  lowerVectorAssembler,
  lowerVectorIndexer,
} from './slots.js';
import { treeLowerings } from './trees.js';

const lowerClassWeights = lowering(classWeights, (scope, p) => scope.set(p.outputCol, '1D', true));

/** One for every stage of ours that writes a column and that stock Spark can run. */
export const lowerings: readonly Lowering<Scope>[] = [
  lowerBlend,
  lowerBucketizer,
  lowerClassWeights,
  lowerDateParts,
  lowerDerive,
  lowerFeatureHasher,
  lowerImputer,
  lowerIndexToString,
  lowerLinearRegression,
  lowerLogisticRegression,
  lowerMinMaxScaler,
  lowerNumericBasis,
  lowerOneHotEncoder,
  lowerQuantileDiscretizer,
  lowerStandardScaler,
  lowerStringIndexer,
  lowerTargetEncoder,
  lowerVectorAssembler,
  lowerVectorIndexer,
  ...columnLowerings,
  ...treeLowerings,
];
