// What every tracker must do. The local folder runs it here, and real MLflow servers run it in interop/mlflow.
import { randomUUID } from 'node:crypto';
import { listFiles } from '@autopipe/storage/internal';
import { expect, test } from 'vitest';
import { logArtifact, logDataset, logMetric, logModel, logParam, withRun } from './index.js';
import { pinModelUri } from './model-uri.js';
import { promote } from './promotion.js';
import { factorAt, modelTimes } from './models.fixture.js';

export const numbered = (count, value) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`k${n}`, value(n)]));

export function trackerContract(current) {
  const onNotice = ({ message }) => expect.fail(message);
  const track = (work, options = {}) =>
    withRun({ tracker: current(), onNotice, ...options }, async (run) => (await work(run), run.id));
  const recorded = async (work, options = {}) => current().getRun(await track(work, options));
  async function register(...factors) {
    const name = `Loan's model ${randomUUID()}`;
    for (const factor of factors) await track(async () => logModel(await modelTimes(factor), { register: name }));
    return name;
  }

  test('101 params and 1,001 metrics arrive whole', async () => {
    const run = await recorded((run) =>
      Promise.all([run.logParams(numbered(101, Number)), run.logMetrics(numbered(1001, (n) => n / 7))]),
    );
    expect(run.params).toEqual(numbered(101, String));
    expect(run.metrics).toEqual(numbered(1001, (n) => n / 7));
    expect(run.status).toBe('FINISHED');
    expect(run.endTime).toBeGreaterThanOrEqual(run.startTime);
  });

  test('keys that differ only in what MLflow forbids stay apart, and read back', async () => {
    const keys = [
      'recall_>50K',
      'recall_<50K',
      'recall__x003E_50K',
      '../up',
      'a//b',
      'a/',
      '.',
      'prix € 😀',
      '__proto__',
      'größe',
    ];
    const metrics = Object.fromEntries(keys.map((key, at) => [key, at]));
    const run = await recorded((run) => run.logMetrics(metrics));
    expect(Object.entries(run.metrics).sort()).toEqual(Object.entries(metrics).sort());
    expect(await current().metricHistory(run.id, 'recall_<50K')).toMatchObject([{ key: 'recall_<50K', value: 1 }]);
  });

  test('NaN and the infinities survive', async () => {
    const metrics = { nan: NaN, up: Infinity, down: -Infinity, zero: 0 };
    expect((await recorded((run) => run.logMetrics(metrics))).metrics).toEqual(metrics);
  });

  test('a metric keeps its history, and its highest step stands', async () => {
    const run = await recorded(() =>
      Promise.all([logMetric('loss', 3, 2), logMetric('loss', 1, 2), logMetric('loss', 9, 1)]),
    );
    expect((await current().metricHistory(run.id, 'loss')).map(({ value }) => value)).toEqual([9, 3, 1]);
    expect(run.metrics.loss).toBe(1);
  });

  test('a param may be repeated but not changed, and a tag may be changed', async () => {
    const id = await track(async (run) => {
      await Promise.all([logParam('depth', 3), logParam('depth', 3), logParam('grid', { at: [1n, NaN] })]);
      await expect(logParam('depth', 4)).rejects.toMatchObject({ code: 'bad-param' });
      await run.setTags({ owner: 'a' }).then(() => run.setTags({ owner: 'b' }));
    });
    await expect(current().log(id, { params: { depth: '5' } })).rejects.toMatchObject({ code: 'bad-param' });
    expect(await current().getRun(id)).toMatchObject({
      params: { depth: '3', grid: '{"at":["1","NaN"]}' },
      tags: { owner: 'b' },
    });
  });

  test('a dataset keeps its source, hash, version and schema', async () => {
    const schema = [{ name: 'día', type: 'date' as const }];
    const dataset = { uri: 's3://lake/loans', hash: `sha256:${'ab'.repeat(32)}`, version: '7', rows: 12, schema };
    expect((await recorded(() => logDataset(dataset))).datasets).toEqual([dataset]);
  });

  test('a run that throws is marked failed, and one that is aborted, killed', async () => {
    const experiment = randomUUID();
    await expect(track(() => Promise.reject(new Error('no rows')), { experiment, name: 'a' })).rejects.toThrow(
      'no rows',
    );
    await expect(track(() => AbortSignal.abort().throwIfAborted(), { experiment, name: 'b' })).rejects.toThrow();
    const runs = Object.fromEntries((await current().listRuns({ experiment })).map((run) => [run.name, run]));
    expect(runs).toMatchObject({
      a: { status: 'FAILED', tags: { 'autopipe.error': 'no rows' } },
      b: { status: 'KILLED' },
    });
  });

  test('runs inside a run are its children, each with its own data', async () => {
    const experiment = randomUUID();
    const child = (depth) => withRun({ name: `depth ${depth}` }, () => logParam('depth', depth));
    const parentId = await track(() => Promise.all([child(1), child(2)]), { experiment });
    expect((await current().listRuns({ experiment })).map(({ id }) => id)).toEqual([parentId]);
    const children = (await current().listRuns({ parentId })).map((run) => [
      run.name,
      run.params.depth,
      run.experiment,
    ]);
    expect(children.sort()).toEqual([1, 2].map((depth) => [`depth ${depth}`, String(depth), experiment]));
  });

  test('runs are listed newest first, up to a limit', async () => {
    const experiment = randomUUID();
    for (const startTime of [2000, 3000, 1000]) await current().createRun({ experiment, startTime });
    expect((await current().listRuns({ experiment, limit: 2 })).map((run) => run.startTime)).toEqual([3000, 2000]);
    expect(await current().listRuns({ experiment: 'never used' })).toEqual([]);
  });

  test('artifacts read back, and a path cannot leave its folder', async () => {
    const id = await track(() => logArtifact('plots/größe & co.txt', 'text'));
    for (const path of ['../x', 'a/../../x', '/x', 'C:/x', '..\\x', '%2e%2e/x', '..%2Fx', 'a\0', '']) {
      await expect(current().logArtifact(id, path, new Uint8Array(1))).rejects.toMatchObject({ code: 'bad-path' });
    }
    await expect(current().locate(`runs:/${id}/../other`)).rejects.toMatchObject({ code: 'bad-path' });
    const folder = await current().artifacts(id);
    const files = await listFiles(folder);
    expect(files).toMatchObject([{ name: 'plots/größe & co.txt', size: 4 }]);
    expect(Buffer.from(await folder.store.read(files[0].path, { start: 1, end: 3 })).toString()).toBe('ex');
  });

  test('a logged model is found by its URI, and is never replaced', async () => {
    const run = await recorded(async () => {
      await logModel(await modelTimes(2));
      await expect(logModel(await modelTimes(3))).rejects.toMatchObject({ code: 'exists' });
    });
    expect(run.models).toEqual(['model']);
    expect(await factorAt(current(), `runs:/${run.id}/model`)).toBe(2);
  });

  test('versions are found by number, alias, stage and latest', async () => {
    const tracker = current();
    const name = await register(10, 20, 30);
    await tracker.setAlias(name, 'champion', 1);
    await promote(tracker, name, { version: 2, alias: 'champion' });
    await promote(tracker, name, { version: 2, stage: 'Production' });
    expect(await promote(tracker, name, { version: 1, stage: 'production' })).toMatchObject({
      promoted: true,
      holder: 2,
    });
    const at = (suffix) => factorAt(tracker, `models:/${name}${suffix}`);
    expect(await Promise.all(['/3', '@champion', '/Production', '/latest'].map(at))).toEqual([30, 20, 10, 30]);
    expect(await pinModelUri(tracker, `models:/${name}@champion`)).toBe(`models:/${name}/2`);
    const expected = [
      { version: 3, stage: 'None', aliases: [], tags: { 'autopipe.kind': 'model' } },
      { version: 2, stage: 'Archived', aliases: ['champion'] },
      { version: 1, stage: 'Production', aliases: [] },
    ];
    expect(await tracker.listVersions(name)).toMatchObject(expected);
    expect((await tracker.listVersions()).filter((version) => version.name === name)).toMatchObject(expected);
    await tracker.setAlias(name, 'champion', undefined);
    expect(await tracker.findVersion(name, { alias: 'champion' })).toBeUndefined();
  });

  test('a gate that fails changes nothing, and a holder that changes meanwhile is judged too', async () => {
    const tracker = current();
    const name = await register(1, 2, 3);
    await tracker.setAlias(name, 'best', 1);
    const judge = async (candidate, holder) => {
      await tracker.setAlias(name, 'best', 3);
      return { passed: candidate.version > holder.version, metric: 'version', score: candidate.version, message: '' };
    };
    expect(await promote(tracker, name, { version: 2, alias: 'best' }, judge)).toMatchObject({
      promoted: false,
      holder: 3,
    });
    expect(await factorAt(tracker, `models:/${name}@best`)).toBe(3);
  });

  test('what is not there is named', async () => {
    const tracker = current();
    const name = await register(1);
    const missing = (promise, text) =>
      expect(promise).rejects.toMatchObject({ code: 'not-found', message: expect.stringContaining(text) });
    await missing(tracker.getRun('0'.repeat(32)), 'There is no run');
    await missing(tracker.getRun('../..'), 'There is no run');
    await missing(tracker.locate('models:/unheard-of@champion'), 'No model is registered as "unheard-of"');
    await missing(tracker.locate(`models:/${name}/2`), 'has no version 2');
    await missing(tracker.locate(`models:/${name}@champion`), 'no version with the alias "champion"');
    await missing(tracker.locate(`models:/${name}/Staging`), 'no version in Staging');
    await missing(tracker.setAlias(name, 'champion', 9), 'has no version 9');
    await missing(tracker.createVersion(name, { runId: await tracker.createRun(), path: 'model' }), 'has no model');
    await expect(tracker.setAlias(name, 'v2', 1)).rejects.toThrow('reserved');
  });
}
