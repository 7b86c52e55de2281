import { featureHasher, Frame, pipeline, standardScaler, stringIndexer, vectorAssembler } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import {
  gbtClassifier,
  gbtRegressor,
  linearRegression,
  logisticRegression,
  randomForestClassifier,
} from '@autopipe/learn';
import { expect, test } from 'vitest';
import { blend } from '../stages/blend.js';
import { contributions, explain, permutationImportance } from './index.js';

const random = seededRandom(3);
const frame = Frame.fromRows(
  Array.from({ length: 600 }, () => {
    const [strong, noise, colour] = [random.normal(), random.normal(), ['red', 'green', 'blue'][random.below(3)]];
    const y = 0.6 * strong + (colour === 'red' ? 0.4 : 0) + 0.1 * random.normal();
    return { strong, noise, colour, y, two: Number(y > 0), three: Number(y > -0.3) + Number(y > 0.5) };
  }),
);
const features = pipeline([
  stringIndexer({ inputCol: 'colour', outputCol: 'colourIndex', handleInvalid: 'skip' }),
  vectorAssembler({ inputCols: ['strong', 'noise', 'colourIndex'], outputCol: 'features' }),
]);
const fit = (...stages) => pipeline([features, ...stages]).fit(frame);
const total = (row) => row.base + row.contribution_strong + row.contribution_noise + row.contribution_colour;
const own = (name, labelCol) => ({
  labelCol,
  predictionCol: `${name}1`,
  rawPredictionCol: `${name}2`,
  probabilityCol: name,
});

test("a linear model's contribution is its coefficient times the distance from the mean", async () => {
  const model = await fit(linearRegression({ labelCol: 'y' }));
  const values = frame.values('strong');
  const mean = values.reduce((a, b) => a + b) / values.length;
  const coefficient = explain(model).stages[2].learned.find(({ slot }) => slot === 'strong').coefficient;
  expect(coefficient).toBeCloseTo(0.6, 1);
  expect(contributions(model, frame).row(599).contribution_strong).toBeCloseTo(coefficient * (values[599] - mean), 12);
});

test('contributions to a blend of numbers add up to its prediction, through a logarithm too', async () => {
  const members = [
    { inputCols: ['a'], weight: 0.7 },
    { inputCols: ['a', 'b'], weight: 0.3, link: 'exp' },
  ];
  const model = await fit(
    linearRegression({ labelCol: 'y', predictionCol: 'a' }),
    gbtRegressor({ labelCol: 'y', predictionCol: 'b' }),
    blend({ task: 'regression', labelCol: 'y', members, intercepts: [2] }),
  );
  for (const row of contributions(model, frame.take(50)).toRows()) expect(total(row)).toBeCloseTo(row.prediction, 8);
});

test.each([
  ['two', [0.1, 0.4]],
  ['three', [0.1, 0, -0.2]],
])('contributions to a blend of %s classes add up to its raw output', async (label, intercepts) => {
  const members = [
    { inputCols: ['a'], weight: 0.3 },
    { inputCols: ['b'], weight: 0.5 },
    { inputCols: ['c'], weight: 0.2, smoothing: 0.01 },
  ];
  const model = await fit(
    logisticRegression(own('a', label)),
    gbtClassifier(own('b', label)),
    randomForestClassifier(own('c', label)),
    blend({ task: 'classification', labelCol: label, members, intercepts }),
  );
  const rows = frame.take(50);
  const raw = model.transform(rows).values('rawPrediction');
  for (const options of [{}, { class: '0' }]) {
    contributions(model, rows, options)
      .toRows()
      .forEach((row, at) => {
        const k = Number(row.class);
        expect(k).toBe(options.class ? 0 : label === 'two' ? 1 : row.prediction);
        expect(total(row)).toBeCloseTo(label === 'two' ? raw[at][k] - raw[at][1 - k] : raw[at][k], 6);
      });
  }
});

test('every kind of importance puts the strong column first and the noise last', async () => {
  const model = await fit(gbtRegressor({ labelCol: 'y' }));
  for (const ranking of [explain(model).importances.gain, permutationImportance(model, frame)]) {
    expect(ranking.map(({ column }) => column)).toEqual(['strong', 'colour', 'noise']);
  }
});

test('a skipped row keeps its place', async () => {
  const rows = Frame.fromColumns({ strong: [1, 1], noise: [0, 0], colour: ['mauve', 'red'] });
  expect(contributions(await fit(linearRegression({ labelCol: 'y' })), rows).values('raw')).toEqual([
    null,
    expect.any(Number),
  ]);
});

test('gaps, unseen values and skipped rows are counted over all batches', async () => {
  const notices = [];
  const rows = frame.withColumn('colour', (row, at) => (at % 100 === 99 ? 'mauve' : at === 0 ? null : row.colour));
  contributions(await fit(linearRegression({ labelCol: 'y' })), rows, {
    onNotice: ({ code, count }) => notices.push([code, count]),
  });
  expect(notices).toEqual([
    ['missing', 1],
    ['skipped', 7],
  ]);
});

test('columns keep their own credit in a vector too wide to name its slots', async () => {
  const model = await pipeline([
    featureHasher({ inputCols: ['colour'], outputCol: 'hashed', numFeatures: 2 ** 16 }),
    vectorAssembler({ inputCols: ['noise', 'hashed', 'strong'], outputCol: 'joined' }),
    standardScaler({ inputCol: 'joined', outputCol: 'features' }),
    linearRegression({ labelCol: 'y', regParam: 1e-4 }),
  ]).fit(frame);
  expect(explain(model).importances.coefficients.map(({ column }) => column)).toEqual(['strong', 'colour', 'noise']);
  const [low, high] = contributions(
    model,
    Frame.fromColumns({ strong: [0, 1], noise: [0, 0], colour: ['red', 'red'] }),
  ).toRows();
  expect(high.contribution_strong - low.contribution_strong).toBeCloseTo(0.6, 1);
  expect(high.contribution_colour).toBe(low.contribution_colour);
});

test("a scaler's table names its slots", async () => {
  const model = await fit(
    standardScaler({ inputCol: 'features', outputCol: 'scaled' }),
    linearRegression({ labelCol: 'y', featuresCol: 'scaled' }),
  );
  expect(explain(model).stages[2].learned.map(({ slot }) => slot)).toEqual(['strong', 'noise', 'colourIndex']);
});

test('permutation importance refuses options that would give NaN', async () => {
  const model = await fit(linearRegression({ labelCol: 'y' }));
  expect(() => permutationImportance(model, frame, { repeats: 0 })).toThrow('repeats must be');
});
