import { readFileSync, writeFileSync } from 'node:fs';
import { localTracker, promoteModel, readTable, registerModel, saveModel, streamKafka, train } from '@autopipe/sdk';
import { describe, expect, test } from 'vitest';
import { scriptedServer } from '../../packages/tracking/src/scratch.fixture.js';
import { eventually, examplePath } from '../tools/command.js';
import { USER } from './broker.fixture.js';
import { schemaCases } from './schemas.fixture.js';
import { keysOf, ride, rideAt, rides, setUp } from './scorers.fixture.js';

const setting = await setUp();
const { kafka, model, command, stream, caughtUp } = setting;

/** Scores a topic to its end, in this process. */
const scoreAll = (name, options = {}) =>
  streamKafka(model, {
    brokers: kafka.address,
    from: name,
    to: `${name}.out`,
    group: name,
    stopAtEnd: true,
    signal: AbortSignal.timeout(200_000),
    ...options,
  });

async function topicOf(name, messages, ...configs) {
  await kafka.create(name, 1, ...configs);
  await kafka.write(name, messages);
}

test('batch, HTTP and Kafka give identical numbers', async () => {
  const loans = await train(await readTable(examplePath('loans.csv')), { target: 'Approved', budget: 3, threads: 1 });
  await saveModel(kafka.path('loans.autopipe'), loans.model);
  const run = async (...args) => (await command.start(args).done).stdout;
  const lines = (await run('convert', examplePath('loans.csv'))).trimEnd().split('\n');
  const numbers = (rows) =>
    rows.map((row) => [
      row.prediction,
      row.probability_no ?? row.probabilities.no,
      row.probability_yes ?? row.probabilities.yes,
    ]);
  const batch = numbers(JSON.parse(await run('predict', 'loans.autopipe', examplePath('loans.csv'), '--json')));
  expect(batch).toHaveLength(2000);
  expect(new Set(batch.map(([, no]) => no)).size).toBeGreaterThan(100);

  const [url] = await command.start(['serve', 'loans.autopipe', '--port', '0']).says(/http:\/\/127\.0\.0\.1:\d+/);
  const post = async (route, type, body) =>
    (await (await fetch(url + route, { method: 'POST', headers: { 'content-type': type }, body })).json()).predictions;
  const csv = readFileSync(examplePath('loans.csv'));
  expect(numbers(await post('/predict', 'application/json', `[${lines.join()}]`))).toEqual(batch);
  expect(numbers(await post('/predict', 'text/csv', csv))).toEqual(batch);
  expect(await post('/invocations', 'text/csv', csv)).toEqual(batch.map(([name]) => name));

  await topicOf(
    'loans',
    lines.map((value) => ({ value })),
  );
  expect(await stream('loans', ['--stop-at-end'], {}, 'loans.autopipe').done).toMatchObject({ code: 0 });
  expect(numbers((await kafka.read('loans.out')).map(({ value }) => JSON.parse(value)))).toEqual(batch);
});

test.each(['gzip', 'snappy', 'lz4', 'zstd'])(
  'reads what Java compressed with %s, and writes what Java reads',
  async (codec) => {
    await kafka.create(codec);
    await kafka.write(codec, rides(3000), codec);
    // Where Node cannot write zstd, the broker does.
    await kafka.create(`${codec}.out`, 1, `compression.type=${codec === 'zstd' ? codec : 'producer'}`);
    expect(await scoreAll(codec, { compression: codec === 'zstd' ? 'lz4' : codec })).toEqual({
      scored: 3000,
      rejected: 0,
      skipped: 0,
    });
    expect(keysOf(await kafka.read(`${codec}.out`))).toEqual(keysOf(rides(3000)));
  },
);

