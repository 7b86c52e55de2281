import type { VectorColumn } from '@autopipe/core';
import { stageFromData, seededRandom } from '@autopipe/core/internal';
import { describe, expect, test } from 'vitest';
import { plainSums, randomColumns, randomParts } from './ensembles.fixture.js';
import { gbtClassifier, gbtRegressor, randomForestClassifier, treeStages } from './index.js';
import { buildEnsemble, treeNodes, type EnsembleParts, type TreeNode } from './nodes.js';
import { truncateRounds } from './truncate.fixture.js';
import { type TreeEnsemble } from './ensemble.js';
import { dense, outputsOf, sparse } from './tables.fixture.js';

const stages = {
  identity: gbtRegressor({}),
  logistic: gbtClassifier({}),
  softmax: gbtClassifier({}),
  votes: randomForestClassifier({}),
};
const sumsOf = (state: TreeEnsemble, features: VectorColumn) => {
  const { raw, prediction } = outputsOf(stages[state.link], state, features);
  return Array.from(prediction, (value, row) =>
    state.link === 'identity' ? [value] : raw.slice(-state.numOutputs).map((slot) => slot[row]),
  );
};

describe.each(['identity', 'logistic', 'softmax', 'votes'] as const)('%s', (link) => {
  test.each([5, 2500])('%i rows, dense or sparse, get exactly the sums of a plain walk', (rows) => {
    for (let seed = 0; seed < 3; seed++) {
      const [parts, columns] = [randomParts(seed, link), randomColumns(seed, rows)];
      const expected = columns[0].map((_, row) =>
        plainSums(
          parts,
          columns.map((column) => column[row]),
        ),
      );
      expect(JSON.stringify(sumsOf(buildEnsemble(parts), dense(columns)))).toBe(JSON.stringify(expected));
      expect(JSON.stringify(sumsOf(buildEnsemble(parts), sparse(columns)))).toBe(JSON.stringify(expected));
    }
  });

  // Trees that are a leaf, that fit masks of each width, and that are too large for any; more trees than one vector of masks.
  test.each([
    [0, 3],
    [1, 3],
    [3, 69],
    [4, 6],
    [5, 18],
    [6, 12],
    [9, 33],
  ])('a loop that is run again and again keeps giving those sums: depth %i, %i trees', (depth, count) => {
    const [parts, columns] = [randomParts(4, link, depth, count), randomColumns(4, 600)];
    const features = dense(columns.map(() => [0]));
    const loops: (() => void)[] = [];
    const { raw, prediction } = outputsOf(
      stages[link],
      buildEnsemble(parts),
      features,
      (loop) => loop && loops.push(loop),
    );
    columns[0].forEach((_, row) => {
      const values = columns.map((column) => column[row]);
      values.forEach((value, slot) => (features.slots[slot][0] = value));
      for (const loop of loops) loop();
      const sums = link === 'identity' ? [prediction] : raw.slice(-parts.numOutputs);
      expect(sums.map(([sum]) => sum)).toEqual(plainSums(parts, values));
    });
  });

  test('nodes come back as they went in, in pre-order', () => {
    const parts = randomParts(1, link);
    const state = buildEnsemble(parts);
    expect(parts.trees.map((_, tree) => treeNodes(state, tree))).toEqual(parts.trees.map(({ nodes }) => nodes));
  });
});

test.each([3, 9])('32-bit sums are rounded after each tree of depth %i, by every scorer', (depth) => {
  const parts = { ...randomParts(2, 'identity', depth, 20), float32Sums: true };
  const columns = randomColumns(2, 200);
  const expected = columns[0].map((_, row) => {
    const values = columns.map((column) => column[row]);
    const step = (sum: number, tree: EnsembleParts['trees'][number]): number =>
      Math.fround(plainSums({ ...parts, base: [sum], trees: [tree] }, values)[0]);
    return parts.trees.reduce(step, parts.base?.[0] ?? 0);
  });
  const state = buildEnsemble(parts);
  expect(sumsOf(state, dense(columns)).flat()).toEqual(expected);
  const features = dense(columns.map(() => [0]));
  const loops: (() => void)[] = [];
  const { prediction } = outputsOf(stages.identity, state, features, (loop) => loop && loops.push(loop));
  expected.forEach((sum, row) => {
    columns.forEach((column, slot) => (features.slots[slot][0] = column[row]));
    for (const loop of loops) loop();
    expect(prediction[0]).toBe(sum);
  });
});

test.each([
  ['exp', 3],
  ['sigmoid', 0.75],
] as const)('the link %s turns a sum of log 3 into %d', (link, expected) => {
  const trees = [{ nodes: [{ cover: 1, values: [Math.log(3)] }] }];
  const state = buildEnsemble({ link, numFeatures: 1, numOutputs: 1, trees });
  expect(outputsOf(stages.identity, state, dense([[0]])).prediction[0]).toBeCloseTo(expected, 14);
});

