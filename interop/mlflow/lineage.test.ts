import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { withLineage } from '@autopipe/tracking';
import { expect, test, vi } from 'vitest';
import { scratchTracking, scriptedServer } from '../../packages/tracking/src/scratch.fixture.js';
import { python } from '../tools/processes.js';

test("OpenLineage's own classes take our events, and write them back the same", async () => {
  scratchTracking();
  const { uri, requests } = await scriptedServer(() => [201]);
  vi.stubEnv('OPENLINEAGE_URL', uri);
  vi.stubEnv('OPENLINEAGE_PARENT_ID', `airflow/nightly.score/${randomUUID()}`);
  const schema = [{ name: 'age', type: 'int32' as const }];
  const options = {
    name: 'predict',
    inputs: [{ uri: 's3://lake/loans', schema, version: '7' }, { uri: 'models:/loans/3' }],
    outputs: [{ uri: 'scores.parquet', schema, rows: 3 }],
  };
  await withLineage(options, () => undefined);
  await expect(withLineage(options, () => Promise.reject(new Error('no rows')))).rejects.toThrow();
  const events = requests.map(({ body }) => JSON.parse(body));
  expect(events.map(({ eventType }) => eventType)).toEqual(['START', 'COMPLETE', 'START', 'FAIL']);
  expect(Object.keys(events[3].run.facets)).toEqual(['parent', 'errorMessage']);

  const spoiled = [{ run: { runId: '7' } }, { eventTime: 'today' }, { job: { name: 'x' } }].map((change) => ({
    ...events[0],
    ...change,
  }));
  const script = join(import.meta.dirname, 'check_lineage.py');
  const rebuilt = JSON.parse(await python('lineage', [script, JSON.stringify([...events, ...spoiled])]));
  expect(rebuilt).toMatchObject([...events, ...spoiled.map(() => expect.any(String))]);
});
