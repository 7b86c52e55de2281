// What every listener has: the token check, one form of error, a log without values, and draining.
import { STATUS_CODES, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { finished } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { AutopipeError, messageOf, version } from '@autopipe/sdk/internal';
import cors from '@fastify/cors';
import Fastify, { type FastifyInstance, type FastifyReply } from 'fastify';
import type { Logger } from 'pino';
import { bearerCheck, type Access } from './access.js';
import { drainer } from './drain.js';
import { describeFailure, foreseen } from './failures.js';
import type { Limits } from './options.js';
import { routeList } from './routes.js';

export interface AppOptions extends Access {
  readonly limits: Limits;
  /** The origins whose pages may call the server. */
  readonly origins?: readonly string[];
  readonly logger?: Logger;
  /** Throws if the health checks are to fail. */
  readonly checkHealth?: () => void;
  readonly onAnswer?: (route: string, status: number, seconds: number) => void;
  readonly onError?: (code: string) => void;
}

export interface Listener {
  readonly url: string;
  /** Stops taking connections, and resolves once the requests under way are answered. */
  close(): Promise<void>;
}

export interface App {
  readonly routes: FastifyInstance;
  listen(port: number): Promise<Listener>;
}

export const JSON_TYPE = 'application/json; charset=utf-8';
const OPEN_ROUTES = new Set(routeList.filter(({ isOpen }) => isOpen).map(({ path }) => path));
/** A client that keeps its connection busy gets this long to be told to go, so that no request meets a closed socket. */
const LINGER_MS = 250;
const REFUSED_BODY_MS = 2000;
/** About as long as a large request takes to leave room. */
const RETRY_AFTER_SECONDS = 1;
/** How long a browser may remember that it is allowed. Longer would delay a change of the origins. */
const PREFLIGHT_SECONDS = 600;

/** An error's message may quote a value. Its frames cannot. */
const framesOf = (error: unknown): string[] =>
  error instanceof Error
    ? (error.stack?.slice(error.stack.indexOf(error.message) + error.message.length).match(/(?<=^ +)at .*/gm) ?? [])
    : [];

/** A client that is cut off while it sends sees a broken pipe and no answer, so a refused body gets a moment to arrive. */
function afterBody(request: IncomingMessage, waitMs: number, answer: () => void): void {
  if (request.complete || request.method !== 'POST') answer();
  else finished(request.resume(), { signal: AbortSignal.timeout(waitMs) }, answer);
}

export function createApp(options: AppOptions): App {
  const { host, token, limits, origins = [], logger, checkHealth, onAnswer, onError } = options;
  const timeoutMs = Math.ceil(1000 * limits.timeoutSeconds);
  let draining = false;

  function fail(error: unknown, reply: FastifyReply): void {
    const { status, body } = describeFailure(foreseen(error, limits));
    const { code, row } = body;
    const route = reply.request.routeOptions.url;
    onError?.(code);
    if (status === 500) {
      logger?.error({ route, status, error: (error as Error).name, frames: framesOf(error) }, 'A request failed.');
    }
    // A field is logged only where it is the model's own name for an input.
    else {
      logger?.info(
        { route, status, code, row, field: /^(bad-value|missing-column)$/.test(code) ? body.field : undefined },
        'A request was refused.',
      );
    }
    if (status === 401) void reply.header('www-authenticate', 'Bearer');
    if (status === 503) void reply.header('retry-after', RETRY_AFTER_SECONDS);
    // A client that did nothing wrong must learn to try again, however long its body takes.
    const waitMs = code === 'busy' ? timeoutMs : REFUSED_BODY_MS;
    afterBody(reply.request.raw, waitMs, () => void reply.code(status).type(JSON_TYPE).send(JSON.stringify(body)));
  }

  // Fastify gets no logger, since its own lines hold URLs and parts of bodies.
  const routes = Fastify({
    bodyLimit: limits.maxBodyBytes,
    requestTimeout: timeoutMs,
    http: {
      requestTimeout: timeoutMs,
      headersTimeout: timeoutMs,
      connectionsCheckingInterval: Math.min(1000, timeoutMs),
    },
    return503OnClosing: false,
    forceCloseConnections: false,
    routerOptions: { ignoreTrailingSlash: true },
    frameworkErrors: (error, _request, reply) => fail(error, reply),
    clientErrorHandler(error, socket) {
      if (error.code !== 'ECONNRESET' && socket.writable) {
        const { status, body } = describeFailure(foreseen(error, limits));
        const text = JSON.stringify(body);
        onError?.(body.code);
        socket.write(
          `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}\r\nContent-Type: ${JSON_TYPE}\r\nContent-Length: ${Buffer.byteLength(text)}\r\nConnection: close\r\n\r\n${text}`,
        );
      }
      socket.destroy();
    },
  });
  routes.setErrorHandler((error, _request, reply) => fail(error, reply));
  routes.setNotFoundHandler((request, reply) => {
    const path = request.url.split('?')[0];
    const method = (['GET', 'POST'] as const).find((other) => routes.hasRoute({ method: other, url: path }));
    if (method) fail(new AutopipeError('wrong-method', `${path} takes ${method}.`), reply.header('allow', method));
    else fail(new AutopipeError('not-found', 'There is no such route.'), reply);
  });

  // This comes before the token's check, since a browser asks leave without the token and must be able to read a 401.
  if (origins.length > 0) {
    void routes.register(cors, {
      origin: origins.includes('*') ? '*' : [...origins],
      methods: ['GET', 'POST'],
      exposedHeaders: ['retry-after'],
      maxAge: PREFLIGHT_SECONDS,
      strictPreflight: false,
    });
  }
  if (token !== undefined) {
    const isAuthorized = bearerCheck(token);
    routes.addHook('onRequest', (request, _reply, done) => {
      if (OPEN_ROUTES.has(request.routeOptions.url ?? '') || isAuthorized(request.headers.authorization)) done();
      else done(new AutopipeError('unauthorized', 'Send the token in the header "Authorization: Bearer TOKEN".'));
    });
  }
  routes.addHook('onSend', (_request, reply, _payload, done) => {
    if (draining) void reply.header('connection', 'close');
    done();
  });
  const logsRequests = logger?.isLevelEnabled('debug');
  routes.addHook('onResponse', (request, reply, done) => {
    const route = request.routeOptions.url ?? 'other';
    const status = reply.statusCode;
    const ms = reply.elapsedTime;
    onAnswer?.(route, status, ms / 1000);
    if (logsRequests) logger?.debug({ method: request.method, route, status, ms }, 'Answered.');
    done();
  });

  for (const route of ['/ping', '/health']) {
    routes.get(route, (_request, reply) => {
      if (draining) throw new AutopipeError('stopping', 'The server is stopping.');
      checkHealth?.();
      void reply.type(JSON_TYPE).send('\n');
    });
  }
  routes.get('/version', (_request, reply) => void reply.type('text/plain; charset=utf-8').send(version));

  const endConnections = drainer(routes.server, 2 * timeoutMs);

  async function drain(): Promise<void> {
    draining = true;
    await sleep(LINGER_MS);
    await endConnections();
    await routes.close();
  }

  async function listen(port: number): Promise<Listener> {
    try {
      // For the name "localhost", Fastify would start a second server, which would not be drained.
      await routes.listen({ host: host.toLowerCase() === 'localhost' ? '127.0.0.1' : host, port });
    } catch (error) {
      const reason =
        (error as NodeJS.ErrnoException).code === 'EADDRINUSE'
          ? 'it is in use. Pass another, or 0 for any free one.'
          : messageOf(error);
      throw new AutopipeError(
        'service-failed',
        `Cannot listen on port ${port} of ${host}: ${reason}`,
        {},
        { cause: error },
      );
    }
    let closing: Promise<void> | undefined;
    const address = routes.server.address() as AddressInfo;
    return {
      url: `http://${host.includes(':') ? `[${host}]` : host}:${address.port}`,
      close: () => (closing ??= drain()),
    };
  }

  return { routes, listen };
}
