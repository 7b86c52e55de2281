export { insightsOf, workPerRow } from './insights.js';
export { insightFields } from './schema.js';
export type { Effect, Gain, Insights, Segment, ThresholdOutcome } from './types.js';
