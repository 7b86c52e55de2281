import type { LiveModel } from '@autopipe/sdk';
import { AutopipeError, spellMessages } from '@autopipe/sdk/internal';
import type { FastifyInstance } from 'fastify';
import { accessOf } from './access.js';
import { createApp, type Listener } from './app.js';
import { asField } from './failures.js';
import { limitsOf, type ListenOptions } from './options.js';

export function addMonitoring(routes: FastifyInstance, live: LiveModel): void {
  routes.get('/metrics', async (_request, reply) =>
    reply.type('text/plain; version=0.0.4; charset=utf-8').send(await live.metrics()),
  );
  routes.get('/drift', () => {
    const report = live.drift();
    if (report) return spellMessages(report, asField);
    throw new AutopipeError(
      'no-baseline',
      'This model has no baseline to measure drift against. `withBaseline` gives it one.',
    );
  });
}

function checkProgress({ status }: LiveModel): void {
  if (!status?.stalled) return;
  throw new AutopipeError(
    'stalled',
    `The stream has made no progress since ${new Date(status.lastProgress).toISOString()}.`,
  );
}

/** Serves only `/metrics`, `/drift` and the health checks, for a model that scores a stream. The default port is 9464. */
export async function serveMetrics(live: LiveModel, options: ListenOptions = {}): Promise<Listener> {
  const app = createApp({
    ...accessOf(options),
    limits: limitsOf({ maxBodyBytes: 1024 }),
    checkHealth: () => checkProgress(live),
  });
  addMonitoring(app.routes, live);
  return app.listen(options.port ?? 9464);
}
