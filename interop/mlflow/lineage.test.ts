import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { withLineage } from '@autopipe/tracking';
import { clusterDatasetName } from '@autopipe/tracking/internal';
import { expect, test, vi } from 'vitest';
import { scratchTracking, scriptedServer } from '../../packages/tracking/src/scratch.fixture.js';
import { python } from '../tools/processes.js';

test("OpenLineage's own classes take our events, and write them back the same", async () => {
  scratchTracking();
  const { uri, requests } = await scriptedServer(() => [201]);
  vi.stubEnv('OPENLINEAGE_URL', uri);
  vi.stubEnv('OPENLINEAGE_PARENT_ID', `airflow/nightly.score/${randomUUID()}`);
  vi.stubEnv('OPENLINEAGE_ROOT_PARENT_ID', `airflow/nightly/${randomUUID()}`);
  vi.stubEnv('OPENLINEAGE__TAGS__RUN__TEAM', 'risk');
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
  expect(Object.keys(events[3].run.facets)).toEqual(['parent', 'errorMessage', 'tags']);

  const spoiled = [{ run: { runId: '7' } }, { eventTime: 'today' }, { job: { name: 'x' } }].map((change) => ({
    ...events[0],
    ...change,
  }));
  const script = join(import.meta.dirname, 'check_lineage.py');
  const rebuilt = JSON.parse(await python('lineage', [script, JSON.stringify([...events, ...spoiled])]));
  expect(rebuilt).toMatchObject([...events, ...spoiled.map(() => expect.any(String))]);
});

test("datasets on a cluster have the names that OpenLineage's own classes give them", async () => {
  const catalog = {
    metastore: 'thrift://meta:9083,thrift://spare:9083',
    warehouse: 'hdfs://name:8020/warehouse',
    fileSystem: 'hdfs://name:8020',
    database: 'default',
  };
  const cases = {
    'table:bank.applications': "Hive('meta', '9083', 'bank', 'applications')",
    'table:spark_catalog.Bank.`loans`': "Hive('meta', '9083', 'bank', 'loans')",
    'table:loans': "Hive('meta', '9083', 'default', 'loans')",
    '/data/loans/': "HDFS('name', '8020', '/data/loans')",
    'hdfs:///data/loans': "HDFS('name', '8020', '/data/loans')",
    'hdfs://other:9000/loans': "HDFS('other', '9000', '/loans')",
    'file:/mnt/loans': "LocalFileSystem('/mnt/loans')",
    's3a://lake/a/loans/': "S3('lake', 'a/loans')",
    'gs://lake/loans': "GCS('lake', 'loans')",
    'abfss://raw@acme.dfs.core.windows.net/loans': "ABFSS('raw', 'acme', 'loans')",
  };
  const script = `import json
from openlineage.client.naming.dataset import *
print(json.dumps([{'namespace': one.get_namespace(), 'name': one.get_name()} for one in [${Object.values(cases).join()}]]))`;
  expect(Object.keys(cases).map((uri) => clusterDatasetName(uri, catalog))).toEqual(
    JSON.parse(await python('lineage', ['-c', script])),
  );
});
