export { isLargerBetter, type MetricName, type Metrics } from './metrics/table.js';
export { classWeights } from './balance/class-weights.js';
export { classDistribution, type ClassDistribution } from './balance/distribution.js';
export { overSampler, underSampler } from './balance/samplers.js';
export { withThreshold } from './threshold/set.js';