describe('logging in', async () => {
  await topicOf('secured', rides(10));
  const password = { KAFKA_SASL_USERNAME: USER.name, KAFKA_SASL_PASSWORD: USER.password };
  const part = (claims) => Buffer.from(JSON.stringify(claims)).toString('base64url');
  const tokenFor = (seconds) =>
    `${part({ alg: 'none' })}.${part({ sub: USER.name, exp: Math.round(Date.now() / 1000) + seconds })}.`;
  const token = tokenFor(7200);
  const trusting = ['--tls-ca', 'cert.pem'];
  const attempt = (group, address, flags, env) =>
    stream('secured', ['--group', group, '--brokers', address, '--stop-at-end', ...flags], env).done;

  test.each([
    ['plain', password],
    ['scram-sha-256', password],
    ['scram-sha-512', password],
    ['oauthbearer', { KAFKA_SASL_TOKEN: token }],
  ])('with SASL %s over TLS', async (mechanism, env) => {
    const { stdout, stderr } = await attempt(
      mechanism,
      kafka.saslAddress,
      [...trusting, '--sasl', mechanism, '--exactly-once'],
      env,
    );
    expect(stdout, stderr).toContain('"scored": 10');
  });

  const oauth = [...trusting, '--sasl', 'oauthbearer'];

  test('with client credentials, asking for a new token as the broker asks for a new login', async () => {
    const { uri, requests } = await scriptedServer(({ headers }) =>
      headers.authorization === `Basic ${btoa('scorer:s%3Acret')}`
        ? [200, { access_token: token, expires_in: 2 }]
        : [401, { error: 'invalid_client', error_description: headers.authorization }],
    );
    const flags = [...oauth, '--sasl-token-url', uri, '--sasl-client-id', 'scorer', '--sasl-scope', 'a b'];
    const wrong = await attempt('granted', kafka.saslAddress, flags, { KAFKA_SASL_CLIENT_SECRET: 'wrong' });
    expect(wrong).toMatchObject({ code: 1, stderr: expect.stringContaining('(401, invalid_client)') });
    await topicOf('granted', rides(10));
    const scorer = stream('granted', [...flags, '--brokers', kafka.saslAddress], {
      KAFKA_SASL_CLIENT_SECRET: 's:cret',
    });
    await caughtUp('granted', scorer);
    const before = requests.length;
    await eventually(() => requests.length > before + 1);
    await kafka.write('granted', rides(10, 10));
    await caughtUp('granted', scorer);
    expect(requests.at(-1).body).toBe('grant_type=client_credentials&scope=a+b');
  });

  test('with a token file, which is read again, and with advice that fits an expired token', async () => {
    writeFileSync(kafka.path('token'), `${token}\n`);
    await topicOf('filed', rides(10));
    const scorer = stream('filed', [...oauth, '--sasl-token-file', 'token', '--brokers', kafka.saslAddress]);
    await caughtUp('filed', scorer);
    writeFileSync(kafka.path('token'), tokenFor(-3600));
    expect(await scorer.done).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/expired at .* whatever renews it/),
    });
    const { code, stderr } = await attempt('expired-token', kafka.saslAddress, oauth, {
      KAFKA_SASL_TOKEN: tokenFor(-3600),
    });
    expect([code, stderr]).toEqual([1, expect.stringMatching(/expired at .*--sasl-token-file/)]);
    expect(stderr).not.toContain('password');
  });

  test('with a client certificate', async () => {
    const { stdout, stderr } = await attempt('mutual', kafka.mutualAddress, [
      ...trusting,
      '--tls-cert',
      'cert.pem',
      '--tls-key',
      'key.pem',
    ]);
    expect(stdout, stderr).toContain('"scored": 10');
  });

  test('fails with advice, and never shows the password', async () => {
    const [wrong, untrusted, plain] = await Promise.all([
      attempt('wrong', kafka.saslAddress, [...trusting, '--sasl', 'plain'], {
        ...password,
        KAFKA_SASL_PASSWORD: 'wrong-horse',
      }),
      attempt('untrusted', kafka.saslAddress, ['--tls', '--sasl', 'plain'], password),
      attempt('no-tls', kafka.mutualAddress, []),
    ]);
    expect(wrong).toMatchObject({ code: 1, stderr: expect.stringContaining('the user name and the password') });
    expect(untrusted).toMatchObject({ code: 1, stderr: expect.stringContaining('--tls-ca') });
    expect(plain).toMatchObject({ code: 1, stderr: expect.stringContaining('needs TLS or SASL') });
    expect(wrong.stderr + untrusted.stderr).not.toContain('horse');
  });
});

