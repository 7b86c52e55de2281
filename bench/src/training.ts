// The fits that several jobs share: those that time them, and those that need their models.
import { basename } from 'node:path';
import { writeFileSync } from 'node:fs';
import { toolsPath } from './places.js';
import { autopipe, lossOf, peer, type Measurement } from './programs.js';
import { ridesTable, type Split } from './tables.js';

const BOOSTING = { maxIter: 100, maxLeaves: 31, maxBins: 255, stepSize: 0.1 };
const FOREST = { numTrees: 100, maxDepth: 12, maxBins: 255 };

/** The models that this run of the benchmark has written. One from an earlier run may be of other code. */
const written = new Set<string>();

export const modelPath = (learner: string, { train }: Split): string =>
  toolsPath('scratch', `${basename(train, '.csv')}.${learner}.model`);

function train(learner: string, table: Split, metric: 'logLoss' | 'rmse', flags: readonly string[]): Measurement {
  const model = modelPath(learner, table);
  const { time, peakMB } = autopipe(
    'train',
    table.train,
    '--target',
    table.target,
    '--holdout',
    '0',
    '--out',
    model,
    ...flags,
  );
  written.add(model);
  return { time, peakMB, loss: lossOf(model, table.test, metric) };
}

export function trainTrees(learner: 'gbt' | 'forest', table: Split): Measurement {
  const params = Object.entries(learner === 'gbt' ? BOOSTING : FOREST).flatMap(([name, value]) => [
    '--param',
    `${name}=${value}`,
  ]);
  return train(learner, table, 'logLoss', ['--model', learner, '--folds', '0', ...params]);
}

/** `learner` is a name in bench/peers/trees.py. */
export function trainPeer(learner: string, table: Split): Measurement {
  const measurement = peer('trees.py', [
    'train',
    learner,
    modelPath(learner, table),
    table.train,
    table.test,
    table.target,
  ]);
  written.add(modelPath(learner, table));
  return measurement;
}

const ridesPipeline = {
  stages: [
    { kind: 'StringIndexer', params: { inputCol: 'city', outputCol: 'cityIndex' } },
    { kind: 'OneHotEncoder', params: { inputCol: 'cityIndex', outputCol: 'cityVector' } },
    { kind: 'Bucketizer', params: { inputCol: 'hour', outputCol: 'hourBucket', splits: [0, 7, 10, 16, 20, 24] } },
    {
      kind: 'VectorAssembler',
      params: { inputCols: ['cityVector', 'distanceKm', 'hourBucket'], outputCol: 'assembled' },
    },
    { kind: 'StandardScaler', params: { inputCol: 'assembled', outputCol: 'features' } },
    { id: 'lr', kind: 'LinearRegression', params: { labelCol: 'price' } },
  ],
  grid: { lr: { regParam: [0.001, 0.01, 0.1], elasticNetParam: [0, 0.5, 1] } },
};

export function trainRides(): Measurement {
  const file = toolsPath('scratch', 'rides-pipeline.json');
  writeFileSync(file, JSON.stringify(ridesPipeline));
  return train('rides', ridesTable(), 'rmse', ['--pipeline', file, '--folds', '3']);
}

/** The path of a model, which is trained now unless an earlier job of this run did that. */
export function trainedModel(learner: 'gbt' | 'rides' | 'lightgbm' | 'xgboost', table: Split): string {
  const model = modelPath(learner, table);
  if (written.has(model)) return model;
  if (learner === 'rides') trainRides();
  else if (learner === 'gbt') trainTrees(learner, table);
  else trainPeer(learner, table);
  return model;
}
