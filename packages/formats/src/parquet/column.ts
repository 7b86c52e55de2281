// Decodes one whole column, on whichever thread it is given to.
import type { Notice } from '@autopipe/core';
import { withOpenFile } from '@autopipe/storage/internal';
import { discard, type Seekable } from '../bytes/bytes.js';
import type { ColumnJob, DecodedColumn, StoredChunk } from './column-task.js';
import { tableOf } from './table.js';

type LoadChunk = (chunk: StoredChunk) => Promise<Uint8Array>;

/** The job's chunks as a file. Only the chunk that was last read from is held. */
function fileOf({ file, chunks }: ColumnJob, load: LoadChunk): Seekable {
  let held: { readonly chunk: StoredChunk; readonly bytes: Uint8Array } | undefined;
  async function read(start: number, end: number): Promise<Uint8Array> {
    const holds = (chunk: StoredChunk): boolean => chunk.start <= start && end <= chunk.end;
    if (!held || !holds(held.chunk)) {
      const chunk = chunks.find(holds);
      if (!chunk) return new Uint8Array();
      held = { chunk, bytes: await load(chunk) };
    }
    return held.bytes.subarray(start - held.chunk.start, end - held.chunk.start);
  }
  return { ...file, read, open: () => [] };
}

async function decodeFrom(job: ColumnJob, load: LoadChunk): Promise<DecodedColumn | undefined> {
  const notices: Notice[] = [];
  const table = tableOf(fileOf(job, load), job.footer, { onNotice: (notice) => notices.push(notice) });
  const [{ name }] = table.fields;
  for await (const frame of table.scan([name], true)) return { column: frame.column(name), notices };
  return undefined;
}

export async function decodeColumn(job: ColumnJob): Promise<DecodedColumn | undefined> {
  const { file, chunks } = job;
  if (file.localPath === undefined) return decodeFrom(job, ({ bytes = new Uint8Array() }) => Promise.resolve(bytes));
  // A chunk is done with before the next is read, so they take turns in one buffer.
  const buffer = new Uint8Array(chunks.reduce((most, { start, end }) => Math.max(most, end - start), 0));
  const decoded = await withOpenFile(file.localPath, (readInto) =>
    decodeFrom(job, ({ start, end }) => readInto(buffer.subarray(0, end - start), start)),
  );
  discard([buffer]);
  return decoded;
}
