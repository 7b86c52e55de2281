// Contributions for a table of any length: on threads, in order, and without holding up the event loop.
import { featureStages, Frame, Model, type FrameData, type ModelData, type Notice } from '@autopipe/core';
import { mergeNotices, readInputs, stagesOf, yieldToEventLoop } from '@autopipe/core/internal';
import { runOnThreads, threadCount, type ThreadTask } from '@autopipe/core/threads';
import { linearStages, neuralStages, treeStages } from '@autopipe/learn';
import { tuningStages } from '@autopipe/tuning';
import { autoStages } from '../stages.js';
import { classIndex, explainInputs, rowRange, type ContributionOptions } from './contributions.js';

export interface ScanContributionOptions extends ContributionOptions {
  /** Default: every core. A model with stages of your own is explained on the calling thread. */
  readonly threads?: number;
  /** Stops the work at once. */
  readonly signal?: AbortSignal;
}

/** The stages that a thread knows. */
const modelKinds = [...featureStages, ...linearStages, ...treeStages, ...neuralStages, ...autoStages, ...tuningStages];

interface Job {
  readonly model: ModelData;
  readonly inputs: FrameData;
  readonly rows: number;
  readonly firstRow: number;
  readonly wanted: number | undefined;
}

interface Part {
  readonly frame: Frame;
  readonly notices: readonly Notice[];
}

export const explainRows: ThreadTask<Job, { data: FrameData; notices: readonly Notice[] }> = {
  name: 'explainRows',
  from: import.meta.url,
  run({ model, inputs, rows, firstRow, wanted }) {
    const { frame, notices } = explainInputs(
      Model.fromData(model, modelKinds),
      new Frame(inputs, rows),
      wanted,
      firstRow,
    );
    return { data: frame.data, notices };
  },
};

/** The first rows are explained here and timed. How the rest are divided changes no result. */
const FIRST_ROWS = 8;
/** How long this thread works between turns of the event loop. */
const TURN_MS = 50;
/** Less work than this is over before threads have loaded the model. */
const THREAD_WORTH_MS = 500;
/** A thread prepares the model for each job, so its jobs are long. */
const JOB_MS = 4000;

const canMove = (model: Model): boolean =>
  stagesOf(model).every(({ definition }) => modelKinds.some((kind) => kind.definition === definition));

async function onThreads(
  job: Omit<Job, 'inputs' | 'rows'>,
  inputs: Frame,
  threads: number,
  signal?: AbortSignal,
): Promise<Part[]> {
  const size = Math.ceil(inputs.numRows / threads);
  const jobs = Array.from({ length: Math.ceil(inputs.numRows / size) }, (_, at): Job => {
    const own = rowRange(inputs, at * size, size);
    return { ...job, inputs: own.data, rows: own.numRows, firstRow: job.firstRow + at * size };
  });
  const results = await runOnThreads(explainRows, jobs, { signal });
  return results.map(({ data, notices }) => ({ frame: new Frame(data), notices }));
}

/**
 * What `contributions` gives, for a frame or for a table's batches, a part at a time and in order. It uses every core
 * and can be aborted. Notices come once, after the last part.
 */
export async function* scanContributions(
  model: Model,
  table: Frame | Iterable<Frame> | AsyncIterable<Frame>,
  options: ScanContributionOptions = {},
): AsyncGenerator<Frame, void> {
  const { signal } = options;
  const wanted = classIndex(model, options.class);
  // Even one worker pays, since it takes rows in blocks too large for a turn of this thread.
  const hasWorkers = canMove(model) && threadCount(explainRows, 2) > 1;
  const threads = threadCount(explainRows, options.threads);
  let notices: Notice[] = [];
  let firstRow = 0;
  let msPerRow: number | undefined;
  for await (const batch of table instanceof Frame ? [table] : table) {
    const inputs = readInputs(batch, model.inputs, firstRow);
    notices = mergeNotices([...notices, ...inputs.notices()]);
    let done = 0;
    do {
      await yieldToEventLoop();
      signal?.throwIfAborted();
      const isShared = hasWorkers && (batch.numRows - done) * (msPerRow ?? 0) > THREAD_WORTH_MS;
      const span = isShared ? threads * JOB_MS : TURN_MS;
      const rows = rowRange(inputs.frame, done, Math.max(FIRST_ROWS, Math.floor(span / (msPerRow ?? Infinity))));
      const started = performance.now();
      const parts = isShared
        ? await onThreads({ model: model.data, firstRow, wanted }, rows, threads, signal)
        : [explainInputs(model, rows, wanted, firstRow)];
      if (rows.numRows > 0) msPerRow = ((performance.now() - started) * parts.length) / rows.numRows;
      done += rows.numRows;
      firstRow += rows.numRows;
      notices = mergeNotices([...notices, ...parts.flatMap((part) => part.notices)]);
      for (const { frame } of parts) yield frame;
    } while (done < batch.numRows);
  }
  for (const notice of notices) options.onNotice?.(notice);
}
