import type { Notice, VectorColumn } from '@autopipe/core';
import { doubleColumn, Frame } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import { describe, expect, test } from 'vitest';
import {
  decisionTreeClassifier,
  decisionTreeRegressor,
  gbtClassifier,
  gbtRegressor,
  randomForestClassifier,
  randomForestRegressor,
} from '../index.js';
import { countRounds, type TreeEnsemble } from '../ensemble.js';
import { treeNodes } from '../nodes.js';
import { truncateRounds } from '../truncate.fixture.js';
import { dense, fitState, mixed, outputsOf, table } from '../tables.fixture.js';

const range = (length: number, value: (row: number) => number = (row) => row) =>
  Array.from({ length }, (_, row) => value(row));
const featuresOfTree = ({ feature, roots }: TreeEnsemble, tree: number) =>
  new Set(feature.slice(roots[tree], roots[tree + 1]).filter((slot) => slot >= 0));
const logLoss = (probability: Float64Array[], label: Float64Array, rows = range(label.length)) =>
  rows.reduce((sum, row) => sum - Math.log(probability[label[row]][row]), 0) / rows.length;

describe('categories', () => {
  test('one split separates any subset of 1,000 levels, whatever maxBins is', async () => {
    const levels = range(3000, (row) => row % 1000);
    const label = levels.map((level) => Number((level * level) % 7 < 2));
    const [stage, features] = [decisionTreeClassifier({ maxDepth: 1, maxBins: 2 }), dense([levels], { 0: 1000 })];
    expect([...outputsOf(stage, await fitState(stage, table(features, { label })), features).prediction]).toEqual(
      label,
    );
  });

  test('with many classes, a split still sets one class apart', async () => {
    const levels = range(600, (row) => row % 12);
    const label = levels.map((level) => level % 3);
    const [stage, features] = [decisionTreeClassifier({ maxDepth: 2 }), dense([levels], { 0: 12 })];
    expect([...outputsOf(stage, await fitState(stage, table(features, { label })), features).prediction]).toEqual(
      label,
    );
  });

  test('a gap or an unseen level follows most rows, or the gaps and rare levels of training if there were any', async () => {
    const predict = async (values: number[], label: number[], minCategoryCount = 1) => {
      const stage = decisionTreeRegressor({ maxDepth: 1, minCategoryCount });
      return [
        ...outputsOf(
          stage,
          await fitState(stage, table(dense([values], { 0: 4 }), { label })),
          dense([[NaN, 3, 99, -1, 0.5]]),
        ).prediction,
      ];
    };
    expect(await predict([0, 1, 1, 1], [5, 9, 9, 9])).toEqual([9, 9, 9, 9, 9]);
    expect(await predict([0, NaN, 1, 1, 1], [5, 5, 9, 9, 9])).toEqual([5, 5, 5, 5, 5]);
    expect(await predict([0, 2, 1, 1, 1], [4, 6, 9, 9, 9], 2)).toEqual([5, 5, 5, 5, 5]);
  });
});

test('that a value is missing can be the whole signal', async () => {
  const stage = decisionTreeRegressor({ maxDepth: 1 });
  const state = await fitState(stage, table(dense([[1, 2, 3, NaN]]), { label: [0, 0, 0, 7] }));
  expect([...outputsOf(stage, state, dense([[-1e9, Infinity, NaN]])).prediction]).toEqual([0, 0, 7]);
});

test('a wide hashed vector is learned as it is', async () => {
  const random = seededRandom(1);
  const words = range(4000, () => random.below(30));
  const indices = Int32Array.from(words.flatMap((word) => [word * 1000, 3e4 + random.below(1e5)]));
  const features: VectorColumn = {
    type: 'vector',
    layout: 'sparse',
    length: 4000,
    size: 2 ** 17,
    offsets: Int32Array.from(range(4001, (row) => 2 * row)),
    indices,
    values: new Float64Array(8000).fill(1),
    validity: null,
  };
  const label = words.map((word) => Number(word < 4));
  for (const stage of [gbtClassifier({}), randomForestClassifier({ maxDepth: 30, featureSubsetStrategy: '0.3' })]) {
    expect([...outputsOf(stage, await fitState(stage, table(features, { label })), features).prediction]).toEqual(
      label,
    );
  }
});

