// What a release stored must open in every later one. The files in `fixtures` are never rewritten.
// Unlike other tests, this one expects our own earlier output: that it does not change is the promise.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { allStages, contributions, drift, explain, Frame, loadModel, Model, trainingRecord } from '../index.js';

const FORMATS = [1, 2];

const pathOf = (format: number, name = ''): string => join(import.meta.dirname, 'fixtures', `format-${format}`, name);
const modelsOf = (format: number): string[] => readdirSync(pathOf(format)).filter((name) => name.endsWith('.autopipe'));
const readJson = (format: number, name: string): unknown => JSON.parse(readFileSync(pathOf(format, name), 'utf8'));

function near(value: unknown): unknown {
  if (typeof value === 'number') return expect.closeTo(value, 9);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, near(item)]));
}

describe.each(FORMATS)('format %i', (format) => {
  const { rows, predictions } = readJson(format, 'expected.json') as {
    rows: object[];
    predictions: Record<string, { prediction: unknown }[]>;
  };
  const explained = readJson(format, 'contributions.json') as Record<string, object[]>;

  test.each(modelsOf(format))('%s opens whole, and predicts and explains as it did', async (name) => {
    expect(readFileSync(pathOf(format, name), 'latin1')).toMatch(new RegExp(`^AUTOPIPE ${format} `));
    const model = await loadModel(pathOf(format, name));
    expect(rows.map((row) => ({ ...model.predict(row), notices: undefined }))).toEqual(predictions[name].map(near));
    expect(model.score(Frame.fromRows(rows)).values('prediction')).toEqual(
      predictions[name].map(({ prediction }) => near(prediction)),
    );
    const first = Frame.fromRows(rows.slice(0, explained[name].length));
    expect(contributions(model, first).toRows()).toEqual(explained[name].map(near));
    expect(explain(model).stages).toHaveLength(model.data.stages.length);
    if (!name.startsWith('trained-')) return;
    expect(trainingRecord(model)?.target).toBe(model.target?.name);
    expect((await drift(model, Frame.fromRows(rows))).columns).toHaveLength(model.inputs.length);
  });

  test.each(modelsOf(format))('%s loses nothing when it is saved again in the newest format', async (name) => {
    const model = await loadModel(pathOf(format, name));
    const bytes = model.toBytes();
    expect(new TextDecoder().decode(bytes.subarray(0, 11))).toBe(`AUTOPIPE ${Math.max(...FORMATS)} `);
    expect(Model.fromBytes(bytes, allStages).data).toEqual(model.data);
  });
});

test('every kind of stage is in a stored model', async () => {
  const paths = FORMATS.flatMap((format) => modelsOf(format).map((name) => pathOf(format, name)));
  const models = await Promise.all(paths.map((path) => loadModel(path)));
  const stored = new Set(models.flatMap((model) => model.data.stages.map(({ kind }) => kind)));
  expect(allStages.map(({ definition }) => definition.kind).filter((kind) => !stored.has(kind))).toEqual([]);
});
