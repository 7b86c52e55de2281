// interop/mlflow/lineage.test.ts checks the same events with OpenLineage's own client.
import { resolve } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { withLineage } from '../index.js';
import { scriptedServer } from '../scratch.fixture.js';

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