test("scores only what the input's transactions committed, even where an aborted one spans fetches", async () => {
  await topicOf('transactional', [
    ...rides(10),
    'commit',
    ...rides(6000, 100_000),
    'abort',
    ...rides(10, 10),
    'commit',
    ...rides(5, 200_000),
    'abort',
    ...rides(10, 20),
    'commit',
  ]);
  await scoreAll('transactional', { exactlyOnce: true });
  expect(keysOf(await kafka.read('transactional.out'))).toEqual(keysOf(rides(30)));
  expect(await kafka.committed('transactional')).toBe(await kafka.end('transactional'));
});

test('keeps keys and headers, and dead-letters what the output topic would refuse', async () => {
  const padded = (at, length) => ({
    key: `ride-${at}`,
    value: JSON.stringify({ ...rideAt(at), note: 'x'.repeat(length) }),
  });
  const traced = { ...ride(0), headers: { traceparent: '00-ab', empty: null } };
  await topicOf(
    'fussy',
    [traced, { value: ride(1).value }, padded(2, 20_000), padded(3, 2_000_000), ...rides(1000, 4)],
    'max.message.bytes=3000000',
  );
  await kafka.create('fussy.out', 1, 'max.message.bytes=10000', 'cleanup.policy=compact');
  expect(await scoreAll('fussy', { deadLetter: 'fussy.failed' })).toEqual({ scored: 1001, rejected: 3, skipped: 0 });
  const output = await kafka.read('fussy.out');
  expect(keysOf(output)).toEqual(['ride-0', ...keysOf(rides(1000, 4))]);
  expect(output[0].headers).toEqual(traced.headers);
  const letters = (await kafka.read('fussy.failed')).map(({ value, headers }) => [
    headers['autopipe.offset'],
    headers['autopipe.error'],
    headers['autopipe.truncated'],
    value.length,
  ]);
  expect(letters).toEqual([
    ['1', 'missing-key', undefined, ride(1).value.length],
    ['2', 'limit-exceeded', undefined, padded(2, 20_000).value.length],
    ['3', 'limit-exceeded', 'true', 0],
  ]);
});

test('goes on from the earliest offset, and says so, when retention has passed the checkpoint', async () => {
  await topicOf('expired', rides(10));
  await scoreAll('expired');
  await kafka.write('expired', rides(20, 10));
  await kafka.trim('expired', 25);
  const notices = [];
  await scoreAll('expired', { onNotice: (notice) => notices.push(notice) });
  expect(notices).toContainEqual({ code: 'offset-reset', message: expect.stringMatching(/offset 10, .* from 25/) });
  expect(keysOf(await kafka.read('expired.out'))).toEqual(keysOf([...rides(10), ...rides(5, 25)]));
});

test('goes on from the end, and says so, when the checkpoint lies past it', async () => {
  await topicOf('overshot', rides(10));
  await scoreAll('overshot');
  await kafka.seek('overshot', 500);
  const notices = [];
  expect(await scoreAll('overshot', { onNotice: (notice) => notices.push(notice) })).toMatchObject({ scored: 0 });
  expect(notices).toContainEqual({ code: 'offset-reset', message: expect.stringMatching(/ends at 10, .* offset 500/) });
  await kafka.write('overshot', rides(5, 10));
  await scoreAll('overshot');
  expect(keysOf(await kafka.read('overshot.out'))).toEqual(keysOf(rides(15)));
});

test('stops before committing when nearly every record is refused, unless told to go on', async () => {
  await topicOf('renamed', [ride(0), ...rides(50).map(({ value }) => ({ value: value.replace('hour', 'time') }))]);
  await expect(scoreAll('renamed')).rejects.toMatchObject({
    code: 'mostly-rejected',
    message: expect.stringMatching(/^50 of .*"hour"/),
  });
  const written = [await kafka.end('renamed.out'), await kafka.end('renamed.out.dead-letter')];
  expect([...written, await kafka.committed('renamed')]).toEqual([0, 0, 0]);
  expect(await scoreAll('renamed', { maxRejectedShare: 1 })).toMatchObject({ scored: 1, rejected: 50 });
});

