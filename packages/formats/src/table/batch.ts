// One batch of a job, from its raw form to its encoded one. It runs on any thread, so what goes in and out is plain data.
import { Frame, type Field, type Notice } from '@autopipe/core';
import { yieldToEventLoop } from '@autopipe/core/internal';
import { discard, valueArrays } from '../bytes/bytes.js';
import { parseBatch, type CsvBatch } from '../csv/batch.js';
import type { Part } from '../writer.js';
import { changed, type Change, type Slicing } from './change.js';
import { writerFor, type EncodeOptions } from './write.js';

export type RawBatch = CsvBatch | { readonly firstRow: number; readonly rows: number; readonly data: Frame['data'] };

export interface BatchJob {
  readonly batch: RawBatch;
  readonly write: Omit<EncodeOptions, 'onNotice' | 'signal'>;
}

export interface BatchResult {
  readonly rows: number;
  readonly input: readonly Field[];
  readonly output: readonly Field[];
  readonly readerNotices: readonly Notice[];
  readonly notices: readonly Notice[];
  /** The rows, encoded if their format allows that, and otherwise as columns. */
  readonly part?: Part;
  readonly data?: Frame['data'];
}

function frameOf(batch: RawBatch, notices: Notice[]): Frame {
  if ('data' in batch) return new Frame(batch.data, batch.rows);
  const frame = parseBatch(batch, (notice) => notices.push(notice));
  discard(batch.chunks);
  return frame;
}

export async function runBatch(
  { batch, write }: BatchJob,
  change?: Change,
  slicing: Slicing = {},
): Promise<BatchResult> {
  const readerNotices: Notice[] = [];
  const notices: Notice[] = [];
  const read = frameOf(batch, readerNotices);
  await yieldToEventLoop();
  const context = { firstRow: batch.firstRow, onNotice: (notice: Notice): void => void notices.push(notice) };
  const frame = change ? await changed(read, change, context, slicing) : read;
  const result = { rows: frame.numRows, input: read.schema, output: frame.schema, readerNotices, notices };
  const { apart } = await writerFor(write);
  if (!apart?.takes(frame)) return { ...result, data: frame.data };
  const { bytes, facts } = await apart.part(frame);
  const pieces = [];
  for (const piece of bytes) {
    pieces.push(piece);
    await yieldToEventLoop();
  }
  if ('chunks' in batch && !change?.mayKeepRows) discard(read.data.flatMap(([, column]) => valueArrays(column)));
  return { ...result, part: { bytes: pieces, facts } };
}
