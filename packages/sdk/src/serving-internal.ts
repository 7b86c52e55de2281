// For Autopipe's own server. It is not public: any release may change it.
export { isValid } from '@autopipe/core';
export { yieldToEventLoop } from '@autopipe/core/internal';
export { parseRecord, stringifyRecord } from '@autopipe/formats/record';
export type { InputFacts, ModelFacts } from './serving/facts.js';
export type { LoadedModel } from './serving/loaded-model.js';
export type { RowExplanation } from './serving/explain-rows.js';
export { Follower } from './serving/follower.js';
