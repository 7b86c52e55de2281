import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as sdk from '@autopipe/sdk';
import { trainOnSpark } from '@autopipe/spark-connect';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startCluster, type Cluster } from './server.js';
import { about, countedProfile, CITY, freshFolder, predicted, stored, trips } from './tables.fixture.js';

let cluster: Cluster;
beforeAll(async () => void (cluster = await startCluster('spark-newest')));
afterAll(() => cluster.stop());

test('the newest Spark profiles, trains, searches and scores', async () => {
  const [frame, folder, notices] = [
    trips(200).select(CITY, 'distance km', 'tip', 'dear'),
    freshFolder(cluster),
    [] as string[],
  ];
  const path = await stored(cluster, 'trips.csv', frame);
  const options = {
    engine: cluster.engine,
    scratch: join(folder, 'scratch'),
    onNotice: ({ code }: sdk.Notice) => notices.push(code),
  };
  expect(await sdk.profileTable(path, options)).toEqual(about(countedProfile(frame)));

  const { model, report } = await trainOnSpark(path, {
    ...options,
    target: 'dear',
    model: 'forest',
    params: { numTrees: 3, maxDepth: 3 },
    folds: 0,
  });
  expect(report.holdout?.areaUnderROC).toBeGreaterThan(0.7);
  const out = join(folder, 'scored.jsonl');
  await sdk.predictTable(model, path, { ...options, out });
  expect(predicted(await sdk.readTable(out))).toEqual(about(predicted(model.score(frame))));

  const estimator = sdk.pipeline([
    sdk.bucketizer({ inputCols: ['distance km'], outputCols: ['far'], splitsArray: [[0, 10, 20]] }),
    sdk.vectorAssembler({ inputCols: ['far'], outputCol: 'features' }),
    sdk.linearRegression({ labelCol: 'distance km' }),
  ]);
  const search = sdk.trainValidationSplit({
    estimator,
    evaluator: sdk.regressionEvaluator({ labelCol: 'distance km' }),
  });
  // What is left is uniform over a width of 10.
  expect(Math.abs((await sdk.fitTable(search, path, options)).avgMetrics[0] - 10 / Math.sqrt(12))).toBeLessThan(0.7);
  expect(notices).not.toContain('not-released');
  expect(readdirSync(options.scratch)).toEqual([]);
});
