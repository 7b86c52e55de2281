// A change to a table's rows, such as scoring them. It is made a slice at a time, so that the event loop keeps turning.
import { Frame, type Column, type Notice } from '@autopipe/core';
import { concatColumns, yieldToEventLoop } from '@autopipe/core/internal';
import { sliceFrame } from '../typed/table.js';

interface ChangeContext {
  /** How many rows came before these. */
  readonly firstRow: number;
  readonly onNotice: (notice: Notice) => void;
}

export interface Change {
  /** Gives one row for each row. */
  apply(frame: Frame, context: ChangeContext): Frame;
  /** Whether it must see all of this batch at once. */
  needsWhole(batch: Frame): boolean;
  /** Whether it runs the user's own code, which may hold on to the columns that it is given. */
  readonly mayKeepRows?: boolean;
}

const FIRST_SLICE_ROWS = 128;
/** More rows at once would take much memory in a wide model. */
const MOST_SLICE_ROWS = 16_384;
const SLICE_MILLISECONDS = 30;
/** A slice is at most this many times the last, whose time may have been a matter of luck. */
const MOST_GROWTH = 4;

/** Sizes the slices of a job. A row can take a microsecond or a millisecond, so they start small and follow the clock. */
export class Pace {
  /** A multiple of 8, so that each slice starts at a whole byte of a validity bitmap. */
  rows = FIRST_SLICE_ROWS;
  #quickest = Infinity;

  note(rows: number, milliseconds: number): void {
    const isFirst = this.#quickest === Infinity;
    this.#quickest = Math.min(this.#quickest, milliseconds);
    // Every slice has a cost of its own, which may be most of the quickest one's time. Fewer rows do not lower it.
    // The first slice also sets the model up, and so tells nothing of that cost.
    const allowed = isFirst ? SLICE_MILLISECONDS : Math.max(SLICE_MILLISECONDS, 1.5 * this.#quickest);
    // The last few rows of a batch say little.
    if (rows < this.rows && milliseconds <= allowed) return;
    const fitting = Math.min((rows * allowed) / milliseconds, MOST_GROWTH * this.rows, MOST_SLICE_ROWS);
    this.rows = Math.max(FIRST_SLICE_ROWS, 8 * Math.floor(fitting / 8));
  }
}

/** A worker has no event loop to keep turning, and needs no `pace`. */
export interface Slicing {
  readonly pace?: Pace;
  readonly signal?: AbortSignal;
}

export async function changed(
  frame: Frame,
  change: Change,
  context: ChangeContext,
  { pace, signal }: Slicing,
): Promise<Frame> {
  signal?.throwIfAborted();
  if (frame.numRows === 0 || change.needsWhole(frame)) return change.apply(frame, context);
  const results: Frame[] = [];
  // A column that only passes through is taken whole, and not joined from its slices.
  const wholes = new Map<Column, Column>();
  for (let start = 0; start < frame.numRows;) {
    const slice = sliceFrame(frame, start, Math.min(frame.numRows, start + (pace?.rows ?? MOST_SLICE_ROWS)));
    if (start === 0) for (const [name, column] of slice.data) wholes.set(column, frame.column(name));
    const before = performance.now();
    results.push(change.apply(slice, { ...context, firstRow: context.firstRow + start }));
    pace?.note(slice.numRows, performance.now() - before);
    start += slice.numRows;
    await yieldToEventLoop();
    signal?.throwIfAborted();
  }
  const joined = (name: string): Column =>
    concatColumns(
      results.map((result) => result.column(name)),
      name,
    );
  return new Frame(
    results[0].data.map(([name, column]) => [name, wholes.get(column) ?? joined(name)]),
    frame.numRows,
  );
}
