import type { Column, Notice } from '@autopipe/core';
import type { ThreadTask } from '@autopipe/core/threads';
import type { FileMetaData } from 'hyparquet';
import { ownBuffers, type Seekable } from '../bytes/bytes.js';

/** One flat column of a file: a footer that has no other, and the bytes of its chunks with their places in the file. */
export interface ColumnJob {
  readonly file: Pick<Seekable, 'name' | 'size'>;
  readonly footer: FileMetaData;
  readonly chunks: readonly { readonly start: number; readonly bytes: Uint8Array }[];
}

export interface DecodedColumn {
  readonly column: Column;
  readonly notices: readonly Notice[];
}

function fileOf({ file, chunks }: ColumnJob): Seekable {
  const read = (start: number, end: number): Promise<Uint8Array> => {
    const chunk = chunks.find((one) => one.start <= start && end <= one.start + one.bytes.length);
    return Promise.resolve(chunk?.bytes.subarray(start - chunk.start, end - chunk.start) ?? new Uint8Array());
  };
  return { ...file, read, open: () => [] };
}

export const decodeParquetColumn: ThreadTask<ColumnJob | undefined, DecodedColumn | undefined> = {
  name: 'decodeParquetColumn',
  from: import.meta.url,
  /** No job only starts the thread. */
  async run(job) {
    const { tableOf } = await import('./table.js');
    if (!job) return undefined;
    const notices: Notice[] = [];
    const table = tableOf(fileOf(job), job.footer, { onNotice: (notice) => notices.push(notice) });
    const [{ name }] = table.fields;
    for await (const frame of table.scan([name], true)) return { column: frame.column(name), notices };
    return undefined;
  },
  movedIn: (job) => ownBuffers(job?.chunks.map(({ bytes }) => bytes) ?? []),
  movedOut: (done) =>
    ownBuffers(done && done.column.type !== 'vector' && done.column.type !== 'opaque' ? [done.column.values] : []),
};
