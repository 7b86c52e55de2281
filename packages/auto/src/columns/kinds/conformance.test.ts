// What every column kind must satisfy. A new kind needs an entry in `examples`.
import { pipeline, vectorAssembler } from '@autopipe/core';
import { conformanceChecks } from '@autopipe/core/testing';
import { describe, expect, test } from 'vitest';
import { decide, examples, exampleTable } from '../examples.fixture.js';
import type { FeatureSet } from '../feature.js';
import { prepare, type Needs } from '../preparation.js';
import { columnKinds } from './index.js';

const ROWS = 300;
const names = { label: 'y', prediction: 'p', probability: 'q', rawPrediction: 'r', prefix: '_' };
const forTrees: Needs = { numbers: 'as-is', categories: 'target', words: 'few' };
const forLinear: Needs = { numbers: { outliers: 'fence', segments: 3 }, categories: 'one-hot', words: 'many' };

test('every kind of a single column has an example', () => {
  expect(new Set(Object.values(examples).map(({ kind }) => kind))).toEqual(
    new Set(columnKinds.map(({ name }) => name).filter((name) => name !== 'year and month')),
  );
});

describe.each(Object.entries(examples))('%s', (_name, example) => {
  const given = exampleTable(example, ROWS).drop('other');
  const { frame, features, columns } = decide(given);
  const set: FeatureSet = { task: 'regression', classes: [], features, rows: ROWS, names };
  const stagesFor = (needs: Needs) => {
    const { stages, columns: inputCols } = prepare(set, needs);
    return [...stages, vectorAssembler({ inputCols: [...inputCols], outputCol: 'features', handleInvalid: 'keep' })];
  };

  test('is detected under any name, as plain data, with a line in the report', () => {
    expect(features).toMatchObject([{ name: 'x', kind: example.kind }]);
    expect(decide(given.rename('x', 'столбец 2')).features).toMatchObject([{ kind: example.kind }]);
    expect(structuredClone(features)).toEqual(features);
    expect(columns[0].message).toMatch(/^Used .*\.$/);
  });

  test('gives stages that recipes can share by their ids', () => {
    const shared = new Map(prepare(set, forTrees).stages.map(({ id, params }) => [id, params]));
    for (const { id, params } of prepare(set, forLinear).stages) expect(shared.get(id) ?? params).toEqual(params);
  });

  test('gives a linear model finite slots that stem from the column, also for a gap', async () => {
    const model = await pipeline(stagesFor(forLinear)).fit(frame);
    const validity = new Uint8Array(1).fill(example.kind === 'vector' ? 3 : 1);
    const two = frame.take(2);
    const made = model.transform(two.withColumn('x', { ...two.column('x'), validity }));
    for (const row of made.toRows()) expect(Array.from(row.features as number[]).every(Number.isFinite)).toBe(true);
    expect(new Set(made.column('features').attributes?.slots?.flatMap(({ sources }) => sources))).toEqual(
      new Set(['x']),
    );
  });

  test('gives stages that conform', async () => {
    for (const [, check] of conformanceChecks({ stages: stagesFor(forTrees), frame: frame.take(40) })) await check();
  });
});
