// What a real server cannot be made to do on demand. interop/mlflow has the rest.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listFiles } from '@autopipe/storage/internal';
import { expect, test } from 'vitest';
import { mlflowTracker } from '../index.js';
import { scratchTracking, scriptedServer } from '../scratch.fixture.js';

const client = (uri, env = {}) => mlflowTracker({ uri, env: { MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR: '0.001', ...env } });
const ping = (uri, env = {}) => client(uri, env).setStatus('r', 'FINISHED');

test('429 and 5xx are retried until they pass', async () => {
  const { uri, requests } = await scriptedServer((_, count) => [[429, 500, 502, 503][count - 1] ?? 200]);
  await ping(uri);
  expect(requests).toHaveLength(5);
});

test('retries have a limit, and a refusal is not retried', async () => {
  for (const [status, body, tries] of [
    [503, 'busy', 3],
    [400, 'no', 1],
    [401, '', 1],
    [503, 'run with `--no-serve-artifacts`', 1],
  ]) {
    const { uri, requests } = await scriptedServer(() => [status, body]);
    await expect(ping(uri, { MLFLOW_HTTP_REQUEST_MAX_RETRIES: '2' })).rejects.toThrow(`answered ${status}`);
    expect(requests).toHaveLength(tries);
  }
});

test('each wait is at least twice the last, or what Retry-After asks', async () => {
  const times = [];
  const { uri } = await scriptedServer((_, count) => {
    times.push(performance.now());
    return count < 4 ? [500] : count === 4 ? [429, '', { 'retry-after': '1' }] : [200];
  });
  await ping(uri, { MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR: '0.03' });
  [30, 60, 120, 1000].forEach((least, at) => expect(times[at + 1] - times[at]).toBeGreaterThan(least - 5));
});

test('an error that is not JSON is still readable', async () => {
  const page = '<html><style>h1 {}</style><body>\n<h1>Bad\u001b gateway</h1> <p>upstream is down</p></body></html>';
  const { uri } = await scriptedServer((_, count) => [[403, 200][count - 1], page]);
  await expect(ping(uri)).rejects.toThrow(
    /answered 403 to runs\/update: Bad gateway upstream is down .*--allowed-hosts/,
  );
  await expect(ping(uri)).rejects.toThrow(/did not answer as MLflow does.* Bad gateway upstream is down$/);
});

test('a server that opens by asking for a long wait is taken to be down', async () => {
  const { uri, requests } = await scriptedServer(() => [503, 'maintenance', { 'retry-after': '600' }]);
  await expect(ping(uri)).rejects.toThrow('maintenance');
  expect(requests).toHaveLength(1);
});

test('a server that never answers is given up on', async () => {
  const { uri } = await scriptedServer(() => undefined);
  await expect(ping(uri, { MLFLOW_HTTP_REQUEST_TIMEOUT: '0.2' })).rejects.toThrow('no answer in');
});

test('lists are paged to the end, past an empty page', async () => {
  const run = (id) => ({ info: { run_id: id, experiment_id: '1', status: 'FINISHED' } });
  const { uri } = await scriptedServer(({ url, body }) => {
    const page = Number(
      body ? (JSON.parse(body).page_token ?? 0) : new URLSearchParams(url.split('?')[1]).get('page_token'),
    );
    const lists = {
      runs: [run(`r${page}`)],
      experiments: [{ experiment_id: String(page + 1), name: `e${page}` }],
      metrics: [{ key: 'm', value: page, step: page }],
      registered_models: [{ name: `n${page}` }],
      model_versions: [{ name: `n${page}`, version: '1' }],
    };
    return [200, { ...(page !== 1 && lists), next_page_token: page < 2 ? String(page + 1) : '' }];
  });
  expect(await client(uri).listRuns()).toMatchObject([{ id: 'r0' }, { id: 'r2' }]);
  expect(await client(uri).metricHistory('r', 'm')).toMatchObject([{ value: 0 }, { value: 2 }]);
  expect(await client(uri).listVersions()).toMatchObject([{ name: 'n0' }, { name: 'n2' }]);
});

test('losing the race to create an experiment is no failure', async () => {
  const answers = [
    [404, { error_code: 'RESOURCE_DOES_NOT_EXIST', message: '' }],
    [400, { error_code: 'RESOURCE_ALREADY_EXISTS', message: '' }],
    [200, { experiment: { experiment_id: '7', name: 'e' } }],
    [200, { run: { info: { run_id: 'r' } } }],
  ];
  const { uri, requests } = await scriptedServer((_, count) => answers[count - 1]);
  expect(await client(uri, { MLFLOW_EXPERIMENT_NAME: 'e' }).createRun()).toBe('r');
  expect(JSON.parse(requests[3].body).experiment_id).toBe('7');
});

test('credentials come from the address, the variables or the file, and a password wins over a token', async () => {
  const { uri, requests } = await scriptedServer(() => [200]);
  const HOME = scratchTracking();
  mkdirSync(join(HOME, '.mlflow'));
  writeFileSync(
    join(HOME, '.mlflow', 'credentials'),
    '[mlflow]\nmlflow_tracking_username = f\nmlflow_tracking_password = g\n',
  );
  await ping(uri, { MLFLOW_TRACKING_TOKEN: 't' });
  await ping(uri, { MLFLOW_TRACKING_TOKEN: 't', MLFLOW_TRACKING_USERNAME: 'u', MLFLOW_TRACKING_PASSWORD: 'p' });
  await ping(uri.replace('//', '//a:b%40c@'));
  await ping(`${uri}/prefix/`, { HOME });
  const basic = (login) => `Basic ${btoa(login)}`;
  expect(requests.map(({ headers }) => headers.authorization)).toEqual([
    'Bearer t',
    basic('u:p'),
    basic('a:b@c'),
    basic('f:g'),
  ]);
  expect(requests[3].url).toBe('/prefix/api/2.0/mlflow/runs/update');
});

test('a secret that the server repeats does not reach the message', async () => {
  const { uri } = await scriptedServer(({ headers }) => [401, `Refused ${headers.authorization} hunter2hunter2`]);
  const tracker = client(uri.replace('//', '//me:hunter2hunter2@'));
  await expect(tracker.getRun('r')).rejects.toThrow('Refused Basic [hidden] [hidden]');
  expect(tracker.uri).toBe(uri);
});

test('artifacts on another host get no credentials, and its listing cannot leave the folder', async () => {
  const { uri, requests } = await scriptedServer(({ url, headers }) => {
    const artifact_uri = `mlflow-artifacts://${headers.host.replace('127.0.0.1', 'localhost')}/1/r`;
    return [200, url.includes('runs/get') ? { run: { info: { artifact_uri } } } : { files: [{ path: '../../x' }] }];
  });
  const folder = await client(uri, { MLFLOW_TRACKING_TOKEN: 't' }).artifacts('r');
  await expect(listFiles(folder)).rejects.toMatchObject({ code: 'bad-path' });
  expect(requests.map(({ headers }) => headers.authorization)).toEqual(['Bearer t', undefined]);
});

test('settings that cannot work are refused by name', () => {
  expect(() => client('postgresql://me:pw@db/mlflow')).toThrow('is "postgresql://db/mlflow", but Autopipe needs');
  expect(() => client('http://127.0.0.1', { MLFLOW_HTTP_REQUEST_TIMEOUT: 'soon' })).toThrow(
    'MLFLOW_HTTP_REQUEST_TIMEOUT',
  );
  expect(() => client('http://127.0.0.1', { MLFLOW_TRACKING_AWS_SIGV4: 'true' })).toThrow('need Python');
});
