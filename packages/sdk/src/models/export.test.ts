import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { wordFeatures } from '@autopipe/auto/stages';
import { afterAll, expect, test } from 'vitest';
import * as sdk from '../index.js';
import * as scorer from '../score.js';

const folder = mkdtempSync(join(tmpdir(), 'autopipe-export-'));
afterAll(() => rmSync(folder, { recursive: true }));

const fixtures = join(import.meta.dirname, '../../../boosters/src/fixtures');
const lightgbm = join(fixtures, 'lightgbm-binary.txt');
const answers = JSON.parse(readFileSync(join(fixtures, 'answers.json'), 'utf8'));
const { table, predictions } = answers.cases['lightgbm binary'];
const row = Object.fromEntries(
  Object.entries<unknown[]>(answers.tables[table]).map(([name, [first]]) => [name, first]),
);

const expectAsLightGbm = ({ probabilities }: sdk.Prediction, second = '1') =>
  expect(probabilities![second]).toBeCloseTo(predictions[0][0], 9);

test("a LightGBM file opens by its content, in Node, in the browser scorer and in MLflow's folder", async () => {
  const saved = join(folder, 'flavor');
  mkdirSync(saved);
  writeFileSync(join(saved, 'model.lgb'), readFileSync(lightgbm));
  writeFileSync(join(saved, 'MLmodel'), 'flavors:\n  lightgbm:\n    data: model.lgb\n');
  expectAsLightGbm((await sdk.loadModel(join(saved, 'model.lgb'))).predict(row));
  expectAsLightGbm((await sdk.loadModel(saved)).predict(row));
  expectAsLightGbm((await scorer.loadModel(readFileSync(lightgbm))).predict(row));
});

test('it is saved as ours with the names that it lacks', async () => {
  const out = join(folder, 'named.autopipe');
  await sdk.exportModel(out, await sdk.importModel(lightgbm, { classes: ['no', 'yes'] }), { format: 'autopipe' });
  expectAsLightGbm((await sdk.loadModel(out)).predict(row), 'yes');
});

const notes = sdk.Frame.fromColumns({ note: ['a b', 'b c', 'a c', 'c'], x: [1, 2, 3, 5], label: [1, 2, 3, 4] });
const numbers = sdk.vectorAssembler({ inputCols: ['x'], outputCol: 'features' });
const words = wordFeatures({ inputCol: 'note', outputCol: 'features', minCount: 1 });
const linear = sdk.linearRegression({ regParam: 0.1 });
const neural = sdk.neuralRegressor({ maxIter: 1, layers: [8] });

test.each([
  ['both flavors', [numbers, linear], ['sparkml', 'model.onnx'], []],
  ['only Spark', [words, linear], ['sparkml'], ['no-onnx-flavor']],
  ['only ONNX', [numbers, neural], ['model.onnx'], ['no-spark-flavor']],
])('an MLflow folder with %s says what it lacks', async (name, stages, files, codes) => {
  const out = join(folder, name);
  const heard: string[] = [];
  const model = await sdk.pipeline(stages).fit(notes, { threads: 1 });
  await sdk.exportModel(out, model, { format: 'mlflow', onNotice: ({ code }) => heard.push(code) });
  expect(['sparkml', 'model.onnx'].filter((file) => existsSync(join(out, file)))).toEqual(files);
  expect(heard).toEqual(codes);
});

test('a refused export leaves the earlier file as it was', async () => {
  const out = join(folder, 'kept.onnx');
  writeFileSync(out, 'earlier');
  const model = await sdk.pipeline([words, neural]).fit(notes, { threads: 1 });
  await expect(sdk.exportModel(out, model, { format: 'onnx' })).rejects.toThrow('"note"');
  expect(readFileSync(out, 'utf8')).toBe('earlier');
  await expect(sdk.exportModel(join(folder, 'neither'), model, { format: 'mlflow' })).rejects.toThrow('neural network');
});
