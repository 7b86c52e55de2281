import type { Column, Frame } from '@autopipe/core';
import { isQuantity, toFrame, yieldToEventLoop } from '@autopipe/core/internal';
import { runHere, runOnThreads, share, threadCount, warmThreads } from '@autopipe/core/threads';
import { detailFor, finishProfile, profile } from './profile.js';
import { summarizeColumns } from './summarize-task.js';
import { summarizeColumn } from './summarize.js';
import type { ColumnSummary } from './summary.js';
import type { Profile, ProfileOptions } from './types.js';

export interface ThreadedProfileOptions extends ProfileOptions {
  readonly threads?: number;
  readonly signal?: AbortSignal;
}

/** Fewer numbers than this are summarised in less time than a thread takes to start. */
const CELLS_FOR_THREADS = 2_000_000;

/** How much of an even part this thread keeps for itself, since it has the text to do as well. */
const OWN_PART = 0.8;

/** Has workers load their code while a table of about this many cells is still being read. Returns whether they will be used. */
export function warmProfileThreads(cells: number, threads?: number): boolean {
  const helpers = threadCount(summarizeColumns, threads) - 1;
  if (cells < CELLS_FOR_THREADS || helpers === 0) return false;
  warmThreads(summarizeColumns, helpers);
  return true;
}

function shared(column: Column): Column {
  if (!isQuantity(column)) return column;
  return { ...column, values: share(column.values), validity: column.validity && share(column.validity) } as Column;
}

/** `profile`, with the columns of numbers spread over threads. Text stays here: sending it costs more than counting it. */
export async function profileOnThreads(table: Frame, options: ThreadedProfileOptions = {}): Promise<Profile> {
  const { target, threads, signal } = options;
  const frame = toFrame(table, { whole: target === undefined ? [] : [target] });
  const quantities = frame.data.filter(([, column]) => isQuantity(column));
  const helpers = Math.min(threadCount(summarizeColumns, threads), quantities.length) - 1;
  if (helpers < 1 || frame.numRows * quantities.length < CELLS_FOR_THREADS) return profile(frame, options);
  if (target !== undefined) frame.column(target);

  // Sharing a column may copy it, so this thread's own part is not shared. It helps with the rest once that is done.
  const offered = quantities.slice(Math.floor((OWN_PART * quantities.length) / (helpers + 1)));
  const work = {
    columns: offered.map(([name, column]) => ({ name, column: shared(column), detail: detailFor(name, options) })),
    taken: share(new Int32Array(1)),
  };
  async function summarizeHere(): Promise<ColumnSummary[][]> {
    // The workers are sent their work first.
    await yieldToEventLoop();
    const others = frame.data.filter(([name]) => !offered.some(([other]) => other === name));
    const own = others.map(([name, column]) => summarizeColumn(name, column, detailFor(name, options)));
    return [own, ...(await runHere(summarizeColumns, [work], { signal }))];
  }
  const helped = runOnThreads(summarizeColumns, new Array<typeof work>(helpers).fill(work), { signal });
  const summaries = (await Promise.all([helped, summarizeHere()])).flat(2);
  const places = new Map(frame.names.map((name, at) => [name, at]));
  summaries.sort((a, b) => (places.get(a.name) ?? 0) - (places.get(b.name) ?? 0));
  return finishProfile(frame, summaries, options);
}
