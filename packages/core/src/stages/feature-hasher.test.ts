import { expect, test } from 'vitest';
import { featureHasher, Frame } from '../index.js';
import { fitted } from './fitting.fixture.js';

async function hashed(x: unknown[], params: object = {}) {
  const stage = featureHasher({ inputCols: ['x'], outputCol: 'v', numFeatures: 64, ...params });
  return (await fitted([stage], Frame.fromColumns({ x }))).output.values('v');
}

test('a mixed column hashes its numbers as a numeric column does, and the rest as text', async () => {
  const expected = [...(await hashed([-2.5, 1e3])), ...(await hashed(['0x10', '', null]))];
  expect(await hashed(['-2.5', '1E3', '0x10', '', null], { mixedCols: ['x'] })).toEqual(expected);
  expect(await hashed(['-2.5'])).not.toEqual([expected[0]]);
});

test('a categorical column must be an input', () => {
  expect(() => featureHasher({ inputCols: ['x'], outputCol: 'v', categoricalCols: ['y'] })).toThrow(
    'must also be in inputCols',
  );
});
