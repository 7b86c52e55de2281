// interop/serve/load.test.ts puts the command under real load.
import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { fares, rides, start } from './server.fixture.js';

const { model } = await fares(3);
const CSV = { 'content-type': 'text/csv' };
const csvOf = (rows) => `city,km\n${'FR,1\n'.repeat(rows)}`;
const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 10 });

/** Sends a request's head, and resolves once the server has let it in. */
async function begin(url, lengthHeader) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').setEncoding('utf8');
  onTestFinished(() => void socket.destroy());
  socket.write(
    `POST /predict HTTP/1.1\r\nHost: test\r\nExpect: 100-continue\r\nContent-Type: text/csv\r\n${lengthHeader}\r\n\r\n`,
  );
  await once(socket, 'data');
  return socket;
}

test('a body beyond the budget gets 503, a small one still passes, and a client that goes gives its share back', async () => {
  const { url, post } = await start(model, { maxBodyBytes: 200_000, maxBytesInFlight: 200_000 });
  const holder = await begin(url, 'Content-Length: 200000');
  const { status, headers, body } = await post('/predict', csvOf(20_000), CSV);
  expect([status, headers.get('retry-after'), body.code]).toEqual([503, '1', 'busy']);
  expect((await post('/predict', rides(2))).status).toBe(200);
  holder.destroy();
  await eventually(async () => expect((await post('/predict', csvOf(20_000), CSV)).status).toBe(200));
});

test('every way in which a request can end gives its bytes back', async () => {
  const { post } = await start(model, { maxBodyBytes: 100_000, maxBytesInFlight: 100_000, maxRows: 19_995 });
  const large = csvOf(19_990);
  for (const [route, body, headers, status] of [
    ['/predict', large, {}, 400],
    ['/predict?drift=perhaps', large, CSV, 400],
    ['/predict', large, { 'content-type': 'text/csv; charset=latin1' }, 415],
    ['/predict', csvOf(19_998), CSV, 413],
    ['/predict', csvOf(30_000), CSV, 413],
    ['/model', large, CSV, 405],
    ['/invocations', large, CSV, 200],
    ['/invocations', large, CSV, 200],
  ]) {
    expect([route, (await post(route, body, headers)).status]).toEqual([route, status]);
  }
});

test('a body of no stated length is read whole, and held to the limit', async () => {
  const { url } = await start(model, { maxBodyBytes: 100_000 });
  const send = (rows) => {
    const body = ReadableStream.from(
      csvOf(rows)
        .match(/[^]{1,999}/g)
        .map((text) => Buffer.from(text)),
    );
    return fetch(`${url}/invocations`, { method: 'POST', headers: CSV, body, duplex: 'half' });
  };
  expect((await (await send(19_000)).json()).predictions).toHaveLength(19_000);
  expect((await send(21_000)).status).toBe(413);
});

test('a client that goes while its CSV is being read or is waiting has none of it scored', async () => {
  const { url, get, live } = await start(model, { maxRows: 1_000_000 });
  const score = vi.spyOn(live.loaded, 'score');
  const body = csvOf(900_000);
  for (let client = 0; client < 3; client++) (await begin(url, `Content-Length: ${body.length}`)).end(body).resume();
  await eventually(async () => expect((await get('/metrics')).body).toContain('errors_total{code="abandoned"} 3'));
  expect(score).not.toHaveBeenCalled();
});
