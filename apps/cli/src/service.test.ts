import { writeFileSync } from 'node:fs';
import { beforeAll, expect, test, vi } from 'vitest';
import { commandLine, example } from './cli.fixture.js';

const { run, start, path } = commandLine({ KAFKA_BOOTSTRAP: '' });
const eventually = (check) => vi.waitFor(check, { timeout: 100_000, interval: 20 });
const RIDE = '{"rideId": 9007199254740993, "city": "FR", "distanceKm": 7.5, "hour": 9}';
let price;

beforeAll(async () => {
  await run(['train', example('rides.csv'), '--target', 'price', '--model', 'linear', '--folds', '0']);
  [{ prediction: price }] = JSON.parse(
    (await run(['predict', 'price.autopipe', '-', '--json'], 'city,distanceKm,hour\nFR,7.5,9\n')).stdout,
  );
});

test('stream scores standard input, names bad lines, and loads no Kafka client', async () => {
  const flags = ['stream', 'price.autopipe', '--pass', 'rideId', '--output-field', 'price_pred'];
  const input = `${RIDE}\n\n{"city": "FR"}\n${RIDE}\n`;
  const { code, stdout, stderr } = await commandLine({ NODE_DEBUG: 'esm' }).run(
    flags.with(1, path('price.autopipe')),
    input,
  );
  expect([code, stdout]).toEqual([0, `{"rideId":9007199254740993,"price_pred":${price}}\n`.repeat(2)]);
  expect(stderr).toMatch(/^error \(missing-column\): line 3: /m);
  const loaded = (name) => stderr.includes(name);
  expect([loaded('kafka/dist'), loaded('platformatic'), loaded('fastify')]).toEqual([true, false, false]);
  expect((await run([...flags, '--strict'], input)).code).toBe(1);
});

test('stream answers a line while its input is still open, and ends on SIGTERM', async () => {
  const { child, printed, done } = start(['stream', 'price.autopipe', '--no-pass']);
  child.stdin.write(`${RIDE}\n`);
  await eventually(() => expect(printed.stdout).toBe(`{"prediction":${price}}\n`));
  child.kill('SIGTERM');
  expect((await done).code).toBe(0);
});

test('serve takes a token from a file, reloads on SIGHUP and drains on SIGTERM', async () => {
  writeFileSync(path('token'), 'open-sesame\n');
  const { child, printed, done } = start(['serve', 'price.autopipe', '--port', '0', '--token-file', 'token', '--json']);
  try {
    const { url } = await eventually(() => JSON.parse(printed.stdout));
    const ask = (authorization) =>
      fetch(`${url}/invocations`, {
        method: 'POST',
        headers: { 'content-type': 'application/json', authorization },
        body: `{"instances":[${RIDE}]}`,
      });
    expect((await ask('')).status).toBe(401);
    child.kill('SIGHUP');
    await eventually(() => expect(printed.stderr).toContain('"reloaded"'));
    expect(await (await ask('Bearer open-sesame')).json()).toEqual({ predictions: [price] });
  } finally {
    child.kill('SIGTERM');
  }
  expect(await done).toMatchObject({ code: 0, stderr: expect.stringMatching(/Draining[^]*Stopped/) });
});

test.each([
  [['serve', '--port', '70000'], 'at most 65535'],
  [['serve', '--timeout', '0'], 'must be above 0'],
  [['stream', '--from', 'a'], 'both --from and --to'],
  [['stream', '--exactly-once'], '--exactly-once is for Kafka'],
  [['stream', '--from', 'a', '--to', 'b'], 'KAFKA_BOOTSTRAP'],
])('%j is bad usage', async ([command, ...flags], message) => {
  expect(await run([command, 'price.autopipe', ...flags])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});
