// Clients rely on routes, so they stay for good. `routes-report.txt` lists them, so that a change shows in review.
import { expect, test } from 'vitest';
import { routeLines } from './routes.js';

test('the routes match their API report', async () => {
  await expect(`${routeLines().sort().join('\n')}\n`).toMatchFileSnapshot('../routes-report.txt');
});
