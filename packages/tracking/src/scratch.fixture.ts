import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { onTestFinished, vi } from 'vitest';

/** A new folder, which is also where the test's runs go by default. */
export function scratchTracking() {
  const folder = mkdtempSync(join(tmpdir(), 'autopipe-tracking-'));
  vi.stubEnv('AUTOPIPE_TRACKING_DIR', folder);
  vi.stubEnv('MLFLOW_TRACKING_URI', '');
  onTestFinished(() => {
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true, force: true });
  });
  return folder;
}

/** A server that gives `answer`'s `[status, body, headers]`, or never answers if there is none. */
export async function scriptedServer(answer, create = createServer) {
  const requests = [];
  const server = create(async (request, response) => {
    const seen = { url: request.url, headers: request.headers, body: await text(request) };
    const [status, body = {}, headers] = answer(seen, requests.push(seen)) ?? [];
    if (status) response.writeHead(status, headers).end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => (server.closeAllConnections(), void server.close());
  onTestFinished(close);
  return { uri: `http://127.0.0.1:${server.address().port}`, requests, close };
}
