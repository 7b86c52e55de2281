// MLflow with ONNX Runtime, in an environment that has no Spark. And LightGBM's and XGBoost's models as MLflow saves them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as sdk from '@autopipe/sdk';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { freePort, python, scratchFolder, startService, toolEnv, toolPath } from '../tools/processes.js';
import { expected, expectPyfunc, newRides, rides, writeNewRides } from './mlflow.fixture.js';

const scratch = scratchFolder();
afterAll(scratch.remove);
const folders = { classifier: join(scratch.path, 'classifier'), ranged: join(scratch.path, 'ranged') };
let classifier, regressor, files, seen;

beforeAll(async () => {
  const options = { folds: 2, threads: 1 };
  classifier = (await sdk.train(rides, { ...options, target: 'fare', drop: ['price'], model: 'gbt' })).model;
  regressor = (await sdk.train(rides, { ...options, target: 'price', drop: ['fare'], model: 'linear' })).model;
  await sdk.exportModel(folders.classifier, classifier, { format: 'mlflow' });
  await sdk.exportModel(folders.ranged, regressor, { format: 'mlflow', interval: 0.8 });
  files = await writeNewRides(scratch.path);
  const job = JSON.stringify({ ...files, models: folders });
  seen = JSON.parse(await python('boosters', [join(import.meta.dirname, 'mlflow_models.py'), job]));
});

test('pyfunc gives a list of classes, and probabilities on request', () => {
  expect(classifier.inputs).toHaveLength(newRides.names.length);
  expect(seen.classifier.flavors).toEqual(['autopipe', 'onnx', 'python_function', 'spark']);
  expectPyfunc(seen.classifier, classifier);
});

test('pyfunc gives a range', () => {
  expectPyfunc(seen.ranged, regressor, 0.8);
});

test('mlflow models serve answers JSON and CSV', async () => {
  const port = String(await freePort());
  const url = `http://127.0.0.1:${port}`;
  const args = ['models', 'serve', '-m', folders.classifier, '--env-manager', 'local', '-h', '127.0.0.1', '-p', port];
  const server = await startService(toolPath('boosters', 'bin', 'mlflow'), args, {
    cwd: scratch.path,
    env: toolEnv('boosters'),
    ready: async () => (await fetch(`${url}/ping`)).ok,
  });
  const ask = async (body: string, type = 'application/json') =>
    (await fetch(`${url}/invocations`, { method: 'POST', body, headers: { 'content-type': type } })).json();
  try {
    const answer = { predictions: expected(classifier, false) };
    const records = newRides.toRows();
    const inMilliseconds = records.map((row) => ({ ...row, day: (row.day as Date | null)?.getTime() ?? null }));
    expect(await ask(JSON.stringify({ dataframe_records: records }))).toEqual(answer);
    expect(await ask(JSON.stringify({ dataframe_records: inMilliseconds }))).toEqual(answer);
    expect(await ask(readFileSync(files.csv, 'utf8'), 'text/csv')).toEqual(answer);
    const detailed = await ask(JSON.stringify({ dataframe_records: records, params: { details: true } }));
    expect(detailed).toEqual({ predictions: expected(classifier, true) });
  } finally {
    await server.stop();
  }
});

test('mlflow.onnx opens our folder, and we open those of mlflow.lightgbm and mlflow.xgboost', async () => {
  const script = join(import.meta.dirname, 'mlflow_flavors.py');
  const theirs = JSON.parse(await python('boosters', [script, folders.classifier, files.csv, scratch.path]));
  expect(theirs.onnx).toEqual(['prediction', 'probabilities']);
  for (const flavor of ['lightgbm', 'xgboost']) {
    const model = await sdk.loadModel(join(scratch.path, flavor));
    expect(model.score(newRides).values('prediction')).toEqual(theirs[flavor].map((value) => expect.closeTo(value, 6)));
  }
});
