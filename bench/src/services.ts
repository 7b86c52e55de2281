// Servers that run for the length of a job, on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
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
  const child = spawn(program, args, { env: { ...childEnv, ...service.env }, detached: true });
  const exited = once(child, 'exit');
  let log = '';
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text: Buffer) => (log = (log + text.toString()).slice(-100_000)));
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
    while (!(await service.isReady(log))) {
      await sleep(200);
      if (child.exitCode !== null || Date.now() - start > START_MS)
        throw new Error(`${program} did not start:\n${log.slice(-2000)}`);
    }
    return await work();
  } finally {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    stop();
    await exited;
  }
}
