import { join } from 'node:path';
import * as sdk from '@autopipe/sdk';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { expectPyfunc, rides, writeNewRides } from '../onnx/mlflow.fixture.js';
import { python, scratchFolder } from '../tools/processes.js';
import { startMlflow } from './server.js';

const folder = scratchFolder();
let servers, classifier, regressor, seen;

beforeAll(async () => {
  servers = [await startMlflow('spark')];
  servers.push(await startMlflow('mlflow-2'));
  const [newer, older] = servers.map(({ uri }) => uri);
  vi.stubEnv('AUTOPIPE_TRACKING_DIR', join(folder.path, 'runs'));
  vi.stubEnv('MLFLOW_HTTP_REQUEST_TIMEOUT', '120');
  const onNotice = ({ message }) => expect.fail(message);
  const train = async (options, register, tracker) => {
    const settings = { source: 'rides', target: options.target, register, tracker, onNotice };
    return (await sdk.trackTraining(settings, () => sdk.train(rides, { ...options, folds: 0 }))).result.model;
  };
  const boosted = { target: 'fare', drop: ['price'], model: 'gbt', params: { maxIter: 10 } };
  classifier = await train(boosted, 'logged', sdk.mlflowTracker({ uri: newer, onNotice }));
  regressor = await train({ target: 'price', drop: ['fare'], model: 'linear' }, 'pushed', sdk.localTracker());
  await sdk.pushRuns({ to: sdk.mlflowTracker({ uri: older, onNotice }) });

  const data = join(folder.path, 'rides.parquet');
  const exported = join(folder.path, 'exported');
  await sdk.writeTable(data, rides);
  await sdk.exportModel(exported, regressor, { format: 'mlflow' });
  const models = [
    { uri: 'models:/logged/1', server: newer, withSpark: true },
    { uri: 'models:/pushed/1', server: older },
    { uri: exported },
  ];
  const printed = await python('spark', [
    join(import.meta.dirname, 'spark_models.py'),
    JSON.stringify({ data, models, server: newer, gaps: { ...(await writeNewRides(folder.path)), model: exported } }),
  ]);
  seen = JSON.parse(printed.trim().split('\n').at(-1)!);
  vi.stubEnv('MLFLOW_TRACKING_URI', newer);
});

afterAll(async () => {
  for (const server of servers ?? []) await server.stop();
  folder.remove();
});

const predictions = (model) => model.score(rides).values('prediction');
const close = (values) => values.map((value) => expect.closeTo(value, 9));
const inputs = (model) => model.inputs.map(({ name }) => name);

test('a logged model gives the same class names through mlflow.spark, and through mlflow.pyfunc without ONNX Runtime', () => {
  const expected = predictions(classifier);
  expect(new Set(expected)).toEqual(new Set(['>15', '<15']));
  expect(inputs(classifier)).toEqual(expect.arrayContaining(['distance é', 'day', 'tier']));
  const probabilities = close(classifier.score(rides).values('probability_>15'));
  const details = expected.map((prediction, row) => ({ prediction, 'probability_>15': probabilities[row] }));
  expect(seen.ours[0]).toMatchObject({ inputs: inputs(classifier), spark: expected, pyfunc: expected, details });
});

test('the signature takes gaps in categories, whole numbers and dates', () => {
  expectPyfunc(seen.gaps, regressor);
});

test('a pushed model, and an exported one, predict the same', async () => {
  const expected = { inputs: inputs(regressor), pyfunc: close(predictions(regressor)) };
  expect(seen.ours.slice(1)).toEqual([expected, expected]);
});

test('we load our own file from those folders', async () => {
  expect((await sdk.loadModel('models:/logged/1')).toBytes()).toEqual(classifier.toBytes());
  expect((await sdk.loadModel(join(folder.path, 'exported'))).toBytes()).toEqual(regressor.toBytes());
});

test('a Spark model that Python logged loads by each of its URIs', async () => {
  for (const uri of seen.theirs.uris)
    expect(predictions(await sdk.loadModel(uri))).toEqual(close(seen.theirs.predictions));
});
