// For Autopipe's own apps. It is not public: any release may change it.
// It loads only what scoring needs, so that a command that needs no more starts quickly.
import type * as Profiling from './profile-table.js';

export { AutopipeError, Frame } from '@autopipe/core';
export { counted, dataTypes, messageOf, printable, quote, suggest, version } from '@autopipe/core/internal';
export { figure, inWords, percent, phraseOfError, type Worded } from '@autopipe/core/internal';
export {
  keyedOption,
  listOption,
  option,
  phrase,
  phraseOf,
  spellMessages,
  spellPhrase,
  worded,
} from '@autopipe/core/internal';
export { isDecision, outputFormat } from '@autopipe/formats';
export { locate } from './locate.js';
export { loadModel } from './models.js';
export { predictTable, writeToSink, type TableSink } from './predict-table.js';
export { readTable, scanTable } from './tables.js';

/** Loads the profiler without the rest of the SDK. */
export const profileTable: typeof Profiling.profileTable = async (data, options) =>
  (await import('./profile-table.js')).profileTable(data, options);
