import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

export const root = join(import.meta.dirname, '../../..');
export const example = (name) => join(root, 'examples/data', name);

/** A scratch folder, and the built command run in it as a user would. */
export function commandLine(env = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'autopipe-cli-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  function start(args) {
    const child = spawn(process.execPath, [join(root, 'apps/cli/bin/autopipe.js'), ...args], {
      cwd: folder,
      env: { ...process.env, ...env },
    });
    const printed = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'])
      child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text));
    return { child, printed, done: once(child, 'close').then(([code]) => ({ code, ...printed })) };
  }

  function run(args, input = '') {
    const { child, done } = start(args);
    child.stdin.on('error', () => undefined).end(input);
    return done;
  }

  async function json(args, input) {
    const { stdout, stderr } = await run([...args, '--json'], input);
    if (stdout === '') throw new Error(stderr);
    return JSON.parse(stdout);
  }

  return { folder, path: (name) => join(folder, name), start, run, json };
}
