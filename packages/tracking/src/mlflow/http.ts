import { setTimeout as sleep } from 'node:timers/promises';
import { AutopipeError } from '@autopipe/core';
import { messageOf } from '@autopipe/core/internal';
import { proxyFor } from '../proxy.js';
import { redact } from '../secrets.js';
import { createSender, type Send } from '../sender.js';
import type { Settings } from './settings.js';

interface Failure {
  readonly error: AutopipeError;
  /** How many more times it is worth trying. */
  readonly retries: number;
  /** The seconds that the server asked us to wait. */
  readonly wait?: number;
}

const LONGEST_WAIT_SECONDS = 30;
/** A transfer gets as long as this rate needs, on top of the timeout. */
const SLOWEST_BYTES_PER_SECOND = 100_000;

const codes: Partial<Record<string, string>> = {
  RESOURCE_DOES_NOT_EXIST: 'not-found',
  RESOURCE_ALREADY_EXISTS: 'exists',
  INVALID_PARAMETER_VALUE: 'bad-param',
};

const hints: Partial<Record<number, string>> = {
  401: 'Set MLFLOW_TRACKING_TOKEN, or MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD.',
  407: 'Give the proxy its login as http://USER:PASSWORD@HOST:PORT.',
  403: "Check your credentials, and that the server's --allowed-hosts names this host with its port.",
};

/** A server's answer that is no success. */
export class Refusal extends AutopipeError {
  readonly status: number;

  constructor(code: string, message: string, status: number) {
    super(code, message);
    this.status = status;
  }
}

function innermost(error: unknown): NodeJS.ErrnoException {
  return error instanceof Error && error.cause ? innermost(error.cause) : (error as NodeJS.ErrnoException);
}

/** MLflow's errors are JSON, but those of a proxy in front of it are HTML or plain text. */
function readError(body: string): { code?: string; message: string } {
  try {
    const { error_code, message } = JSON.parse(body) as { error_code?: string; message?: unknown };
    if (typeof message === 'string') return { code: error_code, message };
  } catch {
    // Read as text below.
  }
  return { message: body.slice(0, 20_000).replace(/<(script|style)\b.*?<\/\1>|<[^>]*>/gis, ' ') };
}

function secondsToWait(header: string | null): number | undefined {
  if (header === null) return undefined;
  const seconds = /^\d+$/.test(header) ? Number(header) : (Date.parse(header) - Date.now()) / 1000;
  return seconds >= 0 ? seconds : undefined;
}

/** Requests to an MLflow server, with its credentials, and retried while they may yet succeed. */
export class Http {
  readonly settings: Settings;
  readonly #send: Send;
  #hasAnswered = false;

  constructor(settings: Settings) {
    this.settings = settings;
    this.#send = createSender(settings.tls, settings.env);
  }

  async bytes(method: string, url: string, body?: Uint8Array | string): Promise<Uint8Array> {
    for (let attempt = 0; ; attempt++) {
      const outcome = await this.#attempt(method, url, body);
      if (outcome instanceof Uint8Array) return outcome;
      if (attempt >= Math.min(outcome.retries, this.settings.retries)) throw outcome.error;
      // The random share keeps clients that failed together from coming back together.
      const backoff = this.settings.backoff * 2 ** attempt * (1 + Math.random() / 4);
      await sleep(1000 * Math.min(LONGEST_WAIT_SECONDS, Math.max(outcome.wait ?? 0, backoff)));
    }
  }

  async json<T>(method: string, url: string, body?: object): Promise<T> {
    const text = new TextDecoder().decode(await this.bytes(method, url, body && JSON.stringify(body)));
    try {
      return JSON.parse(text) as T;
    } catch {
      const said = this.#readable(readError(text).message);
      const message = `${new URL(url).origin} did not answer as MLflow does. Is it a login page? It said: ${said}`;
      throw new AutopipeError('service-failed', message);
    }
  }

  async #attempt(method: string, url: string, body?: Uint8Array | string): Promise<Uint8Array | Failure> {
    const { timeout, firstTimeout } = this.settings;
    const seconds = (this.#hasAnswered ? timeout : firstTimeout) + (body?.length ?? 0) / SLOWEST_BYTES_PER_SECOND;
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(), seconds * 1000);
    try {
      const type = typeof body === 'string' ? 'application/json' : 'application/octet-stream';
      const headers = { ...this.#credentials(url), ...(body !== undefined && { 'content-type': type }) };
      const response = await this.#send(url, { method, headers, body: body as BodyInit, signal: controller.signal });
      const chunks: Uint8Array[] = [];
      for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
        chunks.push(chunk);
        timer.refresh();
      }
      const content = Buffer.concat(chunks);
      this.#hasAnswered ||= response.status < 500;
      return response.ok ? new Uint8Array(content) : this.#refusal(url, response, content.toString());
    } catch (error) {
      if (error instanceof AutopipeError) throw error;
      return this.#outage(url, error, controller.signal.aborted ? seconds : undefined);
    } finally {
      clearTimeout(timer);
    }
  }

  /** Anyone who may register a model can name any host as its source, and that host must not get our credentials. */
  #credentials(url: string): Settings['headers'] {
    const { hostname, protocol } = new URL(url);
    const trusted = [this.settings.tracking, this.settings.registry]
      .map((server) => new URL(server))
      .some((server) => server.hostname === hostname && (server.protocol === protocol || protocol === 'https:'));
    return trusted ? this.settings.headers : {};
  }

  #refusal(url: string, { status, statusText, headers }: Response, body: string): Failure {
    const { code, message } = readError(body);
    const { origin, pathname } = new URL(url);
    const call = pathname.replace(/^.*?\/api\/2\.0\/(?:mlflow\/)?/, '');
    const said = this.#readable(message) || statusText;
    const text = `MLflow at ${origin} answered ${status} to ${call}: ${said} ${hints[status] ?? ''}`.trim();
    const wait = secondsToWait(headers.get('retry-after'));
    // A server that has never answered, and asks for a long wait, is down.
    const isDown = !this.#hasAnswered && (wait ?? 0) * this.settings.retries > this.settings.firstTimeout;
    const isLasting = isDown || status === 501 || body.includes('--no-serve-artifacts');
    return {
      error: new Refusal(codes[code ?? ''] ?? 'service-failed', text, status),
      retries: (status === 408 || status === 429 || status >= 500) && !isLasting ? Infinity : 0,
      wait,
    };
  }

  #outage(url: string, error: unknown, waited?: number): Failure {
    const cause = innermost(error);
    const proxy = proxyFor(new URL(url), this.settings.env);
    const route = proxy ? ` through the proxy ${proxy.origin}` : '';
    const isTls = /CERT|TLS|SSL|SIGNATURE/.test(String(cause.code));
    const why = waited === undefined ? messageOf(cause) || String(cause.code) : `no answer in ${Math.ceil(waited)} s`;
    const hint = isTls ? ' MLFLOW_TRACKING_SERVER_CERT_PATH names a certificate to trust.' : '';
    const message = `Cannot reach MLflow at ${new URL(url).origin}${route}: ${this.#readable(why)}.${hint}`;
    // A server that has answered before is probably restarting. One that never has is probably down.
    const connectionRetries = this.#hasAnswered ? Infinity : 1;
    const retries = isTls || waited !== undefined ? 0 : connectionRetries;
    return { error: new AutopipeError('service-failed', message), retries };
  }

  #readable(text: string): string {
    const line = redact(text, this.settings.secrets)
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim();
    return line.length > 400 ? `${line.slice(0, 399)}…` : line;
  }
}