test("probabilities follow Spark's formulas", () => {
  const leaf = (link: TreeEnsemble['link'], ...trees: number[][]) => {
    const state = buildEnsemble({
      link,
      numFeatures: 1,
      numOutputs: trees[0].length,
      trees: trees.map((values) => ({ nodes: [{ cover: 1, values }] })),
    });
    const { raw, probability, prediction } = outputsOf(stages[link], state, dense([[0]]));
    return [...raw, ...probability, prediction].map(([value]) => value);
  };
  const near = (values: number[]) => values.map((value) => expect.closeTo(value, 14));
  expect(leaf('logistic', [Math.log(3) / 2])).toEqual(near([-Math.log(3) / 2, Math.log(3) / 2, 0.25, 0.75, 1]));
  expect(leaf('logistic', [-1e4])).toEqual([1e4, -1e4, 1, 0, 0]);
  expect(leaf('votes', [6, 0, 2])).toEqual([6, 0, 2, 0.75, 0, 0.25, 0]);
  expect(leaf('softmax', [900, 0, 0], [0, 900, 0], [0, 0, 900 + Math.log(2)]).slice(3)).toEqual(
    [0.25, 0.25, 0.5, 2].map((value) => expect.closeTo(value, 12)),
  );
});

test('truncating keeps whole rounds', () => {
  const parts = randomParts(2, 'softmax');
  expect(truncateRounds(buildEnsemble(parts), 1)).toEqual(buildEnsemble({ ...parts, trees: parts.trees.slice(0, 3) }));
});

describe('a crafted state', () => {
  const load = (state: unknown, kind = 'GBTRegressor') => stageFromData({ kind, params: {}, state }, treeStages);
  const sound = buildEnsemble(randomParts(3, 'identity'));
  const changed = (
    name: 'child' | 'feature' | 'roots' | 'setStarts' | 'leafOutputs' | 'leafValues',
    at: number,
    value: number,
  ) => ({ ...sound, [name]: sound[name].with(at, value) });

  test.each([
    ['a loop', changed('child', 0, 0), 'not a tree'],
    [
      'a shared child',
      changed('child', sound.feature.findIndex((slot, node) => node > 0 && slot >= 0) + 1, sound.child[1]),
      'not a tree',
    ],
    ['a child in another tree', changed('child', 0, sound.roots[1] - 1), 'not a tree'],
    ['an absent feature', changed('feature', 0, 5), 'feature'],
    ['an empty tree', changed('roots', 1, 0), 'trees do not match'],
    ['a set outside the array', changed('setStarts', 1, 1e6), 'sets'],
    ['an absent output', changed('leafOutputs', 0, 1), 'impossible value'],
    ['a value that is not finite', changed('leafValues', 0, NaN), 'impossible value'],
    ['a short array', { ...sound, threshold: new Float64Array(2) }, 'differ in length'],
    ['the link of another learner', { ...sound, link: 'logistic' }, 'link'],
  ])('with %s is refused', (_name, state, reason) => {
    expect(() => load(state)).toThrow(
      expect.objectContaining({ code: 'damaged-model', message: expect.stringContaining(reason) }),
    );
  });

  test('with any one index changed is refused, or scores the same in blocks as by row', () => {
    const random = seededRandom(1);
    const columns = randomColumns(1, 40);
    let loaded = 0;
    for (let trial = 0; trial < 300; trial++) {
      const name = (['child', 'feature', 'roots', 'setStarts', 'leafStarts', 'missingLeft', 'sets'] as const)[
        random.below(7)
      ];
      const at = random.below(sound[name].length);
      const state = {
        ...sound,
        [name]: sound[name].with(at, sound[name][at] + [-2, -1, 1, 2, 2 ** 30, -(2 ** 31)][random.below(6)]),
      };
      try {
        load(state);
      } catch (error) {
        expect(error).toMatchObject({ code: 'damaged-model' });
        continue;
      }
      loaded++;
      expect(sumsOf(state, dense(columns)).slice(0, 20)).toEqual(
        sumsOf(state, dense(columns.map((column) => column.slice(0, 20)))),
      );
    }
    expect(loaded).toBeGreaterThan(30);
  });

  test('cannot be built from nodes that loop, or that go too deep for a walk', () => {
    const split = (left: number, right: number): TreeNode => ({
      cover: 1,
      feature: 0,
      gain: 0,
      missingLeft: false,
      threshold: 0,
      left,
      right,
    });
    const build = (nodes: TreeNode[]) =>
      buildEnsemble({ link: 'identity', numFeatures: 1, numOutputs: 1, trees: [{ nodes }] });
    const chain = (depth: number) =>
      Array.from({ length: 2 * depth + 1 }, (_, at) =>
        at % 2 || at === 2 * depth ? { cover: 1, values: [at] } : split(at + 2, at + 1),
      );
    expect(() => build([split(0, 1), { cover: 1, values: [1] }])).toThrow('do not form a tree');
    expect(() => build(chain(256))).toThrow('more than 255 deep');
    expect(sumsOf(build(chain(255)), dense([new Array(100).fill(0)]))[99]).toEqual([510]);
  });
});
