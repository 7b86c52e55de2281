export { measure, thresholdMetric } from './blending/metric.js';
