import { beforeEach, expect, test, vi } from 'vitest';
import { localTracker, logMetric, logParam, withRun } from './index.js';
import { scratchTracking, scriptedServer } from './scratch.fixture.js';

beforeEach(() => void scratchTracking());

test('calls that are not awaited still arrive, and together', async () => {
  const tracker = localTracker();
  const log = vi.spyOn(tracker, 'log');
  const id = await withRun({ tracker }, (run) => {
    for (let step = 0; step < 500; step++) void logMetric('loss', step, step);
    return run.id;
  });
  expect(await tracker.metricHistory(id, 'loss')).toHaveLength(500);
  expect(log.mock.calls.filter(([, data]) => data.metrics!.length > 0)).toHaveLength(1);
});

test('logging outside a run, after it, or with a value of the wrong kind is refused', async () => {
  await expect(logParam('a', 1)).rejects.toMatchObject({ code: 'no-run' });
  const ended = await withRun(async (run) => {
    await expect(logMetric('a', '0.5' as never)).rejects.toThrow('must be a number');
    await expect(logMetric('a', 1, 0.5)).rejects.toThrow('whole number');
    await expect(logParam('', 1)).rejects.toThrow('needs a name');
    return run;
  });
  await expect(ended.logParams({ a: 1 })).rejects.toThrow('has ended');
});

test('a run can be carried on', async () => {
  const resume = await withRun(async (run) => (await logParam('a', 1), run.id));
  await withRun({ resume }, async () => {
    expect((await localTracker().getRun(resume)).status).toBe('RUNNING');
    await logParam('b', 2);
  });
  expect(await localTracker().listRuns()).toMatchObject([{ status: 'FINISHED', params: { a: '1', b: '2' } }]);
});

test('MLFLOW_RUN_ID serves the first run only', async () => {
  const { uri } = await scriptedServer(() => [200, { run: { info: { run_id: 'new' } } }]);
  Object.entries({ MLFLOW_TRACKING_URI: uri, MLFLOW_RUN_ID: 'given', MLFLOW_EXPERIMENT_ID: '3' }).forEach((pair) =>
    vi.stubEnv(...pair),
  );
  expect([await withRun((run) => run.id), await withRun((run) => run.id)]).toEqual(['given', 'new']);
});
