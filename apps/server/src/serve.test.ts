import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Frame, pipeline, promoteModel, registerModel, saveModel, vectorAssembler } from '@autopipe/sdk';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { accessOf } from './access.js';
import { fares, rideAt, rides, start } from './server.fixture.js';

const { model } = await fares(3);
const dearer = await fares(103);
const folder = mkdtempSync(join(tmpdir(), 'autopipe-server-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));
const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 20 });
const ride = { city: 'FR', km: 1 };

/** Sends the head of a request, and leaves the body to the caller. */
async function halfSent(url, length) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').setEncoding('utf8');
  let text = '';
  socket.on('data', (part) => (text += part));
  socket.write(
    `POST /predict HTTP/1.1\r\nHost: test\r\nExpect: 100-continue\r\nContent-Type: application/json\r\nContent-Length: ${length}\r\n\r\n`,
  );
  const answer = once(socket, 'close').then(() => text);
  await once(socket, 'data');
  return { socket, answer };
}

describe('access', () => {
  test('is from this machine only, unless there is a token or leave to do without', async () => {
    expect((await start(model)).url).toMatch(/^http:\/\/127\.0\.0\.1:/);
    for (const host of ['localhost', '127.8.0.1', '::1']) expect(accessOf({ host }).host).toBe(host);
    for (const host of ['0.0.0.0', '::', '', '127.0.0.1.example']) {
      expect(() => accessOf({ host })).toThrow('allowAnonymous: true');
      expect([accessOf({ host, token: 't' }).host, accessOf({ host, allowAnonymous: true }).host]).toEqual([
        host,
        host,
      ]);
    }
    expect(() => accessOf({ token: '' })).toThrow('not empty');
  });

  test('needs the token everywhere but on health checks and the empty page', async () => {
    const { get, post, log } = await start(model, { token: 'open-sesame', logLevel: 'debug' });
    for (const route of ['/ping', '/health', '/version', '/']) expect((await get(route)).status).toBe(200);
    expect((await get('/')).body).not.toContain('city');
    for (const route of ['/model', '/model/', '/drift', '/metrics', '/openapi.json'])
      expect((await get(route)).status).toBe(401);
    for (const authorization of ['', 'Bearer ', 'Bearer open', 'Bearer open-sesame2', 'Basic open-sesame']) {
      const { status, headers } = await post('/invocations', { inputs: [ride] }, { authorization });
      expect([status, headers.get('www-authenticate')]).toEqual([401, 'Bearer']);
    }
    expect((await post('/predict', ride, { authorization: 'bearer open-sesame' })).status).toBe(200);
    expect(log.join()).not.toContain('sesame');
  });

  test('fails plainly on a port that is taken', async () => {
    const port = Number(new URL((await start(model)).url).port);
    await expect(start(model, { port })).rejects.toThrow('it is in use');
  });
});

describe('limits', () => {
  test('on size and rows give 413, and state the limit', async () => {
    const { post } = await start(model, { maxBodyBytes: 1000, maxRows: 3 });
    expect((await post('/predict', rides(3))).status).toBe(200);
    expect(await post('/predict', rides(4))).toMatchObject({
      status: 413,
      body: { message: expect.stringContaining('limit is 3 rows') },
    });
    expect((await post('/invocations', `city,km\n${'FR,1\n'.repeat(4)}`, { 'content-type': 'text/csv' })).status).toBe(
      413,
    );
    expect(await post('/predict', { ...ride, note: 'x'.repeat(20_000_000) })).toMatchObject({
      status: 413,
      body: { message: expect.stringContaining('1,000 bytes') },
    });
  });

  test('on time give 408, for a body that never ends and for scoring that takes too long', async () => {
    const { url, post, live } = await start(model, { timeoutSeconds: 1 });
    expect(await (await halfSent(url, 100)).answer).toMatch(/HTTP\/1.1 408[^]*limit of 1 second/);
    vi.spyOn(live.loaded, 'score').mockImplementation(
      () => (Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2), { prediction: 1 }),
    );
    expect(await post('/predict', rides(1000))).toMatchObject({
      status: 408,
      body: { message: expect.stringContaining('fewer rows') },
    });
  });
});

