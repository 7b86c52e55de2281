import type { Column, Notice } from '@autopipe/core';
import type { ThreadTask } from '@autopipe/core/threads';
import type { FileMetaData } from 'hyparquet';
import { ownBuffers, valueArrays, type Seekable } from '../bytes/bytes.js';

/** A column's bytes in one row group. Those of a local file are left for the thread that decodes them to read. */
export interface StoredChunk {
  readonly start: number;
  readonly end: number;
  readonly bytes?: Uint8Array;
}

/** One flat column of a file, with a footer that has no other. */
export interface ColumnJob {
  readonly file: Pick<Seekable, 'name' | 'size' | 'localPath'>;
  readonly footer: FileMetaData;
  readonly chunks: readonly StoredChunk[];
}

export interface DecodedColumn {
  readonly column: Column;
  readonly notices: readonly Notice[];
}

export const decodeParquetColumn: ThreadTask<ColumnJob | undefined, DecodedColumn | undefined> = {
  name: 'decodeParquetColumn',
  from: import.meta.url,
  /** No job only starts the thread. */
  async run(job) {
    const { decodeColumn } = await import('./column.js');
    return job && decodeColumn(job);
  },
  movedIn: (job) => ownBuffers(job?.chunks.flatMap(({ bytes }) => bytes ?? []) ?? []),
  movedOut: (done) => ownBuffers(done ? valueArrays(done.column) : []),
};
