// What `serve` and `stream` share: their flags for listening and for the live model, and their signals.
import { readFileSync } from 'node:fs';
import type { FollowOptions, LiveModel } from '@autopipe/sdk';
import { AutopipeError, messageOf } from '@autopipe/sdk/internal';
import type { ListenOptions } from '@autopipe/server';
import { InvalidArgumentError, Option } from './commander.js';
import { STOP_SIGNALS } from './exit.js';
import { integer, number, repeated } from './flags.js';
import type { StagesFlag } from './own-stages.js';

export interface ServiceFlags extends StagesFlag {
  readonly host?: string;
  readonly token?: string;
  readonly tokenFile?: string;
  readonly allowAnonymous?: boolean;
  readonly absent?: FollowOptions['absent'];
  readonly unparsed?: FollowOptions['unparsed'];
  readonly interval?: number;
  readonly reloadSeconds?: number;
  readonly driftRows?: number;
  readonly driftSeconds?: number;
  readonly ignore?: string[];
}

export function port(text: string): number {
  if (integer(0)(text) > 65_535) throw new InvalidArgumentError('It must be at most 65535.');
  return Number(text);
}

export const accessFlags = (): Option[] => [
  new Option('--host <address>', 'the address to listen on (default: 127.0.0.1)'),
  new Option(
    '--token <token>',
    'the bearer token that clients must send; AUTOPIPE_TOKEN keeps it out of the process list',
  ),
  new Option('--token-file <file>', 'a file that holds the token').conflicts('token'),
  new Option('--allow-anonymous', 'listen beyond this machine with no token'),
];

export const modelFlags = (): Option[] => [
  new Option('--absent <how>', 'a field that a record lacks (default: error)').choices(['error', 'missing']),
  new Option('--unparsed <how>', 'a value that does not fit its type (default: error)').choices(['error', 'missing']),
  new Option('--interval <level>', 'add a range that holds this share of true values, such as 0.9').argParser(number),
  new Option(
    '--reload-seconds <n>',
    'how often to look for a promotion or a new file; 0 is never (default: 5)',
  ).argParser(number),
  new Option('--drift-rows <n>', 'how many of the latest rows drift is measured on (default: 10000)').argParser(
    integer(10),
  ),
  new Option('--drift-seconds <n>', 'how long a row counts towards drift (default: 86400)').argParser(number),
  new Option('--ignore <col>', 'do not report drift in this column (repeats)').argParser(repeated),
];

export function readFlagFile(flag: string, path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw new AutopipeError('bad-param', `The file of ${flag} cannot be read: ${messageOf(error)}`, { file: path });
  }
}

export const listenOptions = ({ host, token, tokenFile, allowAnonymous }: ServiceFlags): ListenOptions => ({
  host,
  token: tokenFile === undefined ? token : readFlagFile('--token-file', tokenFile).trim(),
  allowAnonymous,
});

export function followOptions(flags: ServiceFlags): FollowOptions {
  const { absent, unparsed, interval, stages, reloadSeconds, driftRows, driftSeconds, ignore } = flags;
  return { absent, unparsed, interval, stages, reloadSeconds, driftRows, driftSeconds, ignore };
}

/** Aborts on SIGTERM or Ctrl-C, which ask a service to finish its work. A second one ends it at once. */
export function stopSignal(): AbortSignal {
  const stopping = new AbortController();
  for (const [name, code] of STOP_SIGNALS) {
    process.on(name, () => (stopping.signal.aborted ? process.exit(code) : stopping.abort()));
  }
  return stopping.signal;
}

export function reloadOnHangUp(live: LiveModel): void {
  // On a terminal, SIGHUP means that it was closed, and must still end the process.
  if (!process.stderr.isTTY) process.on('SIGHUP', () => void live.reload());
}