test('a health check is answered in the middle of a large batch', async () => {
  const { post, get, live } = await start(model);
  await get('/ping');
  const score = live.loaded.score.bind(live.loaded);
  let scored = 0;
  let check;
  // Rows are slow until the check is answered, so it can finish first only if it is let in between them.
  let answered = false;
  live.loaded.score = (row) => {
    check ??= get('/health').then(({ status }) => ((answered = true), { status, scored }));
    if (!answered && scored % 20 === 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    scored++;
    return score(row);
  };
  expect((await post('/predict', rides(50_000))).body.predictions).toHaveLength(50_000);
  expect((await check).status).toBe(200);
  expect((await check).scored).toBeLessThan(50_000);
});

test('closing answers the request under way, and takes no new one', async () => {
  const { url, close, get } = await start(model);
  const body = JSON.stringify(ride);
  const { socket, answer } = await halfSent(url, body.length);
  const closed = close();
  await eventually(() => expect(get('/ping')).rejects.toThrow());
  socket.write(body);
  expect(await answer).toMatch(/200 OK[^]*connection: close[^]*"prediction":/i);
  await closed;
});

test('closing lets a slow client read all of a large answer', async () => {
  const { url, close, get, live } = await start(model);
  live.loaded.score = () => ({ prediction: 'x'.repeat(30_000) });
  const response = await fetch(`${url}/predict`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(rides(1000)),
  });
  const closed = close();
  await eventually(() => expect(get('/ping')).rejects.toThrow());
  await sleep(200);
  expect((await response.json()).predictions).toHaveLength(1000);
  await closed;
});

test('metrics and drift follow the latest rows, and the log holds none of their values', async () => {
  const { post, get, log, live } = await start(model, { driftRows: 1000, logLevel: 'debug' });
  await post('/predict', rides(20_000));
  await post('/predict?drift=false', rides(500, { km: 900 }));
  expect((await get('/drift')).body).toMatchObject({ drifted: false, rows: 1000 });
  await post('/predict', rides(300, { city: 'zanzibar' }));
  await post('/predict?zanzibar', { city: 'FR', km: 'zanzibar', zanzibar: 1 });
  await post('/predict', '{"zanzibar');
  await post('/predict', { zanzibar: 1 });
  await get('/zanzibar');
  live.loaded.score = () => {
    throw new TypeError('cannot read\n    at zanzibar');
  };
  expect(await post('/predict', ride)).toMatchObject({
    status: 500,
    body: { message: expect.not.stringContaining('zanzibar') },
  });

  const { columns } = (await get('/drift')).body;
  expect(columns).toMatchObject([
    { name: 'city', drifted: true, unseenRate: 0.3, unseenValues: ['zanzibar'] },
    { name: 'km', drifted: false },
  ]);
  await get('/metrics');
  const metrics = (await get('/metrics')).body;
  expect(metrics.split('\n')).toEqual(
    expect.arrayContaining([
      'autopipe_rows_total 20800',
      'autopipe_unseen_values_total{column="city"} 300',
      'autopipe_errors_total{code="bad-value"} 1',
      'autopipe_request_duration_seconds_count{route="/predict",status="200"} 3',
      'autopipe_drifted{target="target"} 1',
      'autopipe_column_drifted{column="city",role="input"} 1',
      'autopipe_column_drifted{column="km",role="input"} 0',
    ]),
  );
  expect(log.map((line) => JSON.parse(line))).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ level: 'warn', code: 'drift', msg: expect.stringContaining('"city"') }),
      expect.objectContaining({ code: 'bad-value', row: 1, field: 'km' }),
      expect.objectContaining({
        level: 'error',
        frames: expect.arrayContaining([expect.stringContaining('serve.test.ts')]),
      }),
    ]),
  );
  expect(log.join() + metrics).not.toContain('zanzibar');
});

test('drift in an ignored column is not reported, and a misspelt one is refused', async () => {
  const { post, get } = await start(model, { ignore: ['km'] });
  await post('/predict', rides(600, { km: 900 }));
  expect((await get('/drift')).body).toMatchObject({ drifted: false, ignored: ['km'], columns: [{ name: 'city' }] });
  await post('/predict', rides(600, { city: 'IT' }));
  expect((await get('/drift')).body.drifted).toBe(true);
  await expect(start(model, { ignore: ['kms'] })).rejects.toThrow('"km"');
});

