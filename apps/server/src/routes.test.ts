import { expect, test } from 'vitest';
import { routeLines, routeList } from './routes.js';
import { ranged, start } from './server.fixture.js';

test('the list of routes is what the server answers, and what its OpenAPI document describes', async () => {
  const { get, post } = await start(await ranged(), { token: 'secret' });
  for (const { method, path, isOpen } of routeList) {
    const ask = (headers) =>
      method === 'GET' ? get(path, headers) : post(path, 'city,km\nFR,1\n', { ...headers, 'content-type': 'text/csv' });
    expect([path, (await ask({})).status]).toEqual([path, isOpen ? 200 : 401]);
    expect([path, (await ask({ authorization: 'Bearer secret' })).status]).toEqual([path, 200]);
  }
  const { paths } = (await get('/openapi.json', { authorization: 'Bearer secret' })).body;
  const described = Object.entries(paths).flatMap(([path, item]) => {
    const route = `${item.post ? 'POST' : 'GET'} ${path}`;
    return [route, ...(item.post?.parameters ?? []).map(({ name }) => `${route}?${name}`)];
  });
  // A regression model has no class to name.
  expect([...described, 'GET /', 'GET /openapi.json', 'POST /predict?class'].sort()).toEqual(routeLines().sort());
});
