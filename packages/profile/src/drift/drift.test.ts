import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { doubleColumn, Frame, Model } from '@autopipe/core';
import { isNumericType, toDoubles } from '@autopipe/core/internal';
import { readTable } from '@autopipe/formats';
import { expect, test } from 'vitest';
import { drift, withBaseline } from '../index.js';
import { DriftMonitor } from './monitor.js';

const bare = (frame) => {
  const inputs = frame.schema.map(({ name, type }) => ({ name, type: isNumericType(type) ? 'double' : type }));
  return Model.fromData({ inputs, stages: [], provenance: { version: '0' } }, []);
};
const modelOf = (frame) => Model.fromBytes(withBaseline(bare(frame), frame).toBytes(), []);
const small = Frame.fromColumns({ same: [1, 1, 1], none: [null, null, null], who: ['Secret', 'b', 'c'] });

test('constant, empty and tiny columns give an answer, and rare text is not stored', async () => {
  const model = modelOf(small);
  const report = await drift(model, small.take(1));
  expect(report.drifted).toBe(false);
  expect(JSON.stringify(report)).not.toContain('null');
  expect(JSON.stringify(model.data)).not.toContain('Secret');
  await expect(drift(bare(small), small)).rejects.toMatchObject({ code: 'no-baseline' });
});

test('rows, merged, equal the frame', async () => {
  const model = modelOf(small);
  const monitors = [new DriftMonitor(model), new DriftMonitor(model)];
  small.toRows().forEach((row, at) => monitors[at % 2].addRow(row));
  monitors[0].merge(structuredClone(monitors[1].state()));
  expect(monitors[0].report()).toEqual(await drift(model, small));
});

const root = new URL('../../../../../shared/data/tabular/', import.meta.url);
if (!existsSync(root))
  console.warn('Skipping drift on real tables: there is no ../shared/data/tabular beside the repository.');

test.for(existsSync(root) ? readdirSync(root) : [])('%s: halves agree, and changes are named', async (file) => {
  const frame = await readTable(readFileSync(new URL(file, root)), { header: true });
  for (const seed of [1, 2, 3]) {
    const [before, after] = frame.randomSplit([1, 1], seed);
    const model = modelOf(before);
    const alarms = async (data) => (await drift(model, data)).columns.filter((column) => column.drifted);
    const named = async (name, column) => (await alarms(after.withColumn(name, column))).map((found) => found.name);
    expect((await alarms(after)).map(({ message }) => message)).toEqual([]);
    const { name } = frame.schema.findLast(({ type }) => isNumericType(type));
    const { stdDev } = model.data.baseline.columns.find((column) => column.name === name);
    const values = toDoubles(after.column(name));
    expect(await named(name, doubleColumn(values.map((value) => value + stdDev / 2)))).toEqual([name]);
    expect(await named(name, doubleColumn(values.map((value, row) => (row % 5 ? value : NaN))))).toEqual([name]);
    const text = frame.schema.find(({ type }) => type === 'string')?.name;
    if (text)
      expect(
        await named(
          text,
          after.values(text).map((value, row) => (row % 10 ? value : 'new')),
        ),
      ).toEqual([text]);
  }
});
