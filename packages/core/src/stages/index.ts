import type { StageKind } from '../stage/contract.js';
import { bucketizer } from './bucketizer.js';
import { dateParts } from './date-parts.js';
import { derive } from './derive.js';
import { featureHasher } from './feature-hasher.js';
import { imputer } from './imputer.js';
import { indexToString } from './index-to-string.js';
import { minMaxScaler } from './min-max-scaler.js';
import { oneHotEncoder } from './one-hot-encoder.js';
import { quantileDiscretizer } from './quantile-discretizer.js';
import { standardScaler } from './standard-scaler.js';
import { stringIndexer } from './string-indexer.js';
import { targetEncoder } from './target-encoder.js';
import { vectorAssembler } from './vector-assembler.js';
import { vectorIndexer } from './vector-indexer.js';

export {
  bucketizer,
  dateParts,
  derive,
  featureHasher,
  imputer,
  indexToString,
  minMaxScaler,
  oneHotEncoder,
  quantileDiscretizer,
  standardScaler,
  stringIndexer,
  targetEncoder,
  vectorAssembler,
  vectorIndexer,
};
export type { DatePart } from './date-parts.js';
export type { Expression, Operator } from './expression/syntax.js';
export { col, lit, when, type Cases, type Term } from './expression/term.js';
export { listSlots, type SlotList } from './list-slots.js';

/** Every feature stage, for loading models. */
export const featureStages: readonly StageKind[] = [
  bucketizer,
  dateParts,
  derive,
  featureHasher,
  imputer,
  indexToString,
  minMaxScaler,
  oneHotEncoder,
  quantileDiscretizer,
  standardScaler,
  stringIndexer,
  targetEncoder,
  vectorAssembler,
  vectorIndexer,
];
