import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { tableReading } from '@autopipe/auto/internal';
import { afterAll, expect, test } from 'vitest';
import { profileTable } from './profile.js';
import { readTable } from './read-write.js';

const folder = mkdtempSync(join(tmpdir(), 'autopipe-profile-'));
afterAll(() => rmSync(folder, { recursive: true }));

const ROWS = 200;
const cells: Record<string, (row: number) => string> = {
  distance: (row) => (row % 10 === 0 ? 'n/a' : `${row % 50},5 km`),
  start: (row) => `${row % 24}:30`,
  day: (row) => String(20240101 + (row % 28)),
  month: (row) => `2023-${String(1 + (row % 12)).padStart(2, '0')}`,
  count: (row) => (row === 7 ? 'ask' : String(row % 90)),
  pressure: (row) => (row % 20 === 0 ? 'n/a' : `${100 + (row % 61)}/${60 + (row % 31)}`),
  term: (row) => ['36 months', '60 months'][row % 2],
  town: (row) => ['Graz', 'Bonn', 'Porto'][row % 3],
};
const lines = Array.from({ length: ROWS }, (_, row) => Object.values(cells).map((cell) => cell(row)));
const path = join(folder, 'table.csv');
writeFileSync(path, [Object.keys(cells), ...lines].map((line) => line.join(';')).join('\n'));

test('a profile describes the columns as training reads them', async () => {
  const { columns, alerts } = await profileTable(path);
  expect(Object.fromEntries(columns.map((column) => [column.name, column]))).toMatchObject({
    distance: { colType: 'numeric', nullCount: 20, min: 1.5, max: 49.5 },
    start: { colType: 'numeric', min: 0.5, max: 23.5 },
    day: { colType: 'temporal', min: '2024-01-01', max: '2024-01-28' },
    month: { colType: 'temporal', max: '2023-12-01' },
    count: { colType: 'numeric', nullCount: 1 },
    pressure: { colType: 'text', nullCount: 10 },
    term: { colType: 'text', nbDistinctValues: 2 },
    town: { colType: 'text', nullCount: 0 },
  });
  const read = alerts.filter(({ code }) => code === 'read-as');
  expect(read.map(({ column }) => column)).toEqual(['distance', 'start', 'day', 'month', 'count', 'pressure']);
  expect(read[0].message).toContain('numbers of "km"');
});

test('a target with a stray word is a number to predict', async () => {
  expect((await profileTable(path, { target: 'count' })).target).toMatchObject({ task: 'regression', nullCount: 1 });
});

test("a stream's later batches are read as its first is", async () => {
  const frame = await readTable(path);
  expect(tableReading(frame.take(150)).read(frame).toRows()).toEqual(tableReading(frame).read(frame).toRows());
});