describe('weights', () => {
  const { columns, label } = mixed(300, 0);
  const coarse = columns.map((column) => column.map((value) => Math.round(3 * value) % 8));

  test.each([decisionTreeRegressor, gbtRegressor])('a whole weight is that many copies of the row', async (learner) => {
    const weight = range(300, (row) => row % 3);
    const copies = weight.flatMap((times, row) => range(times, () => row));
    const weighted = await fitState(
      learner({ weightCol: 'weight', maxDepth: 2 }),
      table(dense(coarse), { label, weight }),
    );
    const copied = await fitState(learner({ maxDepth: 2 }), table(dense(coarse), { label }).take(copies));
    expect(weighted.feature).toEqual(copied.feature);
    const [one, other] = [weighted, copied].map((state) => outputsOf(learner({}), state, dense(coarse)).prediction);
    one.forEach((value, row) => expect(value).toBeCloseTo(other[row], 9));
    copied.cover.forEach((value, at) => expect(weighted.cover[at]).toBeCloseTo(value, 6));
  });

  test('their scale has no effect', async () => {
    const fit = (scale: number) =>
      fitState(
        gbtClassifier({ weightCol: 'weight' }),
        table(dense(coarse), {
          label: label.map((value) => +(value > 0)),
          weight: range(300, (row) => scale * (1 + (row % 3))),
        }),
      );
    expect((await fit(2 ** -40)).leafValues).toEqual((await fit(2 ** 30)).leafValues);
  });
});

describe('sampling', () => {
  const { frame } = mixed(4000, 0);

  test('a tree sees about subsamplingRate of the rows, with or without replacement', async () => {
    for (const stage of [
      randomForestRegressor({ subsamplingRate: 0.4 }),
      randomForestRegressor({ subsamplingRate: 0.4, bootstrap: false }),
      gbtRegressor({ subsamplingRate: 0.4 }),
    ]) {
      const { cover, roots } = await fitState(stage, frame);
      const sizes = range(20, (tree) => cover[roots[tree]]);
      expect(new Set(sizes).size).toBeGreaterThan(10);
      for (const size of sizes) expect(Math.abs(size - 1600)).toBeLessThan(160);
    }
  });

  test('featureFraction limits each tree, and featureSubsetStrategy each node', async () => {
    const byTree = await fitState(gbtRegressor({ featureFraction: 0.3 }), frame);
    expect(Math.max(...range(20, (tree) => featuresOfTree(byTree, tree).size))).toBe(2);
    const byNode = await fitState(randomForestRegressor({ featureSubsetStrategy: '1', numTrees: 60 }), frame);
    expect(new Set(range(60, (tree) => byNode.feature[byNode.roots[tree]])).size).toBe(6);
    expect(featuresOfTree(byNode, 0).size).toBeGreaterThan(2);
  });

  test('extra trees cut at random, and the seed param overrides the seed of the fit', async () => {
    const line = table(dense([range(200)]), { label: range(200) });
    const cuts = async (extraTrees: boolean, seed?: number, fitSeed = 0) =>
      (
        await fitState(randomForestRegressor({ extraTrees, bootstrap: false, maxDepth: 1, maxBins: 200, seed }), line, {
          seed: fitSeed,
        })
      ).threshold.filter((_, node) => node % 3 === 0);
    expect(new Set(await cuts(false))).toEqual(new Set([99.5]));
    expect(new Set(await cuts(true)).size).toBeGreaterThan(15);
    expect(await cuts(true, 5)).toEqual(await cuts(true, undefined, 5));
    expect(await cuts(true, 5)).not.toEqual(await cuts(true));
  });

  test('sampling small gradients grows on far fewer rows, at no real cost in loss', async () => {
    const [train, fresh] = [mixed(4000, 8), mixed(4000, 8, 2)];
    const run = async (smallGradient: number) => {
      const stage = gbtClassifier({ maxLeaves: 8, maxIter: 60, smallGradient });
      const state = await fitState(stage, train.frame);
      return {
        rows: state.cover[state.roots.at(-2)!],
        loss: logLoss(outputsOf(stage, state, dense(fresh.columns)).probability, fresh.label),
      };
    };
    const [all, thinned] = [await run(0), await run(0.05)];
    expect(thinned.rows).toBeLessThan(0.7 * all.rows);
    expect(thinned.loss).toBeLessThan(1.02 * all.loss);
  });
});

test('maxLeaves alone lifts the limit on depth', async () => {
  const frame = table(dense([range(20)]), { label: range(20, (row) => 3 ** row) });
  const depth = async (params: object) =>
    decisionTreeRegressor.definition.learned!(await fitState(decisionTreeRegressor(params), frame), {})[0].depth;
  expect([
    await depth({}),
    await depth({ maxLeaves: 10 }),
    await depth({ maxLeaves: 10, maxDepth: 4 }),
    await depth({ maxDepth: 0 }),
  ]).toEqual([5, 9, 4, 0]);
});

test('absolute loss follows the median, whatever the outliers are', async () => {
  const x = range(200, (row) => row % 2);
  const stage = gbtRegressor({ lossType: 'absolute', maxLeaves: 2, maxIter: 100 });
  const state = await fitState(stage, table(dense([x]), { label: x.map((side, row) => (row < 20 ? 1e6 : 10 * side)) }));
  expect([...outputsOf(stage, state, dense([[0, 1]])).prediction]).toEqual([
    expect.closeTo(0, 2),
    expect.closeTo(10, 2),
  ]);
});

