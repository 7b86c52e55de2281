// For Autopipe's own apps. It is not public: any release may change it.
// It loads only what scoring needs, so that a command that needs no more starts quickly.
import type * as Profiling from './tables/profile.js';

export { AutopipeError, Frame } from '@autopipe/core';
export {
  coded,
  counted,
  dataTypes,
  figure,
  inWords,
  keyedOption,
  listOption,
  messageOf,
  option,
  percent,
  phrase,
  phraseOf,
  phraseOfError,
  printable,
  quote,
  sourceName,
  spellMessages,
  spellPhrase,
  suggest,
  version,
  worded,
  type Worded,
} from '@autopipe/core/internal';
export { isDecision, outputFormat } from '@autopipe/formats';
export { locate } from './locate.js';
export { modelDeclarations } from './models/declarations.js';
export { loadModel } from './models/load-save.js';
export { writesDatabase } from './tables/database.js';
export { convertTable, predictTable, writeToSink, type TableSink } from './tables/predict.js';
export { readTable, scanTable } from './tables/read-write.js';

/** Loads the profiler without the rest of the SDK. */
export const profileTable: typeof Profiling.profileTable = async (data, options) =>
  (await import('./tables/profile.js')).profileTable(data, options);
