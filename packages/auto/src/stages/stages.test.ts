import { Frame, pipeline, vectorAssembler } from '@autopipe/core';
import { conformanceChecks } from '@autopipe/core/testing';
import { describe, expect, test } from 'vitest';
import { blend, numericBasis, wordFeatures } from '../stages.js';

const apply = async (stages, frame: Frame, scored = frame) => (await pipeline(stages).fit(frame)).transform(scored);
const close = (values: number[]) => values.map((value) => expect.closeTo(value, 9));

const numbers = Frame.fromColumns({
  x: [1, 2, 3, null, 10],
  whole: [0, 0, 1, 1, 1],
  none: new Float64Array(5).fill(NaN),
});
const wildNumbers = Frame.fromColumns({
  x: [Infinity, -1e9, 1e9, null],
  whole: [0, 1, null, 7],
  none: Float64Array.of(1, NaN, 2, 3),
});
const texts = Frame.fromColumns({
  title: ['Senior NURSE', 'nurse, night', 'senior clerk', 'Clerk II', null, 'senior Émile2'],
  label: [1, 1, 0, 0, 0, 1],
});
const votes = Frame.fromColumns({ a0: [0.8, 1, 0.5], a1: [0.2, 0, 0.5], b0: [0.5, 1, 0.2], b1: [0.5, 0, 0.8] });
const vectors = ['a', 'b'].map((name) => vectorAssembler({ inputCols: [`${name}0`, `${name}1`], outputCol: name }));
const classes = (more = {}) =>
  blend({
    task: 'classification',
    members: ['a', 'b'].map((name) => ({ inputCols: [name], weight: 0.5, smoothing: 1e-300 })),
    intercepts: [0, 0],
    ...more,
  });
const values = (more = {}) =>
  blend({
    task: 'regression',
    members: [
      { inputCols: ['a0'], weight: 2 },
      { inputCols: ['a1', 'b1'], weight: 3, link: 'exp' },
    ],
    intercepts: [1],
    ...more,
  });

describe.each([
  [
    'NumericBasis',
    {
      stages: [numericBasis({ inputCols: ['x', 'whole', 'none'], outputCol: 'v', outliers: 'tame', segments: 3 })],
      frame: numbers,
      scored: wildNumbers,
    },
  ],
  [
    'WordFeatures',
    { stages: [wordFeatures({ inputCol: 'title', outputCol: 'v', minCount: 1, labelCol: 'label' })], frame: texts },
  ],
  ['Blend of classes', { stages: [...vectors, classes({ floor: 0.01, thresholds: [0.7, 0.3] })], frame: votes }],
  ['Blend of values', { stages: [values({ min: 6.5 })], frame: votes }],
])('%s', (_name, given) => {
  for (const [name, check] of conformanceChecks(given)) test(name, check);
});

describe('NumericBasis', () => {
  const basis = (params, scored = numbers) =>
    apply([numericBasis({ inputCols: ['x'], outputCol: 'v', withScaling: false, ...params })], numbers, scored);

  test('fills a gap or an infinity with the median, flags it, and fences what is a range beyond the data', async () => {
    expect((await basis({}, wildNumbers)).values('v')).toEqual([
      [3, 1],
      [-8, 0],
      [19, 0],
      [3, 1],
    ]);
  });

  test('keeps outliers when asked to', async () => {
    expect((await basis({ outliers: 'keep' }, wildNumbers)).values('v')[2]).toEqual([1e9, 0]);
  });

  test('ramps rise from 0 to a half between neighbouring quantiles', async () => {
    // The knots are 1, 3 and 10.
    expect((await basis({ segments: 2 })).values('v')).toEqual(
      [
        [1, 0, 0, 0],
        [2, 0.25, 0, 0],
        [3, 0.5, 0, 0],
        [3, 0.5, 0, 1],
        [10, 0.5, 0.5, 0],
      ].map(close),
    );
  });

  test('scales to a deviation of a half', async () => {
    const frame = Frame.fromColumns({ x: [10, 30] });
    expect((await apply([numericBasis({ inputCols: ['x'], outputCol: 'v' })], frame)).values('v')).toEqual([
      [-0.5],
      [0.5],
    ]);
  });
});

describe('WordFeatures', () => {
  const wordsOf = async (params) =>
    (await pipeline([wordFeatures({ inputCol: 'title', outputCol: 'v', ...params })]).fit(texts)).data.stages[0].state;

  test('folds ASCII only, and splits digits from letters', async () => {
    expect(await wordsOf({ minCount: 1 })).toEqual({
      words: ['senior', 'clerk', 'nurse', '2', 'ii', 'night', 'Émile'],
    });
  });

  test('with a label, prefers telling words to frequent ones', async () => {
    expect(await wordsOf({ minCount: 2, maxWords: 2, labelCol: 'label' })).toEqual({ words: ['clerk', 'nurse'] });
  });

  test('marks each word once, and gives zeros for a gap or unknown words', async () => {
    const scored = Frame.fromColumns({ title: ['NURSE-nurse/Senior', '__proto__ constructor', null] });
    const made = await apply([wordFeatures({ inputCol: 'title', outputCol: 'v', minCount: 2 })], texts, scored);
    expect(made.values('v')).toEqual([
      [1, 0, 1],
      [0, 0, 0],
      [0, 0, 0],
    ]);
  });
});

describe('Blend', () => {
  test('equal weights give the geometric mean of the odds', async () => {
    // Odds of 1:4 and 1:1 give 1:2; 1:1 and 4:1 give 2:1.
    const made = await apply([...vectors, classes()], votes);
    expect(made.values('probability')).toEqual(
      [
        [2 / 3, 1 / 3],
        [1, 0],
        [1 / 3, 2 / 3],
      ].map(close),
    );
    expect(made.values('prediction')).toEqual([0, 0, 1]);
  });

  test('keeps every class above the floor, and applies the threshold', async () => {
    const made = await apply([...vectors, classes({ floor: 0.01, thresholds: [0.7, 0.3] })], votes);
    expect(made.values('probability')[1]).toEqual(close([0.99, 0.01]));
    expect(made.values('prediction')).toEqual([1, 0, 1]);
  });

  test('sums a member, undoes its logarithm, and keeps to the bounds', async () => {
    expect((await apply([values({ min: 6.5, max: 12 })], votes)).values('prediction')).toEqual(
      close([2.6 + 3 * Math.exp(0.7), 6.5, 12]),
    );
  });

  test('refuses params that do not fit together', () => {
    expect(() => classes({ thresholds: [1] })).toThrow('one threshold per class');
    expect(() => values({ intercepts: [0, 0] })).toThrow('one intercept for regression');
  });
});
