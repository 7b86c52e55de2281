import { seededRandom } from '@autopipe/core/internal';
import { afterEach, expect, test, vi } from 'vitest';
import { guessGrid } from './grid.js';

const ODD = [NaN, NaN, -0, 0, Infinity, -Infinity, 1e300, 0.1 + 0.2, 2 ** 32, -(2 ** 32), 5e-324];

/** Numbers with a few decimals. The odd ones are in rows that the guess of a grid does not look at. */
function column(seed: number, rows: number) {
  const random = seededRandom(seed);
  const scale = 10 ** random.below(4);
  const first = [0, -700, 2 ** 40][seed % 3];
  const values = Float64Array.from({ length: rows }, () => (first + random.below(1500)) / scale);
  for (let odd = 0; odd < 40; odd++) {
    const row = random.below(rows);
    if (row % Math.ceil(rows / 512) !== 0) values[row] = ODD[odd % ODD.length];
  }
  return values;
}

function expectCounts(rows: Float64Array, { values, counts }: { values: Float64Array; counts: Float64Array }) {
  const expected = new Map<number, number>();
  for (const value of rows) if (!Number.isNaN(value)) expected.set(value, (expected.get(value) ?? 0) + 1);
  const byValue = ([a]: number[], [b]: number[]) => a - b;
  expect(Array.from(values, (value, at) => [value, counts[at]]).sort(byValue)).toEqual([...expected].sort(byValue));
}

afterEach(() => {
  vi.unstubAllGlobals();
  vi.resetModules();
});

test.each([1001, 4096, 4097, 9000, 12_289, 2000])(
  'counts %i numbers on a grid, and those beside it',
  async (length) => {
    const { countDoubles } = await import('./numbers.js');
    for (let seed = 0; seed < 3; seed++) {
      const rows = column(seed + length, length);
      expect(guessGrid(rows)).toBeDefined();
      expectCounts(rows, countDoubles(rows));
    }
  },
);

test('counts as well where there is no WebAssembly', async () => {
  const { countDoubles } = await import('./numbers.js');
  vi.stubGlobal('WebAssembly', undefined);
  const rows = column(1, 3000);
  expectCounts(rows, countDoubles(rows));
});
