import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const root = join(import.meta.dirname, '..', '..');

export const examplePath = (name: string): string => join(root, 'examples', 'data', name);

/** Waits for a condition, however slow the machine. `detail` goes into the error if it never holds. */
export async function eventually<T>(check: () => T | Promise<T>, detail = (): string => ''): Promise<T> {
  for (const deadline = Date.now() + 240_000; Date.now() < deadline; await sleep(50)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`Waited in vain for ${check.toString()}\n${detail()}`);
}

export interface Running {
  readonly printed: { stdout: string; stderr: string };
  readonly done: Promise<{ code: number | null; signal: string | null; stdout: string; stderr: string }>;
  signal(name: NodeJS.Signals): void;
  /** Waits until it has printed a match. */
  says(pattern: RegExp): Promise<RegExpExecArray>;
}

/** Runs the built `autopipe` command in a folder. `stopAll` ends whatever is still running. */
export function commandIn(cwd: string): { start(args: string[], env?: NodeJS.ProcessEnv): Running; stopAll(): void } {
  const started: Running[] = [];

  function start(args: string[], env: NodeJS.ProcessEnv = {}): Running {
    const options = { cwd, env: { ...process.env, ...env } };
    const child = spawn(process.execPath, [join(root, 'apps', 'cli', 'bin', 'autopipe.js'), ...args], options);
    const printed = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'] as const) {
      child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text));
    }
    let ended = false;
    const done = once(child, 'close').then(([code, signal]) => {
      ended = true;
      return { code, signal, ...printed };
    });
    function find(pattern: RegExp): RegExpExecArray | null {
      const match = pattern.exec(printed.stdout + printed.stderr);
      if (!match && ended) throw new Error(`It ended before it printed ${String(pattern)}:\n${printed.stderr}`);
      return match;
    }
    const running: Running = {
      printed,
      done,
      signal: (name) => void child.kill(name),
      says: async (pattern) =>
        (await eventually(
          () => find(pattern),
          () => printed.stderr,
        )) as RegExpExecArray,
    };
    started.push(running);
    return running;
  }

  return { start, stopAll: () => started.splice(0).forEach((running) => running.signal('SIGKILL')) };
}
