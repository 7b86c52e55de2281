// `@autopipe/core/threads` where there are no worker threads. Node gets `threads-node.ts`, which has the same exports.
import { runHere, type RunOptions, type ThreadTask } from './pool/task.js';

export { runHere, share, type RunOptions, type TaskContext, type ThreadTask } from './pool/task.js';

/** How many threads a task can have: `requested`, or every core. It is 1 where no thread can start. */
export const threadCount: (task: ThreadTask<never, unknown>, requested?: number) => number = () => 1;

/**
 * Runs a task once for each input, each on a worker of its own and all at the same time, so they may wait for one
 * another. Pass at most `threadCount` inputs. If one fails, or the signal aborts, all of them are ended.
 */
export const runOnThreads: <Input, Output>(
  task: ThreadTask<Input, Output>,
  inputs: readonly Input[],
  options?: RunOptions,
) => Promise<Output[]> = runHere;

/** Has workers load a task's code while this thread prepares the job, since that takes a tenth of a second. */
export const warmThreads: (task: ThreadTask<never, unknown>, requested?: number) => void = () => {};

/** How many jobs can usefully run at once. */
export const coreCount: () => number = () => 1;
