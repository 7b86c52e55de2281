import { assembleModel } from '@autopipe/core/internal';
import * as sdk from '@autopipe/sdk';
import { expect, test } from 'vitest';
import { check, Fitter } from '../../packages/spark-connect/src/fit/fitter.js';
import { openScratch } from '../../packages/spark-connect/src/table/files.js';
import { openTable } from '../../packages/spark-connect/src/table/open.js';
import { Session } from '../../packages/spark-connect/src/transport/session.js';
import type { Cluster } from './server.js';
import { about, CITY, predicted, stored, trips } from './tables.fixture.js';

const { col, fitTable, pipeline, vectorAssembler } = sdk;

/** The same value is fitted on both engines. Feature stages and linear models are meant to give Spark's numbers. */
export function fittingCases(cluster: () => Cluster): void {
  const frame = trips();
  const fresh = trips(40, 2);

  test('a pipeline of more models than Spark 4.0 caches is fitted whole', async () => {
    const names = Array.from({ length: 52 }, (_, at) => `c${at}`);
    const level = (row, at) => ['a', 'a', 'a', 'b', 'b', 'c'][(Math.imul(row + 1, 2654435761 + 40503 * at) >>> 13) % 6];
    const rows = Array.from({ length: 90 }, (_, row) => ({
      ...Object.fromEntries(names.map((name, at) => [name, level(row, at)])),
      y: (row * 37) % 11,
    }));
    const wide = sdk.Frame.fromRows(rows);
    const value = pipeline([
      ...names.flatMap((name) => [
        sdk.stringIndexer({ inputCol: name, outputCol: `${name}Index` }),
        sdk.oneHotEncoder({ inputCol: `${name}Index`, outputCol: `${name}Slots` }),
      ]),
      vectorAssembler({ inputCols: names.map((name) => `${name}Slots`), outputCol: 'features' }),
      sdk.linearRegression({ labelCol: 'y', regParam: 1 }),
    ]);
    const path = await stored(cluster(), 'wide.parquet', wide);
    const { stages, sum } = await Session.run({ engine: cluster().engine }, async (session) => {
      const { view, fields } = await openTable(session, path);
      const context = { session, scratch: await openScratch(session), fields, seed: 0 };
      return new Fitter(context, view).with(check(value.stages, fields), async (fitted) => {
        // Other rows, as a holdout's are, need the first models again after they have left the cache.
        const scored = await fitted.transform(await session.view(`SELECT * FROM ${view} WHERE y < 5`));
        return {
          sum: (await session.query(`SELECT sum(prediction) FROM ${scored}`))[0][0],
          stages: await fitted.fetch(),
        };
      });
    });
    const here = await value.fit(wide);
    const expected = rows.filter(({ y }) => y < 5).reduce((all, row) => all + here.predict(row).prediction, 0);
    expect(sum).toBeCloseTo(expected, 4);
    const fetched = assembleModel({ stages, fields: wide.schema, provenance: {} });
    expect(predicted(fetched.score(wide))).toEqual(about(predicted(here.score(wide)), 1e-6));
  });

  test('every feature stage, fitted there, makes the model that is fitted here', async () => {
    const value = pipeline([
      sdk.stringIndexer({
        inputCols: [CITY, 'rush', 'driver'],
        outputCols: ['city.index', 'rushIndex', 'driverIndex'],
        handleInvalid: 'keep',
      }),
      sdk.oneHotEncoder({ inputCol: 'city.index', outputCol: 'cities' }),
      sdk.targetEncoder({
        inputCol: 'driverIndex',
        outputCol: 'driverMean',
        labelCol: 'price',
        targetType: 'continuous',
        smoothing: 5,
        handleInvalid: 'keep',
      }),
      sdk.imputer({ inputCol: 'tip', outputCol: 'tipFilled', outputType: 'double' }),
      sdk.dateParts({ inputCol: 'day', parts: ['dayofweek'] }),
      sdk.bucketizer({ inputCol: 'distance km', outputCol: 'reach', splits: [-Infinity, 5, Infinity] }),
      sdk.quantileDiscretizer({ inputCol: 'day_dayofweek', outputCol: 'half', numBuckets: 2, relativeError: 0 }),
      sdk.featureHasher({ inputCols: ['driver'], outputCol: 'hashed', numFeatures: 4 }),
      vectorAssembler({ inputCols: ['distance km', 'tipFilled'], outputCol: 'amounts' }),
      sdk.minMaxScaler({ inputCol: 'amounts', outputCol: 'unit' }),
      sdk.derive({ columns: { 'far.rush': col('unit').slot(0).gt(0.5).and(col('rush')) } }),
      vectorAssembler({
        inputCols: ['cities', 'rushIndex', 'driverMean', 'reach', 'half', 'hashed', 'unit', 'far.rush'],
        outputCol: 'all',
      }),
      sdk.standardScaler({ inputCol: 'all', outputCol: 'features' }),
      sdk.linearRegression({ labelCol: 'price', regParam: 0.05 }),
    ]);
    const model = await fitTable(value, await stored(cluster(), 'trips.parquet', frame), { engine: cluster().engine });
    const reopened = sdk.Model.fromBytes(model.toBytes(), sdk.allStages);
    expect(predicted(reopened.score(fresh))).toEqual(about(predicted((await value.fit(frame)).score(fresh)), 1e-7));
    expect(model.data.provenance).toMatchObject({ rows: 400, sparkVersion: expect.stringMatching(/^4\./) });
    expect((await sdk.drift(reopened, frame)).drifted).toBe(false);
    const shifted = await sdk.drift(reopened, frame.withColumn('distance km', frame.column('price')));
    expect(shifted.columns.filter(({ drifted }) => drifted).map(({ name }) => name)).toEqual(['distance km']);
  });

  test('a search, after a stage that is already fitted, scores each fold as it does here', async () => {
    const indexer = await pipeline([sdk.stringIndexer({ inputCol: 'dear', outputCol: 'label' })]).fit(frame);
    const learner = sdk.logisticRegression({ weightCol: 'weight', tol: 1e-10 });
    const search = sdk.crossValidator({
      estimator: pipeline([
        indexer,
        vectorAssembler({ inputCols: ['distance km', 'rush'], outputCol: 'features' }),
        sdk.classWeights({}),
        learner,
      ]),
      estimatorParamMaps: sdk.paramGrid(learner, { regParam: [5, 0.01] }),
      evaluator: sdk.multiclassClassificationEvaluator({ metricName: 'logLoss' }),
      numFolds: 2,
      foldCol: 'fold',
    });
    const there = await fitTable(search, await stored(cluster(), 'trips.parquet', frame), { engine: cluster().engine });
    const here = await search.fit(frame);
    expect(there.candidates).toEqual(about(here.candidates, 1e-5));
    expect(there.bestIndex).toBe(1);
    expect(predicted(there.bestModel.score(fresh))).toEqual(about(predicted(here.bestModel.score(fresh)), 1e-5));
  });

  test("autoPipeline's stages feed a tree with more levels than bins, on oversampled rows", async () => {
    const features = sdk.autoPipeline({
      textCols: ['driver'],
      numericCols: ['distance km'],
      target: 'dear',
      maxCategories: 50,
    });
    const labelled = sdk.columnFrom(frame.toRows().map(({ dear }, at) => (at < 3 ? null : dear)));
    const notices: sdk.Notice[] = [];
    const estimator = pipeline([features, sdk.overSampler({}), sdk.decisionTreeClassifier({ maxDepth: 1 })]);
    const evaluator = sdk.binaryClassificationEvaluator({});
    const search = sdk.trainValidationSplit({ estimator, evaluator, stratifyCol: 'dear' });
    const path = await stored(cluster(), 'trips.parquet', frame.withColumn('dear', labelled));
    const onNotice = (notice: sdk.Notice): number => notices.push(notice);
    const { bestModel, avgMetrics } = await fitTable(search, path, { engine: cluster().engine, onNotice });
    expect(notices).toMatchObject([{ code: 'skipped', count: 3 }]);
    expect(avgMetrics[0]).toBeGreaterThan(0.7);
    expect([1, 19].map((km) => bestModel.predict({ driver: 'new', 'distance km': km }).prediction)).toEqual([
      'no',
      'yes',
    ]);
  });
}
