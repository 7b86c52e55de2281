import { Frame } from '@autopipe/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { givenFolds, holdoutSplit, kFolds } from './splits.js';

const ids = (most) =>
  fc.array(fc.nat(most), { minLength: 5, maxLength: 60 }).map((drawn) => Int32Array.from([0, 1, 2, 3, ...drawn]));
const check = (most, run) => fc.assert(fc.property(ids(most), fc.nat(), run), { seed: 1 });

test('stratified folds validate each row once, and share every class to within a row', () => {
  check(3, (strata, seed) => {
    const folds = kFolds({ rows: strata.length, strata }, 3, { seed });
    expect(folds.flatMap((fold) => [...fold.validation]).sort((a, b) => a - b)).toEqual([...strata.keys()]);
    for (const id of [0, 1, 2, 3]) {
      const counts = folds.map((fold) => fold.validation.filter((row) => strata[row] === id).length);
      expect(Math.max(...counts) - Math.min(...counts)).toBeLessThanOrEqual(1);
    }
  });
});

test('a group is never on both sides, and neither side is empty', () => {
  check(12, (groups, seed) => {
    const keys = { rows: groups.length, groups, strata: groups.map((_, row) => row % 2) };
    for (const { train, validation } of [...kFolds(keys, 3, { seed }), holdoutSplit(keys, 0.2, { seed })]) {
      const trained = new Set(train.map((row) => groups[row]));
      expect(validation.some((row) => trained.has(groups[row]))).toBe(false);
      expect(train.length * validation.length).toBeGreaterThan(0);
    }
  });
});

test('time-ordered splits validate on strictly later rows', () => {
  check(12, (times) => {
    const keys = { rows: times.length, times: Float64Array.from(times) };
    for (const { train, validation } of [...kFolds(keys, 3), holdoutSplit(keys, 0.2)]) {
      expect(train.length * validation.length).toBeGreaterThan(0);
      expect(Math.max(...train.map((row) => times[row]))).toBeLessThan(
        Math.min(...validation.map((row) => times[row])),
      );
    }
  });
});

test('the seed decides the folds', () => {
  expect(kFolds({ rows: 30 }, 3, { seed: 1 })).toEqual(kFolds({ rows: 30 }, 3, { seed: 1 }));
  expect(kFolds({ rows: 30 }, 3, { seed: 1 })).not.toEqual(kFolds({ rows: 30 }, 3, { seed: 2 }));
});

test('foldCol refuses a value out of range and an empty fold', () => {
  const frame = Frame.fromColumns({ fold: [0, 2, 0] });
  expect(() => givenFolds(frame, 'fold', 2)).toThrow('row 2 of "fold" is 2');
  expect(() => givenFolds(frame, 'fold', 3)).toThrow('is in fold 1');
});