test('adds ranges when asked, and commits nothing for a model that has none', async () => {
  const options = { target: 'price', model: 'linear', folds: 2, threads: 1 };
  const linear = (await train(await readTable(examplePath('rides.csv')), options)).model;
  await saveModel(kafka.path('ranged.autopipe'), linear);
  await topicOf('ranged', rides(3));
  await expect(scoreAll('ranged', { interval: 0.9 })).rejects.toMatchObject({ code: 'no-interval' });
  await stream('ranged', ['--interval', '0.9', '--no-pass', '--stop-at-end'], {}, 'ranged.autopipe').done;
  const expected = [0, 1, 2].map((at) => linear.predict(rideAt(at), { interval: 0.9 }));
  expect(expected).toMatchObject((await kafka.read('ranged.out')).map(({ value }) => JSON.parse(value)));
  expect((await kafka.read('ranged.out'))[0].value).toContain('"prediction_high"');
});

describe('with a Schema Registry', () => schemaCases(setting, scoreAll));

test('starts at the latest offset only once', async () => {
  await topicOf('latest', rides(10));
  expect(await scoreAll('latest', { startAt: 'latest' })).toMatchObject({ scored: 0 });
  await kafka.write('latest', rides(5, 10));
  expect(await scoreAll('latest', { startAt: 'latest' })).toMatchObject({ scored: 5 });
});

test('names the topic that was probably meant', async () => {
  await kafka.create('rides_features');
  await expect(scoreAll('rides_featurs')).rejects.toMatchObject({
    code: 'not-found',
    message: expect.stringContaining('Did you mean "rides_features"?'),
  });
});

test('follows a promotion, finds new partitions, and publishes metrics and drift', async () => {
  const tracker = localTracker({ folder: kafka.path('.autopipe') });
  const linear = await train(await readTable(examplePath('rides.csv')), {
    target: 'price',
    model: 'linear',
    folds: 0,
    threads: 1,
  });
  for (const each of [model, linear.model]) await registerModel('rides', each, { tracker });
  await promoteModel('rides', { version: 1, alias: 'champion', tracker });
  await topicOf('live', [...rides(400), { key: 'gone', value: null }, { value: '{' }]);
  const scorer = stream('live', ['--metrics-port', '0', '--reload-seconds', '0.2'], {}, 'models:/rides@champion');
  const [url] = await scorer.says(/http:\/\/127\.0\.0\.1:\d+/);
  const metrics = await eventually(
    async () => /.*skipped_records_total 1.*/s.exec(await (await fetch(`${url}/metrics`)).text())?.[0],
  );
  for (const line of [
    'autopipe_rows_total 400',
    'autopipe_errors_total{code="bad-json"} 1',
    'autopipe_consumer_lag 0',
    'autopipe_column_drifted{column="city",role="input"} 1',
  ]) {
    expect(metrics).toContain(`\n${line}\n`);
  }
  const { columns } = await (await fetch(`${url}/drift`)).json();
  expect(columns.find(({ name }) => name === 'city').unseenValues).toContain('atlantis');
  await scorer.says(/Drift in .*"city"/);
  expect(scorer.printed.stderr).not.toContain('atlantis');

  await promoteModel('rides', { version: 2, alias: 'champion', tracker });
  await scorer.says(/Now scoring with models:\/rides\/2/);
  await kafka.grow('live', 3);
  await scorer.says(/Reading 3 partitions/);
  await kafka.write('live', rides(100, 400));
  await caughtUp('live', scorer);
  const output = (await kafka.read('live.out')).map(({ value }) => JSON.parse(value));
  expect(output.map(({ prediction }) => prediction)).toEqual(
    output.map((row, at) => (at < 400 ? model : linear.model).predict(row).prediction),
  );
  expect(output).toHaveLength(500);
});

test('takes one batch at a time from a backlog, and commits none before its output', async () => {
  await topicOf('backlog', rides(30_000));
  const stopping = new AbortController();
  const lags = [];
  function onBatch({ lag }) {
    if (lags.push(lag) === 2) stopping.abort();
  }
  const { scored } = await scoreAll('backlog', { onBatch, signal: stopping.signal });
  expect(scored).toBeLessThan(10_000);
  expect(lags.at(-1)).toBe(30_000 - scored);
  expect([await kafka.end('backlog.out'), await kafka.committed('backlog')]).toEqual([scored, scored]);
});
