// `fetch` with certificates and proxies. Node's own takes neither, so undici, which it is made from, is loaded for them.
import { readFile } from 'node:fs/promises';
import { AutopipeError } from '@autopipe/core';
import { messageOf } from '@autopipe/core/internal';
import type { Dispatcher } from 'undici';
import { proxyFor, type Env } from './proxy.js';

export interface TlsFiles {
  readonly insecure: boolean;
  readonly caFile?: string;
  readonly clientCertFile?: string;
  /** By default, the key is in the certificate's file. */
  readonly clientKeyFile?: string;
}

export type Send = (url: string, request: RequestInit) => Promise<Response>;

async function readPem(file: string | undefined): Promise<Buffer | undefined> {
  if (file === undefined) return undefined;
  return readFile(file).catch((error: unknown) => {
    throw new AutopipeError('service-failed', `Cannot read a certificate: ${messageOf(error)}.`, { file });
  });
}

async function createDispatcher(tls: TlsFiles | undefined, proxy: URL | undefined): Promise<Dispatcher> {
  const { Agent, ProxyAgent } = await import('undici');
  const ca = await readPem(tls?.caFile);
  const cert = await readPem(tls?.clientCertFile);
  const key = (await readPem(tls?.clientKeyFile)) ?? cert;
  const connect = { ca, cert, key, rejectUnauthorized: !tls?.insecure };
  if (!proxy) return new Agent({ connect });
  // Most proxies open tunnels only to port 443, so plain HTTP is forwarded instead.
  return new ProxyAgent({ uri: proxy.href, requestTls: connect, proxyTls: { ca }, proxyTunnel: false });
}

export function createSender(tls: TlsFiles | undefined, env: Env): Send {
  const dispatchers = new Map<string | undefined, Promise<Dispatcher>>();
  return async (url, request) => {
    const proxy = proxyFor(new URL(url), env);
    if (!tls && !proxy) return fetch(url, request);
    const dispatcher = dispatchers.get(proxy?.href) ?? createDispatcher(tls, proxy);
    dispatchers.set(proxy?.href, dispatcher);
    const send = (await import('undici')).fetch as unknown as Send;
    return send(url, { ...request, dispatcher: await dispatcher } as RequestInit);
  };
}
