import { Frame } from '@autopipe/core';
import { describe, expect, test } from 'vitest';
import { profile, profileBatches } from './index.js';
import { quickProfile } from './profile.js';

const repeated = (counts) => counts.flatMap(([value, count]) => new Array(count).fill(value));
const range = (length, value) => Array.from({ length }, (_, row) => value(row));
const profileOf = (y) => profile(Frame.fromColumns({ y, x: y.map((_, row) => row + 0.5) }), { target: 'y' });
const codes = (y) => profileOf(y).alerts.map(({ code }) => code);

describe('the target', () => {
  test.each([
    ['two numbers', [0.5, 2.5, 0.5], 'binary'],
    ['three words', ['a', 'b', 'c'], 'multiclass'],
    ['20 whole numbers that repeat', range(100, (row) => row % 20), 'multiclass'],
    ['21 whole numbers that repeat', range(100, (row) => row % 21), 'regression'],
    ['whole numbers that do not repeat', range(15, (row) => row), 'regression'],
    ['three fractions', range(30, (row) => (row % 3) + 0.5), 'regression'],
  ])('of %s sets the task', (_name, y, task) => {
    expect(profileOf(y).target.task).toBe(task);
  });

  test('has shares of the rows that have a class, and alerts for gaps, imbalance and a rare class', () => {
    const { target, alerts } = profileOf(
      repeated([
        ['no', 72],
        ['yes', 8],
        [null, 20],
      ]),
    );
    expect(target).toMatchObject({ nullCount: 20, imbalanceRatio: 9 });
    expect(target.classes).toEqual([
      { value: 'no', count: 72, share: 0.9 },
      { value: 'yes', count: 8, share: 0.1 },
    ]);
    expect(alerts.map(({ code }) => code)).toEqual(['missing-target', 'imbalance', 'rare-class']);
    expect(alerts[1].message).toContain('9 to 1: "no" is 90% and "yes" is 10%');
  });

  test('is imbalanced from 4 to 1', () => {
    expect(
      codes(
        repeated([
          [true, 39],
          [false, 10],
        ]),
      ),
    ).toEqual([]);
    expect(
      codes(
        repeated([
          [true, 40],
          [false, 10],
        ]),
      ),
    ).toEqual(['imbalance']);
  });

  test('is unusable when constant or a date, and is never an identifier', () => {
    expect(codes(['a', 'a'])).toEqual(['unusable-target']);
    expect(codes(range(3, (row) => new Date(row)))).toEqual(['unusable-target']);
    expect(codes(range(100, (row) => row))).toEqual([]);
  });

  test('is the same from batches, and a misspelt one is named', async () => {
    const frame = Frame.fromColumns({ kind: range(300, (row) => `class ${row % 7 ? row % 30 : 0}`) });
    const batches = [frame.take(100), frame.filter((_, row) => row >= 100)];
    const { target } = profile(frame, { target: 'kind' });
    expect(target.classes).toHaveLength(30);
    expect((await profileBatches(batches, { target: 'kind' })).target).toEqual(target);
    expect(() => profile(frame, { target: 'knid' })).toThrow('Did you mean "kind"?');
  });
});

describe('quickProfile', () => {
  const rows = 70_000;
  const frame = Frame.fromColumns({
    row_id: range(rows, (row) => row),
    measure: range(rows, (row) => (row % 10 === 3 ? null : row === 5 ? Infinity : Math.sin(row))),
    level: range(rows, (row) => (row % 7) / 2),
  });
  const [id, measure, level] = quickProfile(frame).columns;

  test('estimates only the values of a measurement, says so, and counts its gaps exactly', () => {
    expect(measure).toMatchObject({ nullCount: 7000, compRatio: 0.9, identifier: false });
    expect(measure.estimated).toContain('nbDistinctValues');
    expect(quickProfile(frame).alerts.map(({ column, code }) => [column, code])).toEqual([
      ['row_id', 'identifier'],
      ['measure', 'infinite'],
    ]);
  });

  test('is exact for other columns', () => {
    expect([id.nbDistinctValues, level.nbDistinctValues, level.frequency]).toEqual([rows, 7, 10_000]);
    expect([id.estimated, level.estimated]).toEqual([undefined, undefined]);
  });
});
