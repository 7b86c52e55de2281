import type { LiveModel, Model, Notice } from '@autopipe/sdk';
import { Follower } from '@autopipe/sdk/internal/serving';
import { pino, type Logger } from 'pino';
import { accessOf, originsOf } from './access.js';
import { createApp } from './app.js';
import { ByteBudget } from './budget.js';
import type { ModelAnswer } from './model-answer.js';
import { addMonitoring } from './monitoring.js';
import { openApiDocument } from './openapi.js';
import { limitsOf, type Limits, type ServeOptions } from './options.js';
import { addPage } from './page/route.js';
import { addScoring } from './scoring.js';

export interface Server {
  readonly url: string;
  readonly live: LiveModel;
  /** Stops taking connections, and resolves once the requests under way are answered. */
  close(): Promise<void>;
}

const GOOD_NEWS = new Set(['reloaded', 'no-drift']);

function describeModel({ loaded, source, reloadError }: Follower, limits: Limits): ModelAnswer {
  const { uri, loadedAt, facts, watchesDrift } = loaded;
  return { source, uri, loadedAt: loadedAt.toISOString(), reloadError, ...facts, drift: watchesDrift, limits };
}

function createLogger({ logLevel = 'info', log = process.stderr }: ServeOptions): Logger {
  const formatters = { level: (level: string): object => ({ level }) };
  return pino({ level: logLevel, base: null, formatters, timestamp: pino.stdTimeFunctions.isoTime }, log);
}

/** Serves a model, or the one at a path or URI, over HTTP. The default port is 5000, as it is for MLflow. */
export async function serve(model: string | Model, options: ServeOptions = {}): Promise<Server> {
  const access = accessOf(options);
  const limits = limitsOf(options);
  const budget = new ByteBudget(options.maxBytesInFlight, limits);
  const origins = originsOf(options.cors);
  const logger = createLogger(options);
  function onNotice(notice: Notice): void {
    logger[GOOD_NEWS.has(notice.code) ? 'info' : 'warn']({ code: notice.code }, notice.message);
    options.onNotice?.(notice);
  }
  const live = await Follower.start(model, { ...options, onNotice });
  const app = createApp({
    ...access,
    limits,
    origins,
    logger,
    onAnswer: (route, status, seconds) => live.counts.countRequest(route, status, seconds),
    onError: (code) => live.counts.countError(code),
  });
  const document = (): object =>
    openApiDocument(describeModel(live, limits), {
      secured: access.token !== undefined,
      allRequired: options.absent !== 'missing',
    });
  addScoring(app.routes, live, limits, budget);
  addMonitoring(app.routes, live);
  addPage(app.routes);
  app.routes.get('/model', () => describeModel(live, limits));
  app.routes.get('/openapi.json', document);

  const listener = await app.listen(options.port ?? 5000).catch((error: unknown) => {
    live.close();
    throw error;
  });
  logger.info({ url: listener.url, model: live.uri, token: access.token !== undefined, ...limits }, 'Listening.');
  async function close(): Promise<void> {
    logger.info('Draining.');
    live.close();
    await listener.close();
    logger.info('Stopped.');
  }
  return { url: listener.url, live, close };
}
