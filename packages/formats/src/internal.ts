// Shared between Autopipe's own packages. It is not public: any release may change it.
export { download } from './bytes/download.js';
export { runBatch, type BatchJob, type BatchResult } from './table/batch.js';
export { changed, Pace, type Change } from './table/change.js';
export { runJob, type JobProgress, type Step } from './table/jobs.js';
export { retyped } from './table/retype.js';
export { batchTransfers, convertBatch } from './table/task.js';
export type { Sharing } from './text/options.js';
export { encodingFor } from './table/write.js';
