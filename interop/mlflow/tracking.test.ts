import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { listFiles } from '@autopipe/storage/internal';
import { s3Store } from '@autopipe/storage-s3';
import { mlflowTracker, withRun } from '@autopipe/tracking';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { commandLine, example } from '../../apps/cli/src/cli.fixture.js';
import { numbered, trackerContract } from '../../packages/tracking/src/contract.fixture.js';
import { factorAt, modelTimes } from '../../packages/tracking/src/models.fixture.js';
import { python } from '../tools/processes.js';
import { startS3 } from '../tools/s3.js';
import { mlflows, startMlflow } from './server.js';

const onNotice = ({ message }) => expect.fail(message);

describe.each(mlflows)('MLflow %s', (_version, tool) => {
  let server, tracker;
  beforeAll(async () => {
    server = await startMlflow(tool);
    tracker = mlflowTracker({ uri: server.uri, env: { MLFLOW_HTTP_REQUEST_TIMEOUT: '120' } });
  });
  afterAll(() => server?.stop());

  const post = async (path, body) => {
    const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
    return (await fetch(`${server.uri}/api/2.0/mlflow/${path}`, request)).json();
  };

  describe('contract', () => trackerContract(() => tracker));

  test("Python's client reads what we wrote, and we read what it wrote", async () => {
    const long = '😀 long '.repeat(2000);
    const id = await withRun({ tracker, name: 'ours', experiment: 'crédit', onNotice }, async (run) => {
      await run.logParams({ ...numbered(101, Number), long });
      await run.logMetrics({ ...numbered(1001, (n) => n + 0.5), 'recall_>50K': 0.25, 'recall_<50K': 0.75, nan: NaN });
      await run.logDataset({ uri: 's3://lake/loans', hash: 'ab'.repeat(32), schema: [{ name: 'día', type: 'date' }] });
      await run.logArtifact('notes/größe.txt', 'größe');
      await withRun({ name: 'candidate' }, () => undefined);
      await run.logModel(await modelTimes(2), { register: 'loans' });
      return run.id;
    });
    await tracker.setAlias('loans', 'champion', 1);
    await tracker.setStage('loans', 1, 'Production');

    const script = join(import.meta.dirname, 'read_back.py');
    const printed = await python(tool, [script, id, 'loans'], { MLFLOW_TRACKING_URI: server.uri });
    const { ownRun, logged, ...seen } = JSON.parse(printed.trim().split('\n').at(-1)!);
    const versions = [{ name: 'loans', version: expect.toBeOneOf([1, '1']) }];
    const asLogged = { name: 'model', status: 'READY', run: id, params: 102, linked: [true, true], versions };
    expect(logged).toEqual(tool === 'mlflow-2' ? undefined : asLogged);
    expect(seen).toEqual({
      name: 'ours',
      status: 'FINISHED',
      experiment: 'crédit',
      params: { ...numbered(101, String), long: expect.stringMatching(/^😀 long .*whole in the artifact long-values/) },
      metrics: { ...numbered(1001, (n) => `${n}.5`), recall__x003E_50K: '0.25', recall__x003C_50K: '0.75', nan: 'nan' },
      source: 's3://lake/loans',
      columns: ['día'],
      children: ['candidate'],
      notes: 'größe',
      long,
      flavors: ['autopipe'],
      inputs: [{ name: 'x', type: 'double', required: true }],
      stage: 'Production',
    });

    expect(await tracker.getRun(ownRun)).toMatchObject({
      name: 'from python',
      params: { depth: '4' },
      metrics: { nan: NaN, loss: 1 },
    });
    const { store, path } = await tracker.locate(`runs:/${ownRun}/notes/a.txt`);
    expect(Buffer.from(await store.read(path)).toString()).toBe('written in Python');
  });

  test('processes that create one experiment at once all succeed', async () => {
    const env = { ...process.env, MLFLOW_TRACKING_URI: server.uri, MLFLOW_EXPERIMENT_NAME: randomUUID() };
    const args = [
      '--input-type=module',
      '-e',
      `await (await import('@autopipe/tracking')).mlflowTracker().createRun()`,
    ];
    await Promise.all([1, 2].map(() => promisify(execFile)(process.execPath, args, { env, cwd: import.meta.dirname })));
    expect(await tracker.listRuns({ experiment: env.MLFLOW_EXPERIMENT_NAME })).toHaveLength(2);

    // Within one process both look before either creates, so the race is certain.
    const experiment = randomUUID();
    await Promise.all([1, 2].map(() => mlflowTracker({ uri: server.uri }).createRun({ experiment })));
    expect(await tracker.listRuns({ experiment })).toHaveLength(2);
  });

  test('what a cut-off upload left behind is not part of the next', async () => {
    const sparkFiles = async () => new Map([['data/part-new', new Uint8Array(1)]]);
    const id = await tracker.createRun();
    await tracker.logArtifact(id, 'model/sparkml/data/part-old', new Uint8Array(1));
    await mlflowTracker({ uri: server.uri, sparkFiles }).logModel(id, 'model', await modelTimes(2));
    expect(await listFiles(await tracker.locate(`runs:/${id}/model/sparkml`))).toMatchObject([
      { name: 'data/part-new' },
    ]);
  });

  test('a model with no Spark form is logged all the same, with a notice', async () => {
    const notices = [];
    const sparkFiles = () => Promise.reject(new Error('Spark has no Times.'));
    const id = await tracker.createRun();
    await mlflowTracker({ uri: server.uri, sparkFiles, onNotice: (notice) => notices.push(notice) }).logModel(
      id,
      'model',
      await modelTimes(2),
    );
    expect(notices).toEqual([{ code: 'no-spark-flavor', message: expect.stringContaining('Spark has no Times.') }]);
    expect(await factorAt(tracker, `runs:/${id}/model`)).toBe(2);
  });

  const env = { MLFLOW_TRACKING_URI: '', MLFLOW_EXPERIMENT_NAME: 'commands', MLFLOW_HTTP_REQUEST_TIMEOUT: '120' };
  const { run, json } = commandLine(env);

  test('the commands push a local run, then train, compare and promote on the server', async () => {
    const rides = example('rides.csv');
    const train = (...more) =>
      json(['train', rides, ...'--target price --model linear --folds 0 --register rides'.split(' '), ...more]);
    const local = await train();
    env.MLFLOW_TRACKING_URI = server.uri;
    const [pushed] = (await json(['runs', 'push'])).runs;
    expect(pushed).toMatchObject({ localId: local.runId, versions: [{ name: 'rides', version: 1 }] });
    const worse = await train('--param', 'regParam=100');
    const compared = await json(['runs', 'compare', pushed.id.slice(0, 8), worse.runId]);
    expect(compared.metrics['holdout.rmse']).toEqual([local.holdout.rmse, worse.holdout.rmse]);
    expect((await json(['runs', 'show', pushed.id])).artifacts).toEqual(
      expect.arrayContaining(['profile.json', 'model/conda.yaml']),
    );
    await tracker.setAlias('rides', 'best', 1);
    expect((await run(['models', 'promote', 'rides', '2', '--alias', 'best', '--gate', rides])).code).toBe(3);
  });

  test('a deleted experiment is named as such', async () => {
    await post('experiments/delete', await post('experiments/create', { name: 'gone' }));
    await expect(tracker.createRun({ experiment: 'gone' })).rejects.toThrow('"gone" was deleted');
  });

  test('artifacts on S3 go straight there', async ({ onTestFinished }) => {
    const s3 = await startS3();
    onTestFinished(() => s3.stop());
    const { experiment_id } = await post('experiments/create', {
      name: 's3',
      artifact_location: `s3://${s3.bucket}/mlflow`,
    });
    const env = { MLFLOW_EXPERIMENT_ID: experiment_id, MLFLOW_S3_ENDPOINT_URL: s3.endpoint };
    const direct = mlflowTracker({ uri: server.uri, env, s3: s3Store });
    const id = await withRun({ tracker: direct, onNotice }, async (run) => {
      await run.logModel(await modelTimes(4), { register: 'on-s3' });
      return run.id;
    });
    const files = await listFiles({
      store: s3Store({ endpoint: s3.endpoint }),
      path: `s3://${s3.bucket}/mlflow/${id}`,
    });
    expect(files.map(({ name }) => name)).toEqual(['artifacts/model/MLmodel', 'artifacts/model/model.autopipe']);
    expect(await factorAt(direct, 'models:/on-s3/1')).toBe(4);
  });
});
