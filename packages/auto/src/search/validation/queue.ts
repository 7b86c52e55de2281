import type { FitOptions } from '@autopipe/core';
import { runHere, runOnThreads, threadCount, type ThreadTask } from '@autopipe/core/threads';
import { inLanes } from '@autopipe/tuning/internal';
import type { Deadline } from '../deadline.js';

export interface QueueOptions extends Pick<FitOptions, 'threads' | 'signal' | 'onProgress'> {
  /** What progress calls the work. */
  readonly step: string;
  readonly deadline: Deadline;
  /** An earlier moment, after which jobs may finish but no more are started. */
  readonly lastStart?: Deadline;
  /** Whether the jobs are too small to be worth starting a thread. */
  readonly tiny: boolean;
}

/** Runs jobs in order, one on each thread at a time. Those that the deadline cuts off give `undefined`. */
export async function runQueue<Input, Output>(
  task: ThreadTask<Input, Output>,
  jobs: readonly Input[],
  { threads, signal, onProgress, step, deadline, lastStart = deadline, tiny }: QueueOptions,
): Promise<(Output | undefined)[]> {
  const outputs = new Array<Output | undefined>(jobs.length).fill(undefined);
  const lanes = tiny ? 1 : threadCount(task, threads);
  const run = tiny ? runHere : runOnThreads;
  let done = 0;
  if (jobs.length > 0) onProgress?.({ step, done, total: jobs.length });
  await deadline.within(signal, (timed, check) =>
    inLanes(jobs.length, lanes, timed, async (at, laneSignal) => {
      if (lastStart.secondsLeft === 0) return;
      [outputs[at]] = await run(task, [jobs[at]], { signal: laneSignal, onProgress: check });
      onProgress?.({ step, done: ++done, total: jobs.length });
    }),
  );
  return outputs;
}
