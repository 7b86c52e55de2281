import { Frame, pipeline } from '@autopipe/core';
import { seededRandom, sparseVector } from '@autopipe/core/internal';
import { conformanceChecks } from '@autopipe/core/testing';
import { describe, expect, test } from 'vitest';
import { openDesign } from './design.js';
import { gramOf } from './gram.js';
import { linearRegression, logisticRegression } from './index.js';
import { momentsOf } from './moments.js';

/** Slots of unlike scale, one that is mostly zero, and a constant. */
function table(rows, seed = 1) {
  const random = seededRandom(seed);
  const features = Array.from({ length: rows }, () => [
    random.normal(),
    1000 + 50 * random.normal(),
    random.below(4) ? 0 : 1,
    0.1,
    random.next(),
  ]);
  const signal = features.map(([a, b, c]) => 2 * a + (b - 1000) / 50 - 3 * c + random.normal());
  return Frame.fromColumns({
    features,
    y: signal,
    binary: signal.map((s) => Number(s > 0)),
    three: signal.map((s) => Number(s > -1) + Number(s > 1)),
    w: features.map(() => 0.5 + random.next()),
  });
}

function sparsely(frame) {
  const rows = frame.values('features');
  const column = sparseVector(rows.length, rows[0].length, rows.length * rows[0].length);
  let to = 0;
  rows.forEach((row, i) => {
    row.forEach((value, slot) => value !== 0 && ((column.indices[to] = slot), (column.values[to++] = value)));
    column.offsets[i + 1] = to;
  });
  return frame.withColumn('features', column);
}

const sum = (values) => values.reduce((a, b) => a + b, 0);
const fit = async (stage, frame) => (await pipeline([stage]).fit(frame)).data.stages[0].state;
const close = (values, digits) => Array.from(values, (value) => expect.closeTo(value, digits));
const dense = table(601);
const [X, w] = [dense.values('features'), dense.values('w')];
const weightedMean = (values) => sum(values.map((value, i) => value * w[i])) / sum(w);
const deviation = (values, divisor) => {
  const mean = weightedMean(values);
  return Math.sqrt(sum(values.map((value, i) => w[i] * (value - mean) ** 2)) / divisor);
};
const sampleDivisor = sum(w) - sum(w.map((x) => x * x)) / sum(w);

/** At the optimum, the loss's slope along each standardised coefficient is balanced by the penalty. */
function expectOptimal(coefficients, errors, divisor, l1, l2) {
  expect(weightedMean(errors)).toBeCloseTo(0, 6);
  for (const slot of [0, 1, 2, 4]) {
    const values = X.map((row) => row[slot]);
    const [mean, unit] = [weightedMean(values), deviation(values, divisor)];
    const b = coefficients[slot] * unit;
    const slope = weightedMean(errors.map((error, i) => (error * (values[i] - mean)) / unit)) + l2 * b;
    if (b === 0) expect(Math.abs(slope)).toBeLessThanOrEqual(l1);
    else expect(slope + l1 * Math.sign(b)).toBeCloseTo(0, 6);
  }
  expect(coefficients[3]).toBe(0);
}

