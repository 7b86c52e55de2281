import { join } from 'node:path';
import { expect, test } from 'vitest';
import { engineName } from './engine.js';
import { fitTable, linearRegression, pipeline, profileTable, readTable, vectorAssembler } from '../index.js';

const rides = join(import.meta.dirname, '../../../../examples/data/rides.csv');
const line = pipeline([
  vectorAssembler({ inputCols: ['distanceKm'], outputCol: 'features' }),
  linearRegression({ labelCol: 'price' }),
]);

test('without an engine, fitTable fits here', async () => {
  const [fitted, direct] = [await fitTable(line, rides), await line.fit(await readTable(rides))];
  expect(fitted.predict({ distanceKm: 3 })).toEqual(direct.predict({ distanceKm: 3 }));
});

test('a cluster is given names, not bytes, and scratch needs a cluster', async () => {
  const engine = 'no engine';
  await expect(profileTable(process.stdin, { engine })).rejects.toThrow('must be a path on the cluster');
  await expect(fitTable(line, rides, { engine, threads: 2 })).rejects.toThrow('cannot honour threads');
  await expect(fitTable(line, rides, { scratch: 'folder' })).rejects.toThrow('only used with an engine');
});

test("a run records only the engine's host and port", () => {
  const engines = ['sc://spark:15002/;x-key=SECRET', 'sc://spark;token=SECRET', 'sc://SECRET@spark', 'SECRET'];
  expect(engines.map(engineName)).toEqual(['sc://spark:15002', 'sc://spark', 'sc://', 'sc://']);
});
