import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { Worker, workerData } from 'node:worker_threads';
import { fromErrorRecord, toErrorRecord } from '../errors.js';
import { memoize } from '../memoize.js';
import { coreCount } from './cores.js';
import { POOL_WORKER, type Reply, type Request } from './messages.js';
import { runHere, type RunOptions, type ThreadTask } from './task.js';

/** An idle worker collects no garbage, so it would hold its last job's shared memory for good if it stayed. */
const IDLE_MS = 1500;
/** Workers that are started ahead of a job may wait longer for it. They are few, since it may need no more. */
const WARM_MS = 5000;
const MOST_WARMED = 2;

const idle = new Map<Worker, NodeJS.Timeout>();
const waiting: { readonly size: number; start(): void }[] = [];
let busy = 0;
let linkedWorker: string | undefined;

/** For a program that holds every task itself. Its workers run `file`, and find a task's module by the task's `from`. */
export function startWorkersFrom(file: string): void {
  linkedWorker = file;
}

/** The files that a worker must load, or `undefined` where they are not to be found, as inside a bundle. */
const locate = memoize((task: ThreadTask<never, unknown>): { worker: string; module: string } | undefined => {
  if (workerData === POOL_WORKER) return undefined;
  if (linkedWorker !== undefined) return { worker: linkedWorker, module: task.from };
  try {
    const module = pathToFileURL(createRequire(task.from).resolve('#tasks')).href;
    return { worker: createRequire(import.meta.url).resolve('#worker'), module };
  } catch {
    return undefined;
  }
});

export const threadCount = (task: ThreadTask<never, unknown>, requested?: number): number =>
  locate(task) ? Math.max(1, Math.floor(requested ?? coreCount())) : 1;

function startWaiting(): void {
  while (waiting.length > 0 && (busy === 0 || busy + waiting[0].size <= coreCount())) {
    busy += waiting[0].size;
    waiting.shift()?.start();
  }
}

/** Waits until `size` cores are free. A team larger than the machine runs when nothing else does. */
function reserve(size: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const leave = (): void => {
      waiting.splice(waiting.indexOf(entry), 1);
      reject(signal?.reason as Error);
      startWaiting();
    };
    const start = (): void => {
      signal?.removeEventListener('abort', leave);
      resolve();
    };
    const entry = { size, start };
    signal?.addEventListener('abort', leave, { once: true });
    waiting.push(entry);
    startWaiting();
  });
}

function takeWorker(file: string): Worker {
  for (const [worker, timer] of idle) {
    clearTimeout(timer);
    idle.delete(worker);
    worker.ref();
    return worker;
  }
  // The parent's flags, such as --input-type or --eval, are not meant for this file.
  const worker = new Worker(file, { workerData: POOL_WORKER, execArgv: [] });
  const forget = (): void => void idle.delete(worker);
  return worker.on('error', forget).on('exit', forget);
}

function keepIdle(worker: Worker, milliseconds = IDLE_MS): void {
  worker.unref();
  const retire = (): void => void (idle.delete(worker) && worker.terminate());
  idle.set(worker, setTimeout(retire, milliseconds).unref());
}

export function warmThreads(task: ThreadTask<never, unknown>, requested?: number): void {
  const files = locate(task);
  const count = Math.min(MOST_WARMED, threadCount(task, requested), coreCount() - busy);
  if (!files || count < 1) return;
  for (const worker of Array.from({ length: count }, () => takeWorker(files.worker))) {
    worker.postMessage({ module: files.module } satisfies Request);
    keepIdle(worker, WARM_MS);
  }
}

function ask(
  worker: Worker,
  request: Request,
  moved: ArrayBuffer[],
  { signal, onProgress }: RunOptions,
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const conclude = (finish: () => void): void => {
      worker.off('message', onMessage).off('error', onError).off('exit', onExit);
      signal?.removeEventListener('abort', onAbort);
      finish();
    };
    const onError = (error: unknown): void => conclude(() => reject(fromErrorRecord(toErrorRecord(error))));
    const onExit = (code: number): void => onError(`it exited with code ${code}.`);
    const onAbort = (): void => conclude(() => reject(signal?.reason as Error));
    const onMessage = (reply: Reply): void => {
      if (reply.kind === 'progress') onProgress?.(reply.done, reply.total);
      else conclude(() => (reply.kind === 'done' ? resolve(reply.output) : reject(fromErrorRecord(reply.error))));
    };
    worker.on('message', onMessage).on('error', onError).on('exit', onExit);
    signal?.addEventListener('abort', onAbort);
    worker.postMessage(request, moved);
  });
}

export async function runOnThreads<Input, Output>(
  task: ThreadTask<Input, Output>,
  inputs: readonly Input[],
  options: RunOptions = {},
): Promise<Output[]> {
  const files = locate(task);
  if (!files) return runHere(task, inputs, options);
  options.signal?.throwIfAborted();
  await reserve(inputs.length, options.signal);
  const team: Worker[] = [];
  try {
    options.signal?.throwIfAborted();
    while (team.length < inputs.length) team.push(takeWorker(files.worker));
    // A signal of the team's own, so that a large team does not crowd the caller's with listeners.
    const signal = options.signal && AbortSignal.any([options.signal]);
    const request = (input: Input): Request => ({ module: files.module, name: task.name, input });
    const outputs = await Promise.all(
      team.map((worker, at) =>
        ask(worker, request(inputs[at]), task.movedIn?.(inputs[at]) ?? [], { ...options, signal }),
      ),
    );
    for (const worker of team) keepIdle(worker);
    return outputs as Output[];
  } catch (error) {
    await Promise.all(team.map((worker) => worker.terminate()));
    throw error;
  } finally {
    busy -= inputs.length;
    startWaiting();
  }
}