describe('early stopping', () => {
  test.each([2, 4])(
    'with %i classes keeps the round with the lowest loss on the marked rows, which it never fits',
    async (classes) => {
      const { columns, label } = mixed(600, classes);
      const held = range(600, (row) => Number(row % 4 === 0));
      const stage = gbtClassifier({
        maxLeaves: 20,
        maxIter: 500,
        stepSize: 0.3,
        validationIndicatorCol: 'held',
        patience: 7,
      });
      const state = await fitState(stage, table(dense(columns), { label, held }));
      const [losses, best] = [[...state.validationLoss!], countRounds(state)];
      expect([losses.length, losses[best - 1], state.cover[0]]).toEqual([best + 7, Math.min(...losses), 450]);
      for (const rounds of [1, best]) {
        const { probability } = outputsOf(stage, truncateRounds(state, rounds), dense(columns));
        expect(losses[rounds - 1]).toBeCloseTo(
          logLoss(
            probability,
            label,
            range(150, (at) => 4 * at),
          ),
          7,
        );
      }
    },
  );

  test('without patience stops, as Spark does, at the first round that gains less than validationTol', async () => {
    const { columns, label } = mixed(2000, 0);
    const state = await fitState(
      gbtRegressor({ maxIter: 200, validationIndicatorCol: 'held' }),
      table(dense(columns), { label, held: range(2000, (row) => row % 2) }),
    );
    const falls = [...state.validationLoss!].map((loss, at, all) => (all[at - 1] - loss) / loss).slice(1);
    expect(falls.findIndex((fall) => fall < 0.01)).toBe(falls.length - 1);
  });

  test('validationFraction holds back that share, and warns when that is no row', async () => {
    const notices: Notice[] = [];
    const stage = gbtRegressor({ validationFraction: 0.2 });
    expect((await fitState(stage, mixed(500, 0).frame)).cover[0]).toBe(400);
    expect(countRounds(await fitState(stage, mixed(2, 0).frame, { onNotice: (notice) => notices.push(notice) }))).toBe(
      20,
    );
    expect(notices).toMatchObject([{ code: 'no-validation-rows' }]);
  });
});

describe('hard cases', () => {
  test.each([decisionTreeRegressor, randomForestRegressor, gbtRegressor])(
    'one row, a constant label or constant features give that constant',
    async (learner) => {
      for (const [x, label] of [
        [[1], [0.1]],
        [range(50), range(50, () => 0.1)],
        [
          [NaN, NaN],
          [0.1, 0.1],
        ],
      ]) {
        const state = await fitState(learner({}), table(dense([x]), { label }));
        expect(treeNodes(state, 0)).toHaveLength(1);
        expect(outputsOf(learner({}), state, dense([[3]])).prediction[0]).toBeCloseTo(0.1, 15);
      }
    },
  );

  test.each([2, 5])('of %i classes, one with no rows is all but ruled out', async (classes) => {
    const label = {
      ...doubleColumn(Float64Array.from(range(40, (row) => row % (classes - 1)))),
      attributes: { levels: range(classes).map(String) },
    };
    const features = dense([range(40)]);
    for (const stage of [gbtClassifier({}), randomForestClassifier({})]) {
      const { probability } = outputsOf(
        stage,
        await fitState(
          stage,
          new Frame([
            ['features', features],
            ['label', label],
          ]),
        ),
        features,
      );
      expect(Math.max(...probability[classes - 1])).toBeLessThan(0.001);
    }
  });

  test('what cannot be fitted is refused, with the reason', async () => {
    const frame = table(dense([[1, 2]]), { label: [0, 1], all: [1, 1], odd: [0, 2], huge: [0, 1e200] });
    await expect(fitState(gbtRegressor({ validationIndicatorCol: 'all' }), frame)).rejects.toMatchObject({
      code: 'no-rows',
    });
    await expect(fitState(gbtRegressor({ validationIndicatorCol: 'odd' }), frame)).rejects.toThrow(
      'Training row 2 of "odd" must be true or false.',
    );
    await expect(fitState(gbtRegressor({ patience: 3 }), frame)).rejects.toThrow('patience needs rows to stop on');
    await expect(fitState(gbtRegressor({ labelCol: 'huge' }), frame)).rejects.toThrow('too large to square');
    expect(() => randomForestRegressor({ featureSubsetStrategy: '1.5' })).toThrow('featureSubsetStrategy');
  });

  test('a table beyond 4 GB is refused before it is binned', async () => {
    const values = new Float64Array(1_000_000);
    const features: VectorColumn = {
      type: 'vector',
      layout: 'dense',
      length: 1e6,
      size: 5000,
      slots: new Array(5000).fill(values),
      validity: null,
    };
    await expect(fitState(gbtRegressor({}), table(features, { label: values }))).rejects.toThrow(
      /1,000,000 rows and 5,000 features.*WebAssembly can address 4 GB/,
    );
  });
});
