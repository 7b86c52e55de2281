// Spark's connection string: sc://HOST:PORT/;KEY=VALUE;…
import { AutopipeError } from '@autopipe/core';

export interface Address {
  /** `HOST:PORT`. It is the only part that a message or a record may show. */
  readonly authority: string;
  readonly isLoopback: boolean;
  readonly tls: boolean;
  readonly token?: string;
  readonly userId: string;
  readonly userAgent: string;
  readonly maxMessageBytes: number;
  readonly headers: readonly (readonly [name: string, value: string])[];
}

const DEFAULT_PORT = 15002;
const DEFAULT_MESSAGE_BYTES = 128 * 2 ** 20;
const FORM = /^sc:\/\/(\[[\da-f:.]+\]|[\w.-]+)(?::(\d{1,5}))?\/?(?:;(.*))?$/i;
const HEADER_VALUE = /^[ -~]*$/;

/** It never repeats the string, in which a slip may have put the token anywhere. */
const refuse = (problem: string): AutopipeError =>
  new AutopipeError('bad-param', `The engine ${problem}`, { param: 'engine' });

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw refuse('has a setting with a stray %. Write it as %25.');
  }
}

function settingsOf(text: string): Map<string, string> {
  const pairs = text.split(';').filter((pair) => pair !== '');
  return new Map(
    pairs.map((pair) => {
      const [, key, value] = /^([\w.-]+)=(.*)$/.exec(pair) ?? [];
      if (!key) throw refuse('has a setting that is not KEY=VALUE.');
      return [key.toLowerCase(), decoded(value)];
    }),
  );
}

export function parseAddress(engine: string, env: NodeJS.ProcessEnv = process.env): Address {
  const [, host, port = String(DEFAULT_PORT), rest = ''] = (FORM.exec(engine) ?? []) as (string | undefined)[];
  if (!host || Number(port) < 1 || Number(port) > 65535) {
    throw refuse('must be written as sc://HOST:PORT, or sc://HOST:PORT/;token=TOKEN;use_ssl=true.');
  }
  const settings = settingsOf(rest);
  const take = (key: string): string | undefined => {
    const value = settings.get(key);
    settings.delete(key);
    return value;
  };
  if (settings.has('session_id')) {
    throw refuse('cannot have a session_id: each job sets up a session of its own, and releases it.');
  }
  const given = take('token') ?? env.SPARK_CONNECT_AUTHENTICATE_TOKEN;
  const token = given === '' ? undefined : given;
  const ssl = take('use_ssl')?.toLowerCase();
  if (ssl !== undefined && ssl !== 'true' && ssl !== 'false') throw refuse('must have use_ssl=true or use_ssl=false.');
  const isLoopback = /^(localhost|127(\.\d{1,3}){3}|\[::1\])$/i.test(host);
  const isExposed = token !== undefined && !isLoopback;
  if (isExposed && ssl === 'false') {
    throw refuse('would send its token to another machine without TLS. Leave out use_ssl=false.');
  }
  const maxMessageBytes = Number(take('grpc_max_message_size') ?? DEFAULT_MESSAGE_BYTES);
  if (!Number.isInteger(maxMessageBytes) || maxMessageBytes < 1 || maxMessageBytes >= 2 ** 31) {
    throw refuse('must have a grpc_max_message_size in bytes, under 2 GB.');
  }
  const userId = take('user_id') ?? env.USER ?? 'autopipe';
  const userAgent = take('user_agent') ?? 'autopipe';
  if ([...settings.keys()].some((key) => key.endsWith('-bin'))) throw refuse('cannot have a binary header.');
  if (![token ?? '', ...settings.values()].every((value) => HEADER_VALUE.test(value))) {
    throw refuse('has a token or a header that is not plain ASCII.');
  }
  const tls = ssl === 'true' || isExposed;
  return {
    authority: `${host}:${port}`,
    isLoopback,
    tls,
    token,
    userId,
    userAgent,
    maxMessageBytes,
    headers: [...settings],
  };
}
