export { fitOnSpark, type ClusterFitOptions } from './fit/fit.js';
export { predictOnSpark, type ClusterPredictOptions, type ClusterPredictResult } from './predict/predict.js';
export { profileOnSpark } from './profile/profile.js';
export type { ClusterReadOptions } from './table/open.js';
export type { ClusterOptions } from './transport/session.js';
export { trainOnSpark, type ClusterTrainOptions, type ClusterTrainResult } from './train/train.js';
export { describeCatalog, type Catalog } from './transport/catalog.js';
