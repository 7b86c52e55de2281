// What a release stored must open in every later one. The files in `fixtures/format-1` are never rewritten.
// Unlike other tests, this one expects our own earlier output: that it does not change is the promise.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { allStages, drift, explain, Frame, loadModel, trainingRecord } from '../index.js';

const folder = join(import.meta.dirname, 'fixtures/format-1');
const { rows, predictions } = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'));
const names = readdirSync(folder).filter((name) => name.endsWith('.autopipe'));

const near = (value) =>
  typeof value === 'number'
    ? expect.closeTo(value, 9)
    : typeof value === 'object'
      ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, near(item)]))
      : value;

test.each(names)('%s opens whole, and predicts as it did', async (name) => {
  const model = await loadModel(join(folder, name));
  expect(rows.map((row) => model.predict(row))).toEqual(predictions[name].map(near));
  expect(model.score(Frame.fromRows(rows)).values('prediction')).toEqual(
    predictions[name].map(({ prediction }) => near(prediction)),
  );
  expect(explain(model).stages).toHaveLength(model.data.stages.length);
  if (!name.startsWith('trained-')) return;
  expect(trainingRecord(model)?.target).toBe(model.target?.name);
  expect((await drift(model, Frame.fromRows(rows))).columns).toHaveLength(model.inputs.length);
});

test('every kind of stage is in a stored model', async () => {
  const models = await Promise.all(names.map((name) => loadModel(join(folder, name))));
  const stored = new Set(models.flatMap((model) => model.data.stages.map(({ kind }) => kind)));
  expect(allStages.map(({ definition }) => definition.kind).filter((kind) => !stored.has(kind))).toEqual([]);
});
