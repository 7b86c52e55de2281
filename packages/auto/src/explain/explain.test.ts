import { featureHasher, Frame, pipeline, standardScaler, stringIndexer, vectorAssembler } from '@autopipe/core';
import { allRows, deriveSeed, readInputs, seededRandom } from '@autopipe/core/internal';
import {
  gbtClassifier,
  gbtRegressor,
  linearRegression,
  logisticRegression,
  neuralClassifier,
  neuralRegressor,
  randomForestClassifier,
} from '@autopipe/learn';
import { evaluate } from '@autopipe/tuning';
import { expect, test } from 'vitest';
import { blend } from '../stages/blend.js';
import { contributions, explain, permutationImportance, scanContributions } from './index.js';
import { explainRows } from './scan.js';

const random = seededRandom(3);
const frame = Frame.fromRows(
  Array.from({ length: 600 }, () => {
    const [strong, noise, colour] = [random.normal(), random.normal(), ['red', 'green', 'blue'][random.below(3)]];
    const y = 0.6 * strong + (colour === 'red' ? 0.4 : 0) + 0.1 * random.normal();
    return {
      strong,
      noise,
      colour,
      y,
      amount: Math.exp(y),
      two: Number(y > 0),
      three: Number(y > -0.3) + Number(y > 0.5),
    };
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
    { inputCols: ['d'], weight: 0.1 },
    { inputCols: ['c'], weight: 0.2, smoothing: 0.01 },
  ];
  const model = await fit(
    logisticRegression(own('a', label)),
    gbtClassifier(own('b', label)),
    neuralClassifier({ ...own('d', label), layers: [16], maxIter: 3 }),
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

test('permutation importance shuffles an input that lies inside a column of objects', async () => {
  const km = Array.from({ length: 200 }, (_, row) => (row * 7) % 41);
  const label = km.map((value) => 2 * value);
  const flat = Frame.fromColumns({ 'trip.km': km, label });
  const nested = Frame.fromColumns({ trip: km.map((value) => ({ km: value })), label }, { trip: 'opaque' });
  const features = vectorAssembler({ inputCols: ['trip.km'], outputCol: 'features' });
  const model = await pipeline([features, linearRegression({})]).fit(flat);
  expect(permutationImportance(model, flat)[0].importance).toBeGreaterThan(20);
  expect(permutationImportance(model, nested)).toEqual(permutationImportance(model, flat));
});

test('permutation importance refuses options that would give NaN', async () => {
  const model = await fit(linearRegression({ labelCol: 'y' }));
  expect(() => permutationImportance(model, frame, { repeats: 0 })).toThrow('repeats must be');
});

test('behind a log link, contributions add up to the logarithm, and in a blend to the prediction', async () => {
  const params = { labelCol: 'amount', objective: 'gamma' } as const;
  const learners = [
    gbtRegressor({ ...params, predictionCol: 'a' }),
    linearRegression({ ...params, predictionCol: 'b' }),
    neuralRegressor({ ...params, predictionCol: 'c', layers: [16], maxIter: 3 }),
  ];
  for (const learner of learners) {
    for (const row of contributions(await fit(learner), frame.take(20)).toRows()) {
      expect([row.scale, Math.exp(total(row))]).toEqual(['log', expect.closeTo(row.prediction, 9)]);
    }
  }
  const members = ['a', 'b', 'c'].map((name) => ({ inputCols: [name], weight: 1 / 3 }));
  const model = await fit(...learners, blend({ task: 'regression', labelCol: 'amount', members, intercepts: [0] }));
  for (const row of contributions(model, frame.take(20)).toRows()) {
    expect([row.scale, total(row)]).toEqual(['value', expect.closeTo(row.prediction, 9)]);
  }
});

test('a scan gives what one call does, and counts its notices over the whole table', async () => {
  const model = await fit(gbtClassifier({ labelCol: 'three' }));
  const rows = frame.withColumn('colour', (row, at) => (at % 100 === 99 ? 'mauve' : row.colour));
  const batches = [rows.take(250), rows.take(0), rows.filter((_row, at) => at >= 250)];
  const parts: Frame[] = [];
  const notices: unknown[] = [];
  for await (const part of scanContributions(model, batches, {
    onNotice: ({ code, count }) => notices.push([code, count]),
  })) {
    parts.push(part);
  }
  expect(Frame.concat(parts).toRows()).toEqual(contributions(model, rows).toRows());
  expect(notices).toEqual([['skipped', 6]]);
});

test("a thread's part of a scan is the same as the calling thread's", async () => {
  const model = await fit(gbtClassifier({ labelCol: 'three' }));
  const inputs = readInputs(frame.take(70), model.inputs).frame;
  const job = structuredClone({ model: model.data, inputs: inputs.data, rows: 70, firstRow: 0, wanted: 2 });
  const { data } = await explainRows.run(job, { progress: () => undefined });
  expect(new Frame(data).toRows()).toEqual(contributions(model, frame.take(70), { class: '2' }).toRows());
});

test('a scan stops when it is aborted', async () => {
  const controller = new AbortController();
  const scan = scanContributions(await fit(gbtRegressor({ labelCol: 'y' })), frame, { signal: controller.signal });
  await scan.next();
  controller.abort(new Error('Enough.'));
  await expect(scan.next()).rejects.toThrow('Enough.');
});

test('permutation importance is the rise in loss, whether or not rows are left out, and 0 for an unused column', async () => {
  const model = await fit(linearRegression({ labelCol: 'y', regParam: 0.05, elasticNetParam: 1 }));
  const short = frame.take(40);
  const gappy = short.withColumn('y', (row, at) => (at === 0 ? null : row.y));
  for (const rows of [short, gappy]) {
    const rmse = (data: Frame): number => evaluate(model, data).metrics.rmse;
    const rises = [0, 1].map((repeat) => {
      const order = seededRandom(deriveSeed(0, repeat)).shuffle(allRows(40));
      return rmse(rows.withColumn('strong', rows.take(order).column('strong'))) - rmse(rows);
    });
    const found = permutationImportance(model, rows, { repeats: 2 });
    expect(found[0]).toMatchObject({ column: 'strong', importance: expect.closeTo((rises[0] + rises[1]) / 2, 12) });
    expect(found.find(({ column }) => column === 'noise')?.importance).toBe(0);
  }
});
