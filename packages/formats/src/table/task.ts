import type { ThreadTask } from '@autopipe/core/threads';
import { ownBuffers } from '../bytes/bytes.js';
import type { BatchJob, BatchResult } from './batch.js';

/** A batch's raw bytes and its encoded ones are made for it alone, so they are moved between threads. */
export const batchTransfers = {
  movedIn: ({ batch }: BatchJob): ArrayBuffer[] => ownBuffers('chunks' in batch ? batch.chunks : []),
  movedOut: ({ part }: BatchResult): ArrayBuffer[] => ownBuffers(part?.bytes ?? []),
};

/** Reads and encodes one batch as it is. */
export const convertBatch: ThreadTask<BatchJob & { input: undefined }, BatchResult> = {
  name: 'convertBatch',
  from: import.meta.url,
  ...batchTransfers,
  run: async (job) => (await import('./batch.js')).runBatch(job),
};
