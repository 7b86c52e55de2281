import { join } from 'node:path';
import { AutopipeError } from '@autopipe/core';
import { listFiles } from '@autopipe/storage/internal';
import { expect, test, vi } from 'vitest';
import { localTracker, logArtifact, logMetric, logModel, logParam, withRun } from './index.js';
import { copyRuns } from './push.js';
import { LocalTracker } from './local/tracker.js';
import { factorAt, modelTimes, openModel } from './models.fixture.js';
import { scratchTracking, scriptedServer } from './scratch.fixture.js';

/** A second folder in a server's place, which fails every call after the first `calls`. */
function failingAfter(tracker, calls) {
  const entries = Object.getOwnPropertyNames(LocalTracker.prototype).map((name) => [
    name,
    (...args) => (calls-- > 0 ? tracker[name](...args) : Promise.reject(new AutopipeError('service-failed', 'Down.'))),
  ]);
  return { ...Object.fromEntries(entries), uri: tracker.uri };
}

const versionsGiven = [];

async function work(run) {
  await logParam('factor', 2);
  await logMetric('loss', NaN);
  await withRun({ name: 'child' }, () => logMetric('loss', 1));
  await logArtifact('notes.txt', 'text');
  const { version } = await logModel(await modelTimes(2), { register: 'loans' }).catch((error) => {
    expect(error).toMatchObject({ code: 'not-registered', message: expect.stringContaining(`runs push ${run.id}`) });
    return {};
  });
  versionsGiven.push(version?.version);
  return run.id;
}

async function expectWhole(tracker) {
  const runs = await tracker.listRuns();
  expect(runs).toMatchObject([{ name: 'parent', experiment: 'e', status: 'FINISHED', params: { factor: '2' } }]);
  const { id } = runs[0];
  expect(await tracker.metricHistory(id, 'loss')).toMatchObject([{ value: NaN }]);
  expect(await tracker.listRuns({ parentId: id })).toMatchObject([
    { name: 'child', status: 'FINISHED', metrics: { loss: 1 } },
  ]);
  expect((await listFiles(await tracker.artifacts(id))).map(({ name }) => name)).toEqual([
    'model/model.autopipe',
    'notes.txt',
  ]);
  expect(await factorAt(tracker, `runs:/${id}/model`)).toBe(2);
}

const steps = (length) => Array.from({ length }, (_, calls) => calls);

test.each(steps(12))(
  'a server that fails after %i calls loses nothing, and a push completes its copy',
  async (calls) => {
    const server = localTracker({ folder: join(scratchTracking(), 'server') });
    const onNotice = vi.fn();
    const id = await withRun({ tracker: failingAfter(server, calls), name: 'parent', experiment: 'e', onNotice }, work);
    expect(onNotice.mock.calls).toEqual([
      [{ code: 'saved-locally', message: expect.stringContaining(`autopipe runs push ${id}`) }],
    ]);
    // A number is given only if it is the server's.
    expect(versionsGiven.at(-1)).toBe((await server.listVersions()).at(0)?.version);
    await expectWhole(localTracker());
    const push = { from: new LocalTracker(), to: server, open: openModel };
    expect(await copyRuns(push)).toMatchObject([{ localId: id }]);
    await expectWhole(server);
    expect(await server.listVersions('loans')).toHaveLength(1);
    expect(await copyRuns(push)).toEqual([]);
  },
);

test.each(steps(12))('a push cut off after %i calls is finished by the next, with nothing twice', async (calls) => {
  const server = localTracker({ folder: join(scratchTracking(), 'server') });
  const id = await withRun({ name: 'parent', experiment: 'e' }, work);
  const push = { from: new LocalTracker(), to: server, open: openModel };
  await expect(copyRuns({ ...push, to: failingAfter(server, calls) })).rejects.toThrow('Down.');
  await copyRuns(push);
  await copyRuns({ ...push, runIds: [id] });
  await expectWhole(server);
  expect(await server.listVersions('loans')).toHaveLength(1);
});

test('with MLFLOW_TRACKING_URI, a server that refuses is asked once', async () => {
  scratchTracking();
  const { uri, requests } = await scriptedServer(() => [401]);
  vi.stubEnv('MLFLOW_TRACKING_URI', uri);
  const onNotice = vi.fn();
  await withRun({ name: 'parent', experiment: 'e', onNotice }, work);
  expect(requests).toHaveLength(1);
  expect(onNotice.mock.calls[0][0].message).toMatch(/401.*MLFLOW_TRACKING_TOKEN.*runs push/);
  await expectWhole(localTracker());
});
