// The ways in which an event can leave: those of OpenLineage's transports that need no other system's client.
import { appendFile, writeFile } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { quote } from '@autopipe/core/internal';
import { createSender, type TlsFiles } from '../sender.js';
import { sectionOf, sectionsOf, setting, textOf, textsOf, type Section } from './config.js';

/** Sends one event's JSON. */
export type Transport = (json: string) => Promise<void>;

/** What a collector that hangs may add to a job, for each of its two events. */
const TIMEOUT_SECONDS = 3;

function required(config: Section, key: string): string {
  const value = textOf(config, key);
  if (value === undefined) throw new Error(`its transport has no ${key}`);
  return value;
}

function authorization(config: Section, url: URL): string | undefined {
  const auth = sectionOf(config, 'auth');
  const type = textOf(auth, 'type');
  if (type === 'api_key') return `Bearer ${required(auth, 'apiKey')}`;
  if (type !== undefined) throw new Error(`Autopipe has no auth of the type ${quote(type)}, only api_key`);
  if (url.username === '') return undefined;
  return `Basic ${Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString('base64')}`;
}

function tlsOf(config: Section): TlsFiles | undefined {
  const files = sectionOf(config, 'sslContext');
  const tls = {
    insecure: textOf(config, 'verify')?.toLowerCase() === 'false',
    caFile: textOf(files, 'caCertPath'),
    clientCertFile: textOf(files, 'clientCertPath'),
    clientKeyFile: textOf(files, 'clientKeyPath'),
  };
  return Object.values(tls).some(Boolean) ? tls : undefined;
}

function http(config: Section): Transport {
  const url = new URL(required(config, 'url'));
  const endpoint = textOf(config, 'endpoint') ?? 'api/v1/lineage';
  url.pathname = `${url.pathname.replace(/\/+$/, '')}/${endpoint.replace(/^\/+/, '')}`;
  const headers: Record<string, string> = { 'content-type': 'application/json', ...textsOf(config, 'customHeaders') };
  const login = authorization(config, url);
  if (login !== undefined) headers.authorization = login;
  url.username = url.password = '';
  const compresses = textOf(config, 'compression') === 'gzip';
  if (compresses) headers['content-encoding'] = 'gzip';
  // `fetch` would repeat the value in its refusal.
  if (Object.values(headers).some((value) => /[^ -~]/.test(value))) {
    throw new Error('a key or header is not plain ASCII');
  }
  const timeoutMs = Math.ceil(1000 * Number(setting(config, 'timeout') ?? TIMEOUT_SECONDS));
  const send = createSender(tlsOf(config), process.env);
  return async (json) => {
    const body = compresses ? gzipSync(json) : json;
    const response = await send(url.href, { method: 'POST', headers, body, signal: AbortSignal.timeout(timeoutMs) });
    await response.body?.cancel();
    if (!response.ok) throw new Error(`${url.origin} answered ${response.status}`);
  };
}

function file(config: Section): Transport {
  const path = textOf(config, 'location') ?? required(config, 'logFilePath');
  if (textOf(config, 'append')?.toLowerCase() === 'true') return (json) => appendFile(path, `${json}\n`);
  return (json) =>
    writeFile(`${path}-${new Date().toISOString().replace(/[-:Z]/g, '')}-${process.hrtime.bigint()}.json`, `${json}\n`);
}

/** Each part gets every event, whatever becomes of the others. */
function composite(config: Section): Transport {
  const parts = sectionsOf(config, 'transports').map((part) => async (json: string) => transportOf(part)(json));
  return async (json) => {
    const outcomes = await Promise.allSettled(parts.map((send) => send(json)));
    const failed = outcomes.find((outcome) => outcome.status === 'rejected');
    if (failed) throw failed.reason;
  };
}

const transports = new Map<string, (config: Section) => Transport>([
  ['http', http],
  ['async_http', http],
  ['file', file],
  ['composite', composite],
  // Standard output belongs to the job's results.
  ['console', () => (json) => Promise.resolve(void process.stderr.write(`${json}\n`))],
  ['noop', () => () => Promise.resolve()],
]);

export function transportOf(config: Section): Transport {
  const type = required(config, 'type');
  const create = transports.get(type);
  if (create) return create(config);
  throw new Error(`Autopipe has no transport of the type ${quote(type)}, only ${[...transports.keys()].join(', ')}`);
}
