// What each thread of the pool runs.
import { parentPort } from 'node:worker_threads';
import { toErrorRecord } from '../errors.js';
import type { Reply, Request } from './messages.js';
import type { ThreadTask } from './task.js';

/** Loads a package's `#tasks`. */
type LoadTasks = (module: string) => Promise<unknown>;

const reply = (message: Reply, moved?: ArrayBuffer[]): void => parentPort?.postMessage(message, moved);

async function serve({ module, name, input }: Request, load: LoadTasks): Promise<void> {
  try {
    const tasks = (await load(module)) as Record<string, ThreadTask<unknown, unknown>>;
    if (name === undefined) return;
    const output = await tasks[name].run(input, {
      progress: (done, total) => reply({ kind: 'progress', done, total }),
    });
    reply({ kind: 'done', output }, tasks[name].movedOut?.(output));
  } catch (error) {
    if (name !== undefined) reply({ kind: 'failed', error: toErrorRecord(error) });
  }
}

export function serveTasks(load: LoadTasks): void {
  parentPort?.on('message', (request: Request) => void serve(request, load));
}
