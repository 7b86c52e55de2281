import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as sdk from '@autopipe/sdk';
import { expect, test, vi } from 'vitest';
import { TOKEN, type Cluster } from './server.js';
import { about, CITY, freshFolder, stored, trips } from './tables.fixture.js';

const range = (from: number, to: number): Int32Array => Int32Array.from({ length: to - from }, (_, at) => from + at);

export function trainingCases(cluster: () => Cluster): void {
  const frame = trips();

  async function train(data: sdk.Frame, options: sdk.TrainOptions): Promise<sdk.TrainTableResult & { folder: string }> {
    const folder = freshFolder(cluster());
    vi.stubEnv('AUTOPIPE_TRACKING_DIR', join(folder, 'home'));
    vi.stubEnv('MLFLOW_TRACKING_URI', '');
    const places = {
      out: join(folder, 'model.autopipe'),
      html: join(folder, 'report.html'),
      scratch: join(folder, 'scratch'),
    };
    const result = await sdk.trainTable(await stored(cluster(), 'trips.parquet', data), {
      engine: cluster().engine,
      ...places,
      ...options,
    });
    expect(readdirSync(places.scratch)).toEqual([]);
    return { ...result, folder };
  }

  test('the automatic search says what it tried, and leaves a tracked model that scores here', async () => {
    const { report, runId, folder } = await train(frame.drop('price', 'dear', 'fold', 'driver'), {
      target: 'band',
      folds: 2,
    });
    expect(new Set(report.candidates.map(({ model }) => model))).toEqual(new Set(['linear', 'tree', 'forest']));
    expect(report.candidates.map(({ folds }) => folds)).toEqual([2, 2, 1, 1]);
    expect(report.alerts.find(({ code }) => code === 'spark-learners')?.message).toMatch(
      /boosted trees take only two classes/,
    );
    expect(report).toMatchObject({
      task: 'multiclass',
      verdict: { code: 'better' },
      dropped: [{ column: 'trip_id', code: 'identifier' }],
      validation: { method: 'stratified', folds: 2 },
    });
    expect(Math.abs(report.rows.holdout - 80)).toBeLessThanOrEqual(1);
    expect(report.importances.slice(0, 2).map(({ column }) => column)).toEqual(['distance km', CITY]);

    const model = await sdk.loadModel(join(folder, 'model.autopipe'));
    const unseen = trips(400, 7);
    const { logLoss = NaN } = sdk.evaluate(model, unseen).metrics;
    expect(logLoss).toBeLessThan(0.7 * Number(report.baseline?.logLoss));
    expect(model.predict({ ...frame.toRows()[0], [CITY]: 'Lima', tip: null }).prediction).toMatch(/^(low|mid|top)$/);
    expect((await sdk.drift(model, frame)).columns.filter(({ drifted }) => drifted)).toEqual([]);

    const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const texts = files.map((entry) => readFileSync(join(entry.parentPath, entry.name), 'latin1'));
    expect(files.some(({ parentPath }) => parentPath.includes(String(runId)))).toBe(true);
    expect(texts.some((text) => text.includes(`sc://127.0.0.1:${cluster().port}`))).toBe(true);
    expect(texts.filter((text) => text.includes(TOKEN))).toEqual([]);
  });

  // In time order the holdout is known, so the report's figures can be worked out again from its rows.
  const earlier = frame.take(range(0, 300));
  const later = frame.take(range(300, 400));
  const inTime = { time: 'day', holdout: 0.25 };

  test("a regression's holdout figures are those of its rows", async () => {
    const own = sdk.pipeline([
      sdk.vectorAssembler({ inputCols: ['distance km', 'rush'], outputCol: 'features' }),
      sdk.linearRegression({ labelCol: 'price' }, { id: 'lr' }),
    ]);
    const { report, model } = await train(frame, {
      target: 'price',
      pipeline: own,
      grid: { lr: { regParam: [30, 0] } },
      folds: 2,
      ...inTime,
    });
    const { metrics, residuals } = sdk.evaluate(await own.fit(earlier), later);
    expect(report).toMatchObject({
      holdout: about(metrics),
      evaluation: { residuals: about(residuals) },
      chosen: { members: [{ params: { lr: { regParam: 0 } } }] },
    });
    const prices = (rows: sdk.Frame): number[] => rows.toRows().map(({ price }) => Number(price));
    const mean = prices(earlier).reduce((sum, price) => sum + price, 0) / 300;
    expect(report.baseline?.mae).toBeCloseTo(
      prices(later).reduce((sum, price) => sum + Math.abs(price - mean), 0) / 100,
      9,
    );
    expect(Math.abs(Number(report.ranges?.coverage) - 0.9)).toBeLessThan(0.1);
    expect(report.interval?.low).toBeLessThan(Number(metrics.rmse));
    expect(report.interval?.high).toBeLessThan(1.3 * Number(metrics.rmse));
    expect(model.predict(later.toRows()[0])).toEqual(about((await own.fit(frame)).predict(later.toRows()[0])));
  });

  test("a binary model's holdout figures are those of its rows, at the threshold that was tuned", async () => {
    const own = sdk.pipeline([
      sdk.stringIndexer({ inputCol: 'dear', outputCol: 'label' }),
      sdk.vectorAssembler({ inputCols: ['distance km', 'rush'], outputCol: 'features' }),
      sdk.logisticRegression({ regParam: 0.01, tol: 1e-10 }),
    ]);
    const { report, model } = await train(frame, {
      target: 'dear',
      pipeline: own,
      metric: 'balancedAccuracy',
      folds: 2,
      ...inTime,
    });
    expect(report.threshold).toEqual({ value: model.output?.threshold, positive: 'yes', tunedFor: 'balancedAccuracy' });
    expect(report.threshold?.value).toBeLessThan(0.5);
    const { metrics, confusion } = sdk.evaluate(
      sdk.withThreshold(await own.fit(earlier), Number(report.threshold?.value)),
      later,
    );
    expect(report).toMatchObject({ holdout: about(metrics, 1e-3), evaluation: { confusion } });
  });

  test('weights reach the fit, the scores and the baseline, and a bad one is refused', async () => {
    const weighed = frame.withColumn('w', (_, index) => index % 4);
    const { report, model } = await train(weighed.select('distance km', 'day', 'price', 'w'), {
      target: 'price',
      model: 'linear',
      weight: 'w',
      drop: ['day'],
      folds: 0,
      ...inTime,
    });
    const own = sdk.pipeline([
      sdk.vectorAssembler({ inputCols: ['distance km'], outputCol: 'features' }),
      sdk.linearRegression({ labelCol: 'price', weightCol: 'w' }),
    ]);
    expect(report.rows).toMatchObject({ total: 400, used: 300, missingTarget: 0 });
    const tested = await own.fit(weighed.take(range(0, 300)));
    expect(report.holdout).toMatchObject(
      about(sdk.evaluate(tested, weighed.take(range(300, 400)), { weightCol: 'w' }).metrics),
    );
    expect(model.predict({ 'distance km': 3 })).toEqual(about((await own.fit(weighed)).predict({ 'distance km': 3 })));
    const spoilt = frame.withColumn('w', (_, index) => index - 1);
    await expect(train(spoilt, { target: 'price', weight: 'w' })).rejects.toThrow('"w" is -1');
  });

  test('boosted trees take their params, groups stay whole, and a leak is named', async () => {
    const data = frame.select('distance km', 'driver', 'dear');
    const leaky = data.withColumn(
      'letter',
      sdk.columnFrom(data.toRows().map(({ dear }) => (dear === 'yes' ? 'A' : 'B'))),
    );
    const { report, model } = await train(leaky, {
      target: 'dear',
      model: 'gbt',
      params: { maxIter: 2, maxDepth: 2 },
      folds: 0,
      group: 'driver',
      balance: 'under',
    });
    expect(report).toMatchObject({
      rows: { holdout: 80 },
      validation: { method: 'grouped', folds: 0 },
      dropped: [{ column: 'driver', code: 'group' }],
      verdict: { code: 'too-good' },
    });
    expect(report.alerts.filter(({ code }) => code === 'leak').map(({ column }) => column)).toEqual(['letter']);
    expect(model.data.stages.at(-1)).toMatchObject({ kind: 'GBTClassifier', state: { treeWeights: { length: 2 } } });
    expect(report.verdict.message).toContain('balancedAccuracy 1 against 0.5');
    expect(sdk.evaluate(model, leaky).metrics.accuracy).toBe(1);
  });
}
