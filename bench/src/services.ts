// Servers that run for the length of a job, on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { toolsPath } from './places.js';
import { childEnv } from './programs.js';

const START_MS = 300_000;

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

interface Service {
  readonly command: readonly string[];
  readonly env?: NodeJS.ProcessEnv;
  isReady(log: string): boolean | Promise<boolean>;
}

/** Runs `work` while the service is up. The service has its own process group, which is ended with all its workers. */
export async function withService<Result>(service: Service, work: () => Promise<Result>): Promise<Result> {
  const [program, ...args] = service.command;
  // Not a pipe: nothing reads one while a contender is being timed, and the service would block once it filled.
  const logPath = toolsPath('scratch', 'service.log');
  const out = openSync(logPath, 'w');
  const child = spawn(program, args, {
    env: { ...childEnv, ...service.env },
    detached: true,
    stdio: ['ignore', out, out],
  });
  closeSync(out);
  const exited = once(child, 'exit');
  const log = (): string => readFileSync(logPath, 'utf8');
  function stop(): void {
    if (child.pid && child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGKILL');
  }
  const interrupt = (): void => {
    stop();
    process.exit(130);
  };
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    const start = Date.now();
    while (!(await service.isReady(log()))) {
      await sleep(200);
      if (child.exitCode !== null || Date.now() - start > START_MS)
        throw new Error(`${program} did not start:\n${log().slice(-2000)}`);
    }
    return await work();
  } finally {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    stop();
    await exited;
  }
}
