// The command under forty legal 10 MB requests at once. Nothing here is timed: it must stay bounded and keep answering.
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { readTable, saveModel, train } from '@autopipe/sdk';
import { afterAll, expect, test } from 'vitest';
import { commandIn, eventually, examplePath } from '../tools/command.js';
import { scratchFolder } from '../tools/processes.js';

const CLIENTS = 40;
const MOST_KILOBYTES = 512 * 1024;

const scratch = scratchFolder();
const command = commandIn(scratch.path);
afterAll(() => (command.stopAll(), scratch.remove()));

const table = await readTable(examplePath('loans.csv'));
const { model } = await train(table, {
  target: 'Approved',
  model: 'gbt',
  folds: 0,
  params: { maxIter: 20 },
  threads: 1,
});
await saveModel(join(scratch.path, 'loans.autopipe'), model);

const [header, ...lines] = readFileSync(examplePath('loans.csv'), 'utf8').trimEnd().split('\n');
const ROWS = 100_000;
const padding = 'x'.repeat(Math.max(0, Math.round(10e6 / ROWS - lines.join('\n').length / lines.length)));
const csv = Buffer.from(
  [`${header},padding`, ...Array.from({ length: ROWS }, (_, at) => `${lines[at % lines.length]},${padding}`)].join(
    '\n',
  ),
);

async function startServer() {
  const env = { NODE_OPTIONS: `--import=${pathToFileURL(join(import.meta.dirname, 'peak.fixture.js'))}` };
  const server = command.start(['serve', 'loans.autopipe', '--port', '0', '--timeout', '500'], env);
  const [url] = await server.says(/http:\/\/127\.0\.0\.1:\d+/);
  const send = () =>
    request(`${url}/invocations`, { method: 'POST', headers: { 'content-type': 'text/csv' }, agent: false });
  return { server, url, send, metrics: async () => (await fetch(`${url}/metrics`)).text() };
}

test('some are scored, the rest are told to come again, and memory stays under 512 MB', async () => {
  expect(csv.length).toBeGreaterThan(10e6);
  const { server, url, send } = await startServer();
  let unanswered = CLIENTS;
  const answers = Array.from({ length: CLIENTS }, async () => {
    const response = await new Promise((resolve, reject) =>
      send().on('response', resolve).on('error', reject).end(csv),
    );
    const body = JSON.parse(await text(response));
    unanswered--;
    return { status: response.statusCode, retryAfter: response.headers['retry-after'], body };
  });
  await Promise.race(answers);
  expect((await fetch(`${url}/health`)).status).toBe(200);
  expect(unanswered).toBeGreaterThan(0);

  const all = await Promise.all(answers);
  const batch = model.score(table).values('prediction');
  const scored = all.filter(({ status }) => status === 200);
  expect(scored.length).toBeGreaterThanOrEqual(6);
  for (const { body } of scored)
    expect([body.predictions.length, body.predictions.slice(-batch.length)]).toEqual([ROWS, batch]);
  const refused = all.filter(({ status }) => status !== 200);
  expect(refused).toMatchObject(refused.map(() => ({ status: 503, retryAfter: '1', body: { code: 'busy' } })));
  server.signal('SIGTERM');
  const { code, stderr } = await server.done;
  const peak = Number(/peak (\d+)/.exec(stderr)[1]);
  console.log(`${scored.length} scored, peak ${Math.round(peak / 1024)} MB`);
  expect([code, peak < MOST_KILOBYTES]).toEqual([0, true]);
});

test('clients that have gone cost no more work, and keep no stopped server alive', async () => {
  const { server, send, metrics } = await startServer();
  const gone = Array.from({ length: 6 }, () => {
    const client = send().on('error', () => undefined);
    return new Promise((resolve) => client.end(csv, () => resolve(client.socket.end())));
  });
  await Promise.all(gone);
  await eventually(async () => (await metrics()).includes('errors_total{code="abandoned"} 6'));
  expect(await metrics()).toContain('autopipe_rows_total 0');
  server.signal('SIGTERM');
  expect((await server.done).code).toBe(0);
});
