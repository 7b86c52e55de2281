import { once } from 'node:events';
import type { ServeOptions } from '@autopipe/server';
import { Option, type Command } from '../commander.js';
import { addOptions, examples, integer, MODEL, number, repeated } from '../flags.js';
import {
  accessFlags,
  followOptions,
  listenOptions,
  modelFlags,
  port,
  reloadOnHangUp,
  stopSignal,
  type ServiceFlags,
} from '../service.js';
import { print } from '../terminal.js';

interface Flags extends ServiceFlags {
  readonly port?: number;
  readonly maxBodyMb?: number;
  readonly maxMbInFlight?: number;
  readonly cors?: string[];
  readonly maxRows?: number;
  readonly timeout?: number;
  readonly logLevel?: ServeOptions['logLevel'];
  readonly json?: boolean;
}

const MEGABYTE = 2 ** 20;

async function run(model: string, flags: Flags): Promise<void> {
  const { serve } = await import('@autopipe/server');
  const server = await serve(model, {
    ...listenOptions(flags),
    ...followOptions(flags),
    port: flags.port,
    maxBodyBytes: flags.maxBodyMb && flags.maxBodyMb * MEGABYTE,
    maxBytesInFlight: flags.maxMbInFlight && flags.maxMbInFlight * MEGABYTE,
    cors: flags.cors,
    maxRows: flags.maxRows,
    timeoutSeconds: flags.timeout,
    logLevel: flags.logLevel,
  });
  const stopped = once(stopSignal(), 'abort');
  reloadOnHangUp(server.live);
  const { url, live } = server;
  print(flags.json ? JSON.stringify({ url, model: live.uri }) : `Serving ${live.uri ?? model} at ${url}`);
  await stopped;
  await server.close();
}

export function addServe(program: Command): void {
  const command = program
    .command('serve')
    .description("score over HTTP, with MLflow's routes, metrics, live drift and a page for people")
    .argument('<model>', MODEL)
    .addOption(
      new Option('--log-level <level>', 'debug logs each request (default: info)').choices([
        'debug',
        'info',
        'warn',
        'error',
        'silent',
      ]),
    )
    .option('--json', 'print the address as one JSON document');
  addOptions(command, 'Listening:', [
    new Option('--port <n>', 'the port; 0 takes a free one (default: 5000)').argParser(port),
    ...accessFlags(),
    new Option('--cors <origin>', 'let pages from this origin call the server; * is any (repeats)').argParser(repeated),
  ]);
  addOptions(command, 'Limits on a request:', [
    new Option('--max-body-mb <n>', 'its size (default: 16)').argParser(number),
    new Option('--max-rows <n>', 'its rows (default: 100000)').argParser(integer(1)),
    new Option('--timeout <seconds>', 'its time to arrive, and to be scored (default: 30)').argParser(number),
    new Option('--max-mb-in-flight <n>', 'the size of all that are held at one time (default: 64)').argParser(number),
  ]);
  addOptions(command, 'The model:', modelFlags());
  command
    .addHelpText(
      'after',
      examples(
        'autopipe serve loans.autopipe --port 8080',
        'autopipe serve models:/loans@champion --host 0.0.0.0 --token-file token.txt',
      ),
    )
    .action(run);
}
