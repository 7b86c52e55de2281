import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { toolsFolder } from './install.js';

/** The name of a Python environment in `python/`, or of a folder of jars. */
export type Tool = string;

export const toolPath = (tool: Tool, ...parts: string[]): string => join(toolsFolder, tool, ...parts);

/** The environment in which a Python tool finds its own interpreter and commands. */
export function toolEnv(tool: Tool): NodeJS.ProcessEnv {
  const PATH = toolPath(tool, 'bin') + delimiter + (process.env.PATH ?? '');
  // Short Spark jobs spend most of their time in the optimising compiler and the parallel collector.
  const JAVA_TOOL_OPTIONS = '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC';
  return { ...process.env, PATH, JAVA_TOOL_OPTIONS, PYSPARK_PYTHON: toolPath(tool, 'bin', 'python') };
}

/** Runs a Python script in a tool's environment and returns what it printed. */
export async function python(tool: Tool, args: string[], env: NodeJS.ProcessEnv = {}): Promise<string> {
  const scratch = scratchFolder();
  const options = { cwd: scratch.path, env: { ...toolEnv(tool), ...env }, maxBuffer: 1 << 28 };
  try {
    return (await promisify(execFile)(toolPath(tool, 'bin', 'python'), args, options)).stdout;
  } finally {
    scratch.remove();
  }
}

export function scratchFolder(): { path: string; remove(): void } {
  const path = mkdtempSync(join(tmpdir(), 'autopipe-interop-'));
  return { path, remove: () => rmSync(path, { recursive: true, force: true, maxRetries: 3 }) };
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

export interface Service {
  log(): string;
  stop(signal?: NodeJS.Signals): Promise<void>;
}

/** Starts a server in its own process group and waits until `ready` says so. `stop` ends the whole group. */
export async function startService(
  command: string,
  args: string[],
  options: { cwd?: string; env?: NodeJS.ProcessEnv; ready(log: string): boolean | Promise<boolean> },
): Promise<Service> {
  const child = spawn(command, args, { cwd: options.cwd, env: options.env, detached: true, stdio: 'pipe' });
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log = (log + text).slice(-1e6)));
  const exited = once(child, 'exit');
  const stop = async (signal: NodeJS.Signals = 'SIGKILL'): Promise<void> => {
    try {
      if (child.pid) process.kill(-child.pid, signal);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
    }
    await exited;
  };
  const deadline = Date.now() + 300_000;
  while (child.exitCode === null && Date.now() < deadline) {
    const [attempt] = await Promise.allSettled([options.ready(log)]);
    if (attempt.status === 'fulfilled' && attempt.value) return { log: () => log, stop };
    await sleep(250);
  }
  await stop();
  throw new Error(`${command} did not start:\n${log.slice(-4000)}`);
}
