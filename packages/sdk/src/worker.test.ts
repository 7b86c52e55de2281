import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { seededRandom } from '@autopipe/core/internal';
import { afterAll, expect, test } from 'vitest';
import { evaluate, Frame, saveModel, train } from './index.js';

const folder = mkdtempSync(join(tmpdir(), 'autopipe-worker-'));
afterAll(() => rmSync(folder, { recursive: true }));

function table(length, seed, cities) {
  const random = seededRandom(seed);
  const rows = Array.from({ length }, (_, row) => {
    const [x, city, day] = [random.normal(), random.below(cities.length), random.below(300)];
    const signal = x + city / 2 + day / 300 + 0.3 * random.normal();
    return {
      x: row % 11 === 0 ? null : x,
      city: cities[city],
      on: new Date(Date.UTC(2024, 0, day)),
      price: Math.exp(signal),
      sold: signal > 1.5,
      grade: signal < 0.5 ? 'low' : signal < 2 ? 'fair' : 'high',
    };
  });
  return Frame.fromRows(rows, { on: 'date' });
}

/** Scores with the model from its file and with its cloned data, each as a batch and by row. */
const scoring = `
  const { parentPort, workerData: { sdk, file, data, columns } } = require('node:worker_threads');
  import(sdk).then(async ({ allStages, Frame, loadModel, Model }) => {
    const frame = new Frame(columns);
    parentPort.postMessage(
      [await loadModel(file), Model.fromData(data, allStages)].map((model) => ({
        batch: model.score(frame).toRows(),
        rows: frame.toRows().map((row) => model.predict(row)),
      })),
    );
  });`;

test.for([
  { target: 'price', model: 'linear' },
  { target: 'sold', model: 'forest', balance: 'weights' },
  { target: 'grade', model: 'gbt' },
])('a saved $model model of $target predicts the same in a worker thread', { timeout: 120_000 }, async (options) => {
  const { target } = options;
  const columns = ['x', 'city', 'on', target];
  const training = table(200, 1, ['FR', 'DE', 'IT']).select(...columns);
  const { model } = await train(training, { ...options, folds: 2, threads: 1 });
  const file = join(folder, `${target}.autopipe`);
  await saveModel(file, model);

  const labelled = table(60, 2, ['FR', 'DE', '__proto__', null]).select(...columns);
  const frame = labelled.drop(target);
  const batch = model.score(frame).toRows();
  const { classes } = model.output;
  const rows = batch.map((row) => ({
    prediction: row.prediction,
    ...(classes && { probabilities: Object.fromEntries(classes.map((name) => [name, row[`probability_${name}`]])) }),
  }));
  expect(new Set(rows.map(({ prediction }) => prediction)).size).toBeGreaterThan(1);

  const sdk = new URL('../dist/index.js', import.meta.url).href;
  const worker = new Worker(scoring, { eval: true, workerData: { sdk, file, data: model.data, columns: frame.data } });
  const [answers] = await once(worker, 'message').finally(() => worker.terminate());
  expect(answers).toMatchObject([
    { batch, rows },
    { batch, rows },
  ]);
  expect(answers[0].rows).toEqual(frame.toRows().map((row) => model.predict(row)));

  // `evaluate` judges those very predictions, in the target's own units.
  const errors = labelled
    .values(target)
    .map((truth, at) => (classes ? Number(truth !== batch[at].prediction) : Math.abs(truth - batch[at].prediction)));
  const { mae, hammingLoss } = evaluate(model, labelled).metrics;
  expect(mae ?? hammingLoss).toBeCloseTo(errors.reduce((a, b) => a + b) / errors.length, 10);
});
