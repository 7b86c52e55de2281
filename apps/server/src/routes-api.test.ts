// Clients rely on routes, so they stay for good. `routes-report.txt` lists them, so that a change shows in review.
import { expect, test } from 'vitest';
import { fares, start } from './server.fixture.js';

test('the routes match their API report, and each of them answers', async () => {
  const server = await start((await fares(3)).model);
  const { paths } = (await server.get('/openapi.json')).body;
  const lines = [];
  for (const [path, methods] of Object.entries(paths)) {
    for (const [method, { parameters = [], requestBody, responses }] of Object.entries(methods)) {
      const route = `${method.toUpperCase()} ${path}`;
      expect([404, 405], route).not.toContain((await fetch(server.url + path, { method })).status);
      lines.push(
        route,
        ...parameters.map(({ name }) => `${route} ?${name}`),
        ...Object.keys(requestBody?.content ?? {}).map((type) => `${route} takes ${type}`),
        ...Object.keys(responses).map((status) => `${route} answers ${status}`),
      );
    }
  }
  await expect(`${lines.sort().join('\n')}\n`).toMatchFileSnapshot('../routes-report.txt');
});
