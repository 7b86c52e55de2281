// Downloads from moto through a relay that resets connections, as a network does.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { Frame, readTable, writeTable } from '@autopipe/sdk';
import { s3Store } from '@autopipe/storage-s3';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { startS3 } from '../tools/s3.js';

const server = await startS3();
afterAll(() => server.stop());
const direct = s3Store({ endpoint: server.endpoint });
const uri = (key) => `s3://${server.bucket}/${key}`;

/** `onGet` hears each GET's number, and may return after how many bytes to cut its answer off. */
async function relayed(onGet, withoutHeaders = []) {
  const gets = [];
  const relay = createServer(async (request, response) => {
    const cut = request.method === 'GET' ? await onGet(gets.push(request.headers)) : undefined;
    const headers = Object.fromEntries(
      Object.entries(request.headers).filter(([name]) => !withoutHeaders.includes(name)),
    );
    const [answer] = await once(
      request.pipe(forward(server.endpoint + request.url, { method: request.method, headers })),
      'response',
    );
    const body = await buffer(answer);
    response.writeHead(answer.statusCode, answer.headers);
    if (cut === undefined || cut >= body.length) response.end(body);
    else response.write(body.subarray(0, cut), () => response.destroy());
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void relay.close().closeAllConnections());
  return { store: s3Store({ endpoint: `http://127.0.0.1:${relay.address().port}` }), gets };
}

const content = randomBytes(3_000_000);

test('a download goes on by range after each of many resets', async () => {
  await direct.write(uri('reset'), content);
  const { store, gets } = await relayed(() => 400_000);
  expect(content.equals(await buffer(store.stream(uri('reset'))))).toBe(true);
  expect(gets.length).toBeGreaterThanOrEqual(8);
  expect(gets.at(-1)).toMatchObject({
    range: expect.stringMatching(/^bytes=2\d{6}-$/),
    'if-match': expect.stringMatching(/^"\w+"$/),
  });
  expect(content.subarray(5, 1_000_005).equals(await store.read(uri('reset'), { start: 5, end: 1_000_005 }))).toBe(
    true,
  );
});

test('a server that ignores the range gives no byte twice', async () => {
  await direct.write(uri('whole'), content);
  const { store } = await relayed((count) => (count === 1 ? 400_000 : undefined), ['range']);
  expect(content.equals(await store.read(uri('whole')))).toBe(true);
});

test.each([[[]], [['if-match']]])('an object replaced during a reset is not mixed (without %j)', async (ignored) => {
  const key = uri(`replaced-${ignored.length}`);
  await direct.write(key, content);
  const { store } = await relayed(async (count) => {
    if (count === 1) return 400_000;
    await direct.write(key, randomBytes(content.length), { overwrite: true });
  }, ignored);
  await expect(store.read(key)).rejects.toMatchObject({ code: 'changed-file' });
});

test('a connection that never brings anything fails in the end', async () => {
  await direct.write(uri('hopeless'), content);
  const { store } = await relayed((count) => (count === 1 ? 400_000 : 0));
  await expect(store.read(uri('hopeless'))).rejects.toMatchObject({ code: 'service-failed' });
});

test('a table replaced between two of its ranges is not mixed', async () => {
  const key = uri('table.parquet');
  const write = (value) => writeTable(key, Frame.fromColumns({ x: [value, value + 1] }), { s3: direct });
  await write(0.5);
  const { store } = await relayed(async (count) => void (count === 2 && (await write(7.5))));
  await expect(readTable(key, { s3: store })).rejects.toMatchObject({ code: 'changed-file' });
  expect((await readTable(key, { s3: store })).values('x')).toEqual([7.5, 8.5]);
});

test('checking that an object can be written leaves nothing, and finds a missing bucket', async () => {
  await direct.checkWritable(uri('checked'));
  expect(await direct.stat(uri('checked'))).toBeUndefined();
  expect(await (await fetch(`${server.endpoint}/${server.bucket}?uploads`)).text()).not.toContain('<UploadId>');
  await expect(direct.checkWritable('s3://no-such-bucket/x')).rejects.toThrow(/bucket .* does not exist/);
});
