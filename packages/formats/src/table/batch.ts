// One batch of a job, from its raw form to its encoded one. It runs on any thread, so what goes in and out is plain data.
import { Frame, type Field, type Notice } from '@autopipe/core';
import { concatColumns, yieldToEventLoop } from '@autopipe/core/internal';
import { parseBatch, type CsvBatch } from '../csv/batch.js';
import { piecesOf } from '../typed/table.js';
import type { Part } from '../writer.js';
import { writerFor, type EncodeOptions } from './write.js';

export type RawBatch = CsvBatch | { readonly firstRow: number; readonly rows: number; readonly data: Frame['data'] };

/** What is done to a table's rows. */
export interface Change {
  /** Gives one row for each row. `firstRow` rows came before these. */
  apply(frame: Frame, context: { firstRow: number; onNotice: (notice: Notice) => void }): Frame;
  /** Whether it must see all of this batch at once. */
  needsWhole(batch: Frame): boolean;
}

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

/** Rows that are changed at once. A model of a thousand trees takes about a tenth of a second over them. */
const SLICE_ROWS = 8192;

async function changed(
  frame: Frame,
  firstRow: number,
  change: Change,
  notices: Notice[],
  signal?: AbortSignal,
): Promise<Frame> {
  const results: Frame[] = [];
  let first = frame;
  for (const slice of change.needsWhole(frame) ? [frame] : piecesOf(frame, SLICE_ROWS)) {
    if (results.length === 0) first = slice;
    else await yieldToEventLoop();
    signal?.throwIfAborted();
    results.push(
      change.apply(slice, {
        firstRow: firstRow + SLICE_ROWS * results.length,
        onNotice: (notice) => notices.push(notice),
      }),
    );
  }
  // A column that only passed through is taken whole, and not joined from its slices.
  const wholes = new Map(first.data.map(([name, column]) => [column, frame.column(name)]));
  const joined = (name: string): ReturnType<Frame['column']> =>
    concatColumns(
      results.map((result) => result.column(name)),
      name,
    );
  return new Frame(
    results[0].data.map(([name, column]) => [name, wholes.get(column) ?? joined(name)]),
    frame.numRows,
  );
}

export async function runBatch(
  { batch, write }: BatchJob,
  change?: Change,
  signal?: AbortSignal,
): Promise<BatchResult> {
  const readerNotices: Notice[] = [];
  const notices: Notice[] = [];
  const read =
    'data' in batch
      ? new Frame(batch.data, batch.rows)
      : await parseBatch(batch, (notice) => readerNotices.push(notice));
  await yieldToEventLoop();
  const frame = change ? await changed(read, batch.firstRow, change, notices, signal) : read;
  const result = { rows: frame.numRows, input: read.schema, output: frame.schema, readerNotices, notices };
  const { apart } = await writerFor(write);
  if (!apart?.takes(frame)) return { ...result, data: frame.data };
  await yieldToEventLoop();
  const { bytes, facts } = apart.part(frame);
  return { ...result, part: { bytes: [...bytes], facts } };
}
