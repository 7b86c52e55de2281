// The search's two steps, `searchModels` and `refitModel`, and what the rest of training shares with them.
export { thresholdScoring } from './blending/metric.js';
export { solveSymmetric } from './blending/solve.js';
export { Deadline } from './deadline.js';
export { modelKinds } from './refit/fits.js';
export { refitModel, type Refitted } from './refit/refit.js';
export { checkLearner, searchModels, type SearchResult } from './search.js';
export { balancer } from './validation/balancing.js';
export { warmSearchThreads } from './validation/jobs.js';