describe('reloading', () => {
  test('follows a promotion with no failed request, and keeps the old model if the new one cannot serve', async () => {
    vi.stubEnv('AUTOPIPE_TRACKING_DIR', folder);
    const features = await pipeline([vectorAssembler({ inputCols: ['km'], outputCol: 'features' })]).fit(
      Frame.fromRows([rideAt(1)]),
    );
    for (const each of [model, dearer.model, features]) await registerModel('fares', each);
    const promote = (version) => promoteModel('fares', { version, alias: 'champion' });
    await promote(1);
    const { post, get, log } = await start('models:/fares@champion', { reloadSeconds: 0.02 });
    const answers = [];
    let asking = true;
    const clients = [1, 1, 3000].map(async (count) => {
      while (asking) {
        const { status, body } = await post('/invocations', { dataframe_records: Array(count).fill(ride) });
        answers.push(`${status} ${[...new Set(body.predictions.map(Math.round))].join()}`);
      }
    });
    await eventually(() => expect(answers).toContain('200 5'));
    await promote(2);
    await eventually(() => expect(answers).toContain('200 105'));
    await promote(3);
    await eventually(async () =>
      expect((await get('/model')).body.reloadError).toContain('models:/fares/3 did not load'),
    );
    asking = false;
    await Promise.all(clients);
    expect(new Set(answers)).toEqual(new Set(['200 5', '200 105']));
    expect((await get('/model')).body).toMatchObject({ source: 'models:/fares@champion', uri: 'models:/fares/2' });
    expect(log.filter((line) => line.includes('reload-failed'))).toHaveLength(1);
    await promote(1);
    await eventually(async () => expect((await post('/predict', ride)).body.prediction).toBeCloseTo(5));
    expect((await get('/model')).body.reloadError).toBeUndefined();
    expect((await get('/metrics')).body).toContain('autopipe_reloads_total{outcome="loaded"} 2');
  });

  test('follows a file that is replaced, but not one that is damaged', async () => {
    const file = join(folder, 'fares.autopipe');
    await saveModel(file, model);
    const { post, live } = await start(file, { reloadSeconds: 0.02 });
    writeFileSync(file, dearer.model.toBytes().subarray(0, 200));
    expect(await live.reload()).toBe(false);
    expect((await post('/predict', ride)).body.prediction).toBeCloseTo(5);
    await saveModel(file, dearer.model);
    await eventually(async () => expect((await post('/predict', ride)).body.prediction).toBeCloseTo(105));
  });
});

describe('cors', () => {
  const origin = 'https://app.example.com';
  const allowed = ({ headers }) => headers.get('access-control-allow-origin');

  test('lets only the named origins call, and read a refusal too', async () => {
    const { url, post } = await start(model, { cors: [`${origin}/`], token: 'secret' });
    const asking = { 'access-control-request-method': 'POST', 'access-control-request-headers': 'authorization' };
    const preflight = await fetch(`${url}/predict`, { method: 'OPTIONS', headers: { origin, ...asking } });
    expect([preflight.status, allowed(preflight)]).toEqual([204, origin]);
    expect(preflight.headers.get('access-control-allow-headers')).toBe('authorization');
    const refused = await post('/predict', ride, { origin });
    expect([refused.status, allowed(refused), refused.headers.get('vary')]).toEqual([401, origin, 'Origin']);
    expect(allowed(await post('/predict', ride, { origin: `${origin}.test` }))).toBeNull();
  });

  test('is off by default, open with *, and refuses what is no origin', async () => {
    expect(allowed(await (await start(model)).post('/predict', ride, { origin }))).toBeNull();
    expect(allowed(await (await start(model, { cors: '*' })).post('/predict', ride, { origin }))).toBe('*');
    for (const cors of ['app.example.com', 'localhost:3000', `${origin}/app`, 'https://*.example.com', 'null', '']) {
      await expect(start(model, { cors })).rejects.toThrow('takes an origin');
    }
  });
});