describe.each([
  ['dense', dense],
  ['sparse', sparsely(dense)],
])('%s features', (_, frame) => {
  test('the kernels agree with plain sums', () => {
    const set = {
      features: frame.column('features'),
      label: frame.column('y').values,
      weight: frame.column('w').values,
    };
    const moments = momentsOf(set);
    const columns = [...[0, 1, 2, 4].map((slot) => X.map((row) => row[slot])), [...set.label]];
    const centred = columns.map((values) => ((mean) => values.map((value) => value - mean))(weightedMean(values)));
    const gram = centred.flatMap((a, i) =>
      centred.map((b, j) => (j > i ? 0 : sum(a.map((value, row) => w[row] * value * b[row])))),
    );
    expect([...gramOf(set, moments)]).toEqual(close(gram, 5));
    for (const width of [1, 3]) {
      const design = openDesign(set.features, moments.active, width);
      const weights = [...design.bySlot.keys()].map((at) => (design.bySlot[at] = (at - 2) / 1000));
      design.forward();
      const margins = [...design.byRow.keys()].map((at) =>
        sum([0, 1, 2, 3].map((j) => columns[j][Math.floor(at / width)] * weights[j * width + (at % width)])),
      );
      expect([...design.byRow]).toEqual(close(margins, 9));
      design.backward();
      const back = weights.map((_, at) =>
        sum(columns[Math.floor(at / width)].map((value, row) => value * margins[row * width + (at % width)])),
      );
      expect([...design.bySlot]).toEqual(close(back, 6));
    }
  });

  describe.each([
    [0, 0],
    [0.3, 0],
    [0.05, 0.5],
    [0.1, 1],
  ])('regParam %d, elasticNetParam %d', (regParam, elasticNetParam) => {
    const p = { regParam, elasticNetParam, weightCol: 'w', tol: 1e-12, maxIter: 500 };
    const [l1, l2] = [regParam * elasticNetParam, regParam * (1 - elasticNetParam)];

    test.each([
      ['normal', sum(w)],
      ['l-bfgs', sampleDivisor],
    ])('linear regression is optimal with %s', async (solver, divisor) => {
      const model = await pipeline([linearRegression({ ...p, labelCol: 'y', solver })]).fit(frame);
      const y = frame.values('y');
      const errors = model
        .transform(frame)
        .values('prediction')
        .map((value, i) => value - y[i]);
      expectOptimal(model.data.stages[0].state.coefficients, errors, divisor, l1, l2 / deviation(y, divisor));
    });

    test.each(['binary', 'three'])('logistic regression is optimal on %s', async (labelCol) => {
      const model = await pipeline([logisticRegression({ ...p, labelCol })]).fit(frame);
      const [label, probability] = [frame.values(labelCol), model.transform(frame).values('probability')];
      const errors = probability.map((row, i) => row.at(-1) - Number(label[i] === row.length - 1));
      expectOptimal(model.data.stages[0].state.coefficients.slice(-5), errors, sampleDivisor, l1, l2);
    });
  });

  describe.each([
    linearRegression({ labelCol: 'y' }),
    logisticRegression({ labelCol: 'binary' }),
    logisticRegression({ labelCol: 'three' }),
  ])('$definition.kind on $params.labelCol', (stage) => {
    for (const [name, check] of conformanceChecks({ stages: [stage], frame: frame.take(40) })) test(name, check);

    test('contributions sum to the raw output', async () => {
      const model = await pipeline([stage]).fit(frame);
      const { outputs } = stage.definition.contributions(
        { features: frame.column('features') },
        model.data.stages[0].state,
        stage.params,
      );
      const { base, values } = outputs.at(-1);
      const row = model.transform(frame).row(0);
      expect(base + sum(values.slots.map((slot) => slot[0]))).toBeCloseTo(
        row.rawPrediction?.at(-1) ?? row.prediction,
        9,
      );
    });
  });
});

test('a repeated feature shares its coefficient', async () => {
  const frame = Frame.fromColumns({
    features: [
      [1, 1],
      [2, 2],
      [4, 4],
    ],
    label: [3, 5, 9],
  });
  const { coefficients, intercept } = await fit(linearRegression({}), frame);
  expect([...coefficients, intercept]).toEqual(close([1, 1, 1], 7));
});

test('too many slots for a Gram matrix are fitted over the rows', async () => {
  const slots = 1500;
  const features = { ...sparseVector(slots, 5000, slots), values: new Float64Array(slots).fill(1) };
  for (let row = 0; row < slots; row++) [features.indices[row], features.offsets[row + 1]] = [3 * row, row + 1];
  const frame = Frame.fromColumns({ label: Array.from({ length: slots }, (_, row) => row % 7) }).withColumn(
    'features',
    features,
  );
  const model = await pipeline([linearRegression({})]).fit(frame);
  expect(model.transform(frame).values('prediction')).toEqual(close(frame.values('label'), 4));
});

test("Huber's loss resists an outlier that drags least squares", async () => {
  const frame = dense.withColumn('y', (row, i) => (i === 0 ? 1e5 : row.y));
  expect((await fit(linearRegression({ labelCol: 'y', loss: 'huber' }), frame)).coefficients[0]).toBeCloseTo(2, 0);
  expect((await fit(linearRegression({ labelCol: 'y' }), frame)).coefficients[0]).not.toBeCloseTo(2, 0);
});

test('a constant label gives a constant model', async () => {
  const frame = dense.withColumn('label', () => 1);
  expect(await fit(linearRegression({ regParam: 0.1 }), frame)).toMatchObject({
    coefficients: new Float64Array(5),
    intercept: 1,
  });
  expect((await pipeline([logisticRegression({})]).fit(frame)).predict(frame.row(0)).probabilities).toEqual({
    0: 0,
    1: 1,
  });
});

test('a gap in a feature or the label is refused by name', async () => {
  await expect(fit(linearRegression({}), Frame.fromColumns({ features: [[1], [NaN]], label: [1, 2] }))).rejects.toThrow(
    '"slot 0" has a gap',
  );
  await expect(
    fit(linearRegression({}), Frame.fromColumns({ features: [[1], [2]], label: [1, null] })),
  ).rejects.toThrow('row 2 of "label" is missing');
});

test('a fit large enough for a worker recovers the odds that made the data', async () => {
  const random = seededRandom(2);
  const x = Array.from({ length: 80_000 }, () => random.normal());
  const frame = Frame.fromColumns({
    features: x.map((value) => [value]),
    label: x.map((value) => Number(random.next() < 1 / (1 + Math.exp(1 - 2 * value)))),
  });
  const { coefficients, intercepts } = await fit(logisticRegression({}), frame);
  expect([coefficients[0], intercepts[0]]).toEqual(close([2, -1], 1));
});
