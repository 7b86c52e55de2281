// Plans a training job's threads and rows so that it fits in memory, before the table is read.
import { totalmem } from 'node:os';
import { AutopipeError, type Frame, type Notice } from '@autopipe/core';
import { counted, option, percent, phrase, worded } from '@autopipe/core/internal';
import type { TableInfo } from '@autopipe/formats';

const MB = 2 ** 20;
/**
 * What training holds at its peak, in bytes. A cell is in the frame, in the training part, as a double and in the bins;
 * a row has its split, label and gradients, and for each class a score. `thread` is an idle worker.
 */
const PEAK = { base: 110 * MB, thread: 50 * MB, cell: 34, row: 160, rowAndClass: 24 };
/** Each thread of a search holds the widest features of the rows that it takes, which are those of a curved linear model. */
const SEARCH = { row: 9000, mostRows: 40_000 };
/** The share of the limit that is planned for. The rest is for garbage that has yet to be collected. */
const USABLE = 0.85;
/** A file holds at most about one cell for every two bytes, or this many times more if it is compressed. */
const DENSEST = { bytesPerCell: 2, compression: 20 };
/** A sample of fewer rows would give a model that is not worth having. */
const FEWEST_ROWS = 5000;

export interface TableShape {
  readonly rows: number;
  /** A vector counts for each of its values. */
  readonly columns: number;
  /** The scores that a learner keeps for a row: one, or one for each of several classes. */
  readonly outputs: number;
}

export interface MemoryPlan {
  readonly threads: number;
  /** The share of the rows to train on. */
  readonly sample: number;
  /** Set when the plan is less than was asked for. */
  readonly alert?: Notice;
}

/** The machine's memory, or its container's if that is less. */
export const memoryLimit = (): number => Math.min(totalmem(), process.constrainedMemory() || Infinity);

const rowBytes = ({ columns, outputs }: TableShape): number =>
  PEAK.row + PEAK.cell * columns + PEAK.rowAndClass * outputs;

const threadBytes = (rows: number): number => PEAK.thread + SEARCH.row * Math.min(rows, SEARCH.mostRows);

export const peakBytes = (shape: TableShape, threads: number): number =>
  PEAK.base + threads * threadBytes(shape.rows) + shape.rows * rowBytes(shape);

/** The most rows that one thread can train on. */
function rowsWithin(bytes: number, shape: TableShape): number {
  const free = bytes - PEAK.base - PEAK.thread;
  const searchedWhole = free / (rowBytes(shape) + SEARCH.row);
  return Math.floor(Math.max(searchedWhole, (free - SEARCH.row * SEARCH.mostRows) / rowBytes(shape)));
}

/** Whether the table fits even if it is as dense as a file can be, which spares a pass to measure it. */
export function surelyFits({ rows, columns, bytes, compressed }: TableInfo, threads: number, limit: number): boolean {
  const cells = (bytes * (compressed ? DENSEST.compression : 1)) / DENSEST.bytesPerCell;
  // Of all shapes with that many cells, two columns make the most rows.
  const shape = rows !== undefined && columns !== undefined ? { rows, columns } : { rows: cells / 2, columns: 2 };
  return peakBytes({ ...shape, outputs: 1 }, threads) <= USABLE * limit;
}

/** The most values that a target of numbers can have and still be taken for classes. */
const MOST_NUMERIC_CLASSES = 20;

function outputsIn(batch: Frame, target: string): number {
  if (!batch.has(target)) return 1;
  const distinct = batch.select(target).distinct().numRows;
  return distinct > 2 && (batch.column(target).type === 'string' || distinct <= MOST_NUMERIC_CLASSES) ? distinct : 1;
}

/** Reads the table once, a batch at a time. */
export async function measureTable(batches: AsyncIterable<Frame>, target: string): Promise<TableShape> {
  let shape: TableShape | undefined;
  let rows = 0;
  for await (const batch of batches) {
    const widths = batch.data.map(([, column]) =>
      column.type === 'vector' && column.layout === 'dense' ? column.size : 1,
    );
    shape ??= { rows, columns: widths.reduce((sum, width) => sum + width, 0), outputs: outputsIn(batch, target) };
    rows += batch.numRows;
  }
  return { columns: 0, outputs: 1, ...shape, rows };
}

const inUnits = (bytes: number): string =>
  bytes < 1024 * MB ? `${Math.round(bytes / MB)} MB` : `${(bytes / 1024 / MB).toFixed(1)} GB`;

/** Gives up threads first, since that changes only the time, and then rows. A `sample` of the user's stands, or is refused. */
export function planMemory(shape: TableShape, asked: { threads: number; sample?: number }, limit: number): MemoryPlan {
  const { sample = 1 } = asked;
  const wanted = { ...shape, rows: sample * shape.rows };
  const usable = USABLE * limit;
  const needed = peakBytes(wanted, asked.threads);
  if (needed <= usable) return { threads: asked.threads, sample };

  const problem = `Training on this table needs about ${inUnits(needed / USABLE)} of memory, and there is ${inUnits(limit)}.`;
  const threads = Math.floor((usable - peakBytes(wanted, 0)) / threadBytes(wanted.rows));
  if (threads >= 1) {
    const message = `${problem} It ran on ${counted(threads, 'thread')} in place of ${asked.threads}, which gives the same model.`;
    return { threads, sample, alert: { code: 'fewer-threads', message } };
  }
  const rows = rowsWithin(usable, shape);
  const share = Number((Math.max(0, rows) / shape.rows).toPrecision(2));
  const elsewhere = phrase`give it more memory, leave columns out of the file, or train on Spark with ${option('engine')}`;
  if (rows < Math.min(FEWEST_ROWS, shape.rows))
    throw new AutopipeError('too-large', phrase`${problem} Even a sample would not fit: ${elsewhere}.`);
  if (asked.sample !== undefined) {
    throw new AutopipeError(
      'too-large',
      phrase`${problem} Train on part of it with ${option('sample', share)}, or ${elsewhere}.`,
    );
  }
  const done = `The model is trained on a random ${percent(share)} of its ${counted(shape.rows, 'row')}.`;
  return {
    threads: 1,
    sample: share,
    alert: { code: 'sampled', ...worded(phrase`${problem} ${done} To use them all, ${elsewhere}.`) },
  };
}
