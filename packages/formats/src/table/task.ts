import type { ThreadTask } from '@autopipe/core/threads';
import type { BatchJob, BatchResult } from './batch.js';

/** Reads and encodes one batch as it is. */
export const convertBatch: ThreadTask<BatchJob & { input: undefined }, BatchResult> = {
  name: 'convertBatch',
  from: import.meta.url,
  run: async (job) => (await import('./batch.js')).runBatch(job),
};
