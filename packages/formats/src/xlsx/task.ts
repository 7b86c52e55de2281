import type { Frame } from '@autopipe/core';
import type { ThreadTask } from '@autopipe/core/threads';
import { ownBuffers } from '../bytes/bytes.js';

/** A frame as plain data, with its opaque columns already as text. */
export interface SheetBatch {
  readonly data: Frame['data'];
  readonly rows: number;
}

export interface BuiltWorkbook {
  readonly bytes: Uint8Array;
  /** The columns in which some value had to be written as text. */
  readonly asText: readonly string[];
}

export const buildWorkbook: ThreadTask<readonly SheetBatch[], BuiltWorkbook> = {
  name: 'buildWorkbook',
  from: import.meta.url,
  run: async (batches) => (await import('./sheet.js')).workbookOf(batches),
  movedOut: ({ bytes }) => ownBuffers([bytes]),
};
