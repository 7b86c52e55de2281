import { expect, test } from 'vitest';
import { plainSums, randomColumns, randomParts } from '../ensembles.fixture.js';
import { buildEnsemble, type EnsembleParts } from '../nodes.js';
import { dense, sparse } from '../tables.fixture.js';
import { scoreBlocks } from './blocks.js';
import { compileTrees } from './compiled.js';
import { masksForRows, ROWS_BEFORE_MASKS } from './mask-blocks.js';

const ROWS = 2300;

function expectSums(parts: EnsembleParts, sumsOfRow: (values: number[]) => number[]) {
  const compiled = compileTrees(buildEnsemble(parts));
  expect(masksForRows(compiled, ROWS_BEFORE_MASKS)).toBeDefined();
  const columns = randomColumns(4, ROWS);
  const expected = columns[0].map((_, row) => sumsOfRow(columns.map((column) => column[row])));
  for (const layout of [dense, sparse]) {
    const sums = Array.from({ length: parts.numOutputs }, () => new Float64Array(ROWS));
    scoreBlocks(compiled, layout(columns), sums);
    expect(JSON.stringify(expected.map((_, row) => sums.map((sum) => sum[row])))).toBe(JSON.stringify(expected));
  }
}

test.each([
  ['identity', 0, 3],
  ['identity', 3, 69],
  ['softmax', 4, 42],
  ['logistic', 5, 18],
  ['softmax', 6, 21],
] as const)('masks give exactly the sums of a plain walk: %s, depth %i, %i trees', (link, depth, trees) => {
  const parts = randomParts(4, link, depth, trees);
  expectSums(parts, (values) => plainSums(parts, values));
});

test('masks round 32-bit sums after each tree', () => {
  const parts = { ...randomParts(2, 'identity', 3, 20), float32Sums: true };
  expectSums(parts, (values) =>
    parts.trees.reduce(
      (sums, tree) => plainSums({ ...parts, base: sums, trees: [tree] }, values).map(Math.fround),
      [parts.base?.[0] ?? 0],
    ),
  );
});
