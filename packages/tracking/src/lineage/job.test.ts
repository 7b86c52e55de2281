// interop/mlflow/lineage.test.ts checks the same events with OpenLineage's own client.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { withLineage } from '../index.js';
import { scratchTracking, scriptedServer } from '../scratch.fixture.js';

afterEach(() => void vi.unstubAllEnvs());

async function collector(answer = () => [201]) {
  const server = await scriptedServer(answer);
  vi.stubEnv('OPENLINEAGE_URL', server.uri);
  return { ...server, events: () => server.requests.map(({ body }) => JSON.parse(body)) };
}

test('a job starts and completes, with what it learned of its data', async () => {
  const { events, requests } = await collector();
  vi.stubEnv('OPENLINEAGE_API_KEY', 'key');
  const uri = 's3a://key:secret@lake/loans/';
  const schema = [{ name: 'age', type: 'int32' as const }];
  await withLineage({ name: 'score', inputs: [{ uri }] }, (job) => {
    job.input({ uri, schema, version: '7' });
    job.output({ uri: 'out.csv', rows: 3 });
  });
  const input = { namespace: 's3://lake', name: 'loans' };
  expect(events()).toMatchObject([
    { eventType: 'START', job: { namespace: 'autopipe', name: 'score' }, inputs: [input] },
    {
      eventType: 'COMPLETE',
      run: { runId: events()[0].run.runId },
      inputs: [{ ...input, facets: { schema: { fields: schema }, version: { datasetVersion: '7' } } }],
      outputs: [{ namespace: 'file', name: resolve('out.csv'), outputFacets: { outputStatistics: { rowCount: 3 } } }],
    },
  ]);
  expect(requests[0]).toMatchObject({ url: '/api/v1/lineage', headers: { authorization: 'Bearer key' } });
});

test('a job that throws fails, and says why without its secrets', async () => {
  const { events } = await collector();
  const error = new Error('Cannot read https://host/a?signature=1');
  await expect(withLineage({ name: 'score' }, () => Promise.reject(error))).rejects.toBe(error);
  expect(events()[1]).toMatchObject({
    eventType: 'FAIL',
    run: { facets: { errorMessage: { message: 'Cannot read https://host/a' } } },
  });
});

test.each(['refuses', 'is down', 'hangs', 'is misspelled'])(
  'a collector that %s does not fail the job',
  async (fault) => {
    const server = await collector((_, count) => (fault === 'hangs' && count === 1 ? undefined : [500]));
    if (fault === 'is down') server.close();
    if (fault === 'is misspelled') vi.stubEnv('OPENLINEAGE_URL', 'not a url');
    const onNotice = vi.fn();
    expect(await withLineage({ name: 'score', onNotice }, () => 42)).toBe(42);
    expect(onNotice.mock.calls).toMatchObject([[{ code: 'lineage-failed' }]]);
  },
);

test('the settings file wins over the variables, and a composite transport reaches every part', async () => {
  const { uri, requests, events } = await collector();
  const folder = scratchTracking();
  const log = join(folder, 'events.jsonl');
  const transports = { disk: { type: 'file', log_file_path: log, append: true }, web: { type: 'http', url: uri } };
  const config = { transport: { type: 'composite', transports }, filters: [{ type: 'regex', regex: 'probe' }] };
  writeFileSync(join(folder, 'openlineage.yml'), JSON.stringify(config));
  vi.stubEnv('OPENLINEAGE_URL', '');
  vi.stubEnv('OPENLINEAGE_CONFIG', join(folder, 'openlineage.yml'));
  vi.stubEnv('OPENLINEAGE__TRANSPORT__TYPE', 'kafka');
  vi.stubEnv('OPENLINEAGE__TRANSPORT__TRANSPORTS__WEB__AUTH', '{"type": "api_key", "api_key": "key"}');
  for (const name of ['probe.1', 'score']) await withLineage({ name, onNotice: expect.fail }, () => undefined);
  expect(events().map(({ job }) => job.name)).toEqual(['score', 'score']);
  expect(requests[0].headers.authorization).toBe('Bearer key');
  expect(readFileSync(log, 'utf8')).toBe(requests.map(({ body }) => `${body}\n`).join(''));
});

test.each([
  ['OPENLINEAGE__TRANSPORT__TYPE', 'kafka', 'no transport of the type "kafka"'],
  ['OPENLINEAGE__TRANSPORT__TYPE', 'http', 'has no url'],
  ['OPENLINEAGE_CONFIG', 'absent.yml', 'absent.yml'],
])('%s=%s is told of once, and fails no job', async (name, value, reason) => {
  vi.stubEnv(name, value);
  const onNotice = vi.fn();
  expect(await withLineage({ name: 'score', onNotice }, () => 42)).toBe(42);
  expect(onNotice.mock.calls).toEqual([[{ code: 'lineage-failed', message: expect.stringContaining(reason) }]]);
});
