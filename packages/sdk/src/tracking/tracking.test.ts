import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { listFiles } from '@autopipe/storage/internal';
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import * as sdk from '../index.js';

let folder;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'autopipe-sdk-'));
  vi.stubEnv('AUTOPIPE_TRACKING_DIR', folder);
  vi.stubEnv('MLFLOW_TRACKING_URI', '');
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true, force: true });
});

async function listen(handler) {
  const server = createServer(handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { server, uri: `http://127.0.0.1:${server.address().port}` };
}

describe('training', () => {
  const people = sdk.Frame.fromRows(
    Array.from({ length: 200 }, (_, n) => ({
      age: 20 + ((n * 7) % 40),
      pay: ((n * 7) % 40) + (n % 13) > 25 ? '>50K' : '<50K',
    })),
  );
  const options = { target: 'pay', model: 'linear', folds: 2, threads: 1 } as const;
  const train = (settings = {}) =>
    sdk.trackTraining({ source: 's3://lake/people', target: 'pay', options, ...settings }, (job) => {
      job.input({ uri: 's3://lake/people', schema: people.schema, rows: 200, hash: 'abc', version: '4' });
      job.report('report.html', '<p>');
      return sdk.train(people, options);
    });

  test('a run holds the params, scores, data, candidates, profile, report and model', async () => {
    const { result, runId, version } = await train({ register: 'pay' });
    const { holdout, candidates, evaluation } = result.report;
    const tracker = sdk.defaultTracker();
    expect(await tracker.getRun(runId)).toMatchObject({
      status: 'FINISHED',
      params: {
        target: 'pay',
        model: 'linear',
        folds: '2',
        task: 'binary',
        validation: 'stratified',
        metric: 'logLoss',
      },
      metrics: {
        'holdout.logLoss': holdout.logLoss,
        'recall_>50K': evaluation.classes.find(({ name }) => name === '>50K').recall,
        'recall_<50K': evaluation.classes.find(({ name }) => name === '<50K').recall,
      },
      datasets: [{ uri: 's3://lake/people', hash: 'abc', version: '4', rows: 200 }],
    });
    const scores = (await tracker.listRuns({ parentId: runId })).map(({ metrics }) => metrics['validation.logLoss']);
    expect(scores.sort()).toEqual(candidates.map(({ score }) => score).sort());
    expect(scores).not.toEqual([]);
    const files = await listFiles(await tracker.artifacts(runId));
    expect(files.map(({ name }) => name)).toEqual([
      'model/model.autopipe',
      'profile.json',
      'report.html',
      'report.json',
    ]);
    expect(version).toMatchObject({ name: 'pay', version: 1 });
    for (const uri of [`runs:/${runId}/model`, `runs:/${runId}/model/model.autopipe`, 'models:/pay/1']) {
      expect((await sdk.loadModel(uri)).toBytes()).toEqual(result.model.toBytes());
    }
    await expect(sdk.loadModel(`runs:/${runId}/other`)).rejects.toThrow('There is no model at');
  });

  test('a failure is marked, in the run and in lineage, and the work is not done twice', async () => {
    const events = [];
    const { uri } = await listen(async (request, response) => (events.push(await json(request)), response.end()));
    vi.stubEnv('OPENLINEAGE_URL', uri);
    const work = vi.fn(() => sdk.train(people, { target: 'absent' }));
    await expect(sdk.trackTraining({ source: 'people.csv', target: 'absent' }, work)).rejects.toThrow('absent');
    expect(work).toHaveBeenCalledOnce();
    expect(await sdk.defaultTracker().listRuns()).toMatchObject([
      { status: 'FAILED', datasets: [{ uri: 'people.csv' }] },
    ]);
    await train({ register: 'pay' });
    expect(events.map(({ eventType }) => eventType)).toEqual(['START', 'FAIL', 'START', 'COMPLETE']);
    expect(events[3]).toMatchObject({
      inputs: [
        { namespace: 's3://lake', facets: { schema: { fields: people.schema }, version: { datasetVersion: '4' } } },
      ],
      outputs: [{ namespace: 'models', name: 'pay/1' }],
    });
  });

  test.each(['down', 'not a server'])(
    'with a server that is %s, the run and the model are saved locally',
    async (fault) => {
      const { server, uri } = await listen(() => undefined);
      await once(server.close(), 'close');
      vi.stubEnv('MLFLOW_TRACKING_URI', fault === 'down' ? uri : 'sqlite:///runs.db');
      const onNotice = vi.fn();
      const { runId } = await train({ onNotice });
      expect(onNotice.mock.calls).toMatchObject([[{ message: expect.stringContaining('autopipe runs push') }]]);
      expect(await sdk.localTracker().getRun(runId)).toMatchObject({ status: 'FINISHED', models: ['model'] });
    },
  );

  test.each([
    ['answers 401', 'MLFLOW_TRACKING_URI', undefined],
    ['is no server', 'MLFLOW_TRACKING_URI', 'sqlite:///runs.db'],
    ['is only a registry', 'MLFLOW_REGISTRY_URI', undefined],
  ])('a registration on what %s fails and names no version, and the run is kept', async (_, variable, address) => {
    const { uri } = await listen((_request, response) => response.writeHead(401).end());
    vi.stubEnv(variable, address ?? uri);
    const error = await train({ register: 'pay', onNotice: vi.fn() }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(sdk.IncompleteTrainingError);
    expect(error).toMatchObject({ code: 'not-registered', result: { model: expect.any(sdk.Model) } });
    expect(error.message).toContain(`runs push ${error.runId}`);
    expect(error.message).not.toContain('models:/');
    expect(await sdk.localTracker().getRun(error.runId)).toMatchObject({ status: 'FINISHED', models: ['model'] });
    await expect(sdk.registerModel('pay', error.result.model, { onNotice: vi.fn() })).rejects.toThrow('MLFLOW_');
  });

  test('a folder that cannot be written costs a notice, unless the model was to be registered', async () => {
    writeFileSync(join(folder, 'file'), '');
    vi.stubEnv('AUTOPIPE_TRACKING_DIR', join(folder, 'file', 'runs'));
    const onNotice = vi.fn();
    expect(await train({ onNotice })).toEqual({ result: expect.objectContaining({ model: expect.any(sdk.Model) }) });
    expect(onNotice.mock.calls).toMatchObject([[{ code: 'not-tracked' }]]);
    await expect(train({ register: 'pay' })).rejects.toMatchObject({ code: 'io-failed' });
  });
});

describe('the registry', () => {
  /** y = x + offset, so a line fitted to it misses y = x by exactly the offset. */
  const line = (offset) => sdk.Frame.fromColumns({ x: [1, 2, 3, 4], y: [1, 2, 3, 4].map((x) => x + offset) });
  const assembler = (handleInvalid = 'error') =>
    sdk.vectorAssembler({ inputCols: ['x'], outputCol: 'features', handleInvalid });
  const fit = (offset, head = assembler()) =>
    sdk.pipeline([head, sdk.linearRegression({ labelCol: 'y' })]).fit(line(offset));

  test('a gate lets through only a version that beats the holder', async () => {
    for (const offset of [2, 3, 2, 1]) await sdk.registerModel('line', await fit(offset));
    const promote = (version, gate = {}) =>
      sdk.promoteModel('line', { version, alias: 'best', gate: { data: line(0), ...gate } });
    expect((await promote(1)).promoted).toBe(true);
    expect(await promote(2)).toMatchObject({
      promoted: false,
      gate: { metric: 'rmse', score: expect.closeTo(3), holderScore: expect.closeTo(2) },
    });
    expect((await promote(3)).promoted).toBe(false);
    expect((await promote(2, { metric: 'r2' })).promoted).toBe(false);
    expect((await promote(4, { margin: 1.5 })).promoted).toBe(false);
    expect(await sdk.resolveModelUri('models:/line@best')).toBe('models:/line/1');
    expect((await promote(4, { metric: 'r2' })).promoted).toBe(true);
    expect(await sdk.resolveModelUri('models:/line@best')).toBe('models:/line/4');
  });

  test('a version cannot win by skipping rows', async () => {
    const filled = await sdk
      .pipeline([
        sdk.imputer({ inputCols: ['x'], outputCols: ['filled'] }),
        sdk.vectorAssembler({ inputCols: ['filled'], outputCol: 'features' }),
      ])
      .fit(line(0));
    await sdk.registerModel('line', await fit(0, filled));
    await sdk.registerModel('line', await fit(0, assembler('skip')));
    await sdk.promoteModel('line', { version: 1, stage: 'Production' });
    const data = sdk.Frame.fromColumns({ x: [1.5, null], y: [1.5, 9] });
    const { promoted, gate } = await sdk.promoteModel('line', { stage: 'Production', gate: { data } });
    expect([promoted, gate.score < gate.holderScore]).toEqual([false, true]);
  });

  test('models share a feature set, and say which version', async () => {
    await sdk.registerModel('inputs', await sdk.pipeline([assembler()]).fit(line(0)));
    for (const [register, offset] of [
      ['a', 1],
      ['b', 2],
    ]) {
      await sdk.withRun(async () =>
        sdk.logModel(await fit(offset, await sdk.loadFeatureSet('models:/inputs/latest')), { register }),
      );
      expect((await sdk.loadModel(`models:/${register}/1`)).predict({ x: 10 }).prediction).toBeCloseTo(10 + offset);
    }
    const built = { 'autopipe.kind': 'model', 'autopipe.features.inputs': '1' };
    expect((await sdk.defaultTracker().listVersions()).map(({ tags }) => tags)).toEqual([
      built,
      built,
      { 'autopipe.kind': 'features' },
    ]);
    await expect(sdk.loadFeatureSet('models:/a/1')).rejects.toThrow('not a feature set');
  });
});
