// Prices taxi rides with the pipeline that a Spark ML user would write. Usage: node examples/dist/rides.js [DATA]
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  bucketizer,
  col,
  crossValidator,
  derive,
  gbtRegressor,
  linearRegression,
  loadModel,
  oneHotEncoder,
  paramGrid,
  pipeline,
  randomForestRegressor,
  readTable,
  regressionEvaluator,
  saveModel,
  standardScaler,
  stringIndexer,
  vectorAssembler,
  type Model,
  type ParamGrid,
  type Pipeline,
} from '@autopipe/sdk';

const rides = await readTable(process.argv[2] ?? 'examples/data/rides.csv');
const [training, test] = rides.randomSplit([0.8, 0.2], 42);
const evaluator = regressionEvaluator({ labelCol: 'price', metricName: 'rmse' });

const features = (...extra: string[]): Pipeline =>
  pipeline([
    stringIndexer({ inputCol: 'city', outputCol: 'cityIndex', handleInvalid: 'keep' }),
    oneHotEncoder({ inputCol: 'cityIndex', outputCol: 'cityVec' }),
    bucketizer({ inputCol: 'hour', outputCol: 'hourBucket', splits: [-Infinity, 7, 10, 16, 20, Infinity] }),
    vectorAssembler({ inputCols: ['cityVec', 'distanceKm', 'hourBucket', ...extra], outputCol: 'assembled' }),
    standardScaler({ inputCol: 'assembled', outputCol: 'features' }),
  ]);

async function tune(name: string, estimator: Pipeline, estimatorParamMaps: ParamGrid): Promise<Model> {
  const search = crossValidator({ estimator, estimatorParamMaps, evaluator, numFolds: 3 });
  const { bestModel, bestParams } = await search.fit(training, { seed: 42 });
  const rmse = evaluator.evaluate(bestModel.transform(test));
  console.log(`${name}: test RMSE ${rmse.toFixed(3)} with ${JSON.stringify(bestParams)}`);
  return bestModel;
}

const linear = linearRegression({ labelCol: 'price' });
const penalties = paramGrid(linear, { regParam: [0, 0.01, 0.1], elasticNetParam: [0, 0.5, 1] });
const model = await tune('linear', pipeline([features(), linear]), penalties);

const folder = await mkdtemp(join(tmpdir(), 'rides-'));
await saveModel(join(folder, 'rides.autopipe'), model);
const reloaded = await loadModel(join(folder, 'rides.autopipe'));
await rm(folder, { recursive: true });
console.log('reloaded:', reloaded.predict({ city: 'FR', distanceKm: 7.5, hour: 9 }));

const forest = randomForestRegressor({ labelCol: 'price', featureSubsetStrategy: 'all', maxBins: 255 });
await tune('forest', pipeline([features(), forest]), paramGrid(forest, { numTrees: [20, 50], maxDepth: [5, 8] }));

const boosting = gbtRegressor({ labelCol: 'price', maxBins: 255 });
await tune('boosting', pipeline([features(), boosting]), paramGrid(boosting, { maxIter: [50, 100], maxDepth: [3, 5] }));

const peak = derive({ columns: { isPeakHour: col('hour').between(7, 9).or(col('hour').between(16, 19)) } });
await tune('linear with isPeakHour', pipeline([peak, features('isPeakHour'), linear]), penalties);
