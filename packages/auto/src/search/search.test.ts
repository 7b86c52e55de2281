// Tables whose right answer is known from how they were made.
import { Frame, type Model } from '@autopipe/core';
import { doublesOf } from '@autopipe/tuning/internal';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { chance, day, pick, table } from '../tables.fixture.js';
import { train } from '../train/train.js';

const sum = (values: Float64Array) => values.reduce((total, value) => total + value, 0);

/** The predicted number, or the second class's probability. */
function predictions(model: Model, frame: Frame) {
  const scored = model.transform(frame);
  const column = scored.column(scored.has('probability') ? 'probability' : 'prediction');
  return 'slots' in column ? column.slots[1] : doublesOf(scored, 'prediction');
}

function rmse(model: Model, frame: Frame) {
  const actual = doublesOf(frame, 'y');
  return Math.sqrt(sum(predictions(model, frame).map((made, row) => (made - actual[row]) ** 2)) / actual.length);
}

/** Two folds keep these tests quick. */
const quick = { target: 'y', folds: 2, threads: 1 };

describe('predictions add up to the total', () => {
  test('of a heavy tail, and stay above 0', async () => {
    const frame = table(500, (random) => {
      const size = random.normal();
      return { size, y: Math.exp(3 + 0.8 * size + 1.4 * random.normal()) };
    });
    const made = predictions((await train(frame, quick)).model, frame);
    expect(Math.abs(sum(made) / sum(doublesOf(frame, 'y')) - 1)).toBeLessThan(0.02);
    expect(Math.min(...made)).toBeGreaterThan(0);
  });

  test('of mostly zeros, for which Tweedie and Poisson are tried', async () => {
    const frame = table(600, (random) => {
      const risk = random.normal();
      return { risk, y: chance(random, risk - 2) ? 100 * Math.exp(random.normal()) : 0 };
    });
    const { model, report } = await train(frame, quick);
    expect(Math.abs(sum(predictions(model, frame)) / sum(doublesOf(frame, 'y')) - 1)).toBeLessThan(0.02);
    expect(report.candidates.map(({ params }) => params.objective)).toEqual(
      expect.arrayContaining(['tweedie', 'poisson']),
    );
  });
});

test.each([{}, { small: true }, { model: 'forest' as const }])(
  'a trend carries on into the next year, with %j',
  async (more) => {
    const sales = (from: number, count: number) =>
      table(
        count,
        (random, at) => {
          const shop = pick(random, ['north', 'south']);
          return {
            on: day(from + at),
            shop,
            y: 500 - 0.5 * (from + at) + (shop === 'north' ? 20 : 0) + 3 * random.normal(),
          };
        },
        { types: { on: 'date' } },
      );
    // A model that stayed level would be out by 26.
    expect(rmse((await train(sales(65, 300), { ...quick, ...more })).model, sales(365, 90))).toBeLessThan(8);
  },
);

test('three useful columns are found among more than there are rows', async () => {
  const assays = (count: number, seed: number) =>
    table(
      count,
      (random) => {
        const values = Array.from({ length: 120 }, () => random.normal());
        const y = 4 * values[7] + 3 * values[50] - 3 * values[99] + random.normal();
        return { ...Object.fromEntries(values.map((value, at) => [`assay${at}`, value])), y };
      },
      { seed },
    );
  const { model } = await train(assays(80, 1), { target: 'y', holdout: 0, threads: 1 });
  expect(rmse(model, assays(300, 2))).toBeLessThan(1.5);
});

test('weights move a prediction to the weighted mean, and a probability to the weighted share', async () => {
  const frame = table(400, (random, at) => ({ x: random.normal(), w: at % 2 ? 9 : 1, y: at % 2 }));
  const amounts = await train(frame, { ...quick, weight: 'w', task: 'regression' });
  expect(sum(predictions(amounts.model, frame)) / 400).toBeCloseTo(0.9, 1);
  const classes = await train(frame, { ...quick, weight: 'w' });
  expect(sum(predictions(classes.model, frame)) / 400).toBeCloseTo(0.9, 1);
});

const spread = (count: number, seed: number) =>
  table(
    count,
    (random) => {
      const x = 1 + 4 * random.next();
      return { x, y: 10 + x * (2 + random.normal()) };
    },
    { seed },
  );

function shareBelow(model: Model, frame: Frame) {
  const actual = doublesOf(frame, 'y');
  return predictions(model, frame).filter((made, row) => actual[row] < made).length / actual.length;
}

test('a quantile has its share of new rows below it', async () => {
  const { model } = await train(spread(500, 1), { ...quick, quantile: 0.85 });
  expect(shareBelow(model, spread(2000, 2))).toBeCloseTo(0.85, 1);
});

test("a metric of the user's that punishes a shortfall four times as much gets the quantile 0.8", async () => {
  const metric = (actual: Float64Array, made: Float64Array) =>
    sum(made.map((value, row) => Math.max(value - actual[row], 4 * (actual[row] - value)))) / made.length;
  const { model } = await train(spread(500, 1), { ...quick, metric });
  expect(Math.abs(shareBelow(model, spread(2000, 2)) - 0.8)).toBeLessThan(0.08);
});

test('a learner that lacks the objective is refused, with those that have it', async () => {
  await expect(train(spread(50, 1), { ...quick, model: 'forest', objective: 'poisson' })).rejects.toMatchObject({
    code: 'bad-param',
    message: expect.stringMatching(/cannot minimise the poisson objective.*gbt/),
  });
});

describe.each(['regression', 'binary'] as const)('a %s model with monotone columns', (task) => {
  test('never goes against them, where the data does and far beyond it', async () => {
    const frame = table(1600, (random) => {
      const up = 1 + 4 * random.next();
      const down = 1 + random.below(12);
      const other = 1 + random.next();
      const score = up / other + Math.sin(3 * up) - down / 4 + (down % 2);
      const y = task === 'binary' ? Number(chance(random, 2 * score - 2)) : Math.exp(score / 2 + 0.2 * random.normal());
      return { up, down, other, more: random.normal(), y };
    });
    const { model, report } = await train(frame, {
      ...quick,
      task,
      monotone: { up: 'increasing', down: 'decreasing' },
    });
    const shares = report.chosen.members.map(({ weight }) => weight);
    expect(sum(Float64Array.from(shares))).toBeCloseTo(1, 9);
    for (const { name, weight } of report.chosen.members)
      expect(report.candidates.find((candidate) => candidate.name === name)?.weight).toBe(weight);

    const value = fc.oneof(
      fc.integer({ min: 0, max: 1300 }).map((at) => at / 100),
      fc.integer({ min: -1e6, max: 1e6 }),
    );
    const step = fc.integer({ min: 1, max: 300 }).map((at) => at / 100);
    const property = fc.property(fc.record({ up: value, down: value, other: value, more: value }), step, (row, by) => {
      const rows = Frame.fromRows([{ ...row, down: row.down + by }, row, { ...row, up: row.up + by }]);
      const made = [...predictions(model, rows)];
      expect(made).toEqual(made.toSorted((a, b) => a - b));
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

test('a target that depends on pairs of levels is learned from crosses', async () => {
  const orders = (count: number, seed: number) =>
    table(
      count,
      (random) => {
        const shop = random.below(20);
        const item = random.below(20);
        // Each pair has an effect of its own, of deviation 2.1, and neither column has one alone.
        return {
          shop: `shop ${shop}`,
          item: `item ${item}`,
          y: 3 * Math.sin(1000 * (20 * shop + item) ** 2) + random.normal(),
        };
      },
      { seed },
    );
  const { model, report } = await train(orders(3000, 1), { ...quick, holdout: 0 });
  expect(report.candidates.some(({ name }) => name.endsWith('with crosses'))).toBe(true);
  expect(rmse(model, orders(1000, 2))).toBeLessThan(1.4);
});

test('a ratio of two columns among twenty is found, though neither says much alone', async () => {
  const draw = (count: number, seed: number) =>
    table(
      count,
      (random) => {
        const x = Array.from({ length: 20 }, () => Math.exp(2 * random.normal()));
        const y = 3 * Number(Math.abs(Math.log(x[17] / x[12])) < 0.4) + x.slice(0, 10).filter((v) => v > 1).length;
        return { ...Object.fromEntries(x.map((value, at) => [`x${at}`, value])), y: y + 0.3 * random.normal() };
      },
      { seed },
    );
  const { model } = await train(draw(2400, 1), { ...quick, holdout: 0, model: 'gbt' });
  // The noise is 0.3. The band holds a ninth of the rows, so a model that misses it errs by about 1.
  expect(rmse(model, draw(1000, 2))).toBeLessThan(0.7);
});

test('where a fifth of the rows repeat, the model knows a repeated row better than a new one', async () => {
  const draw = (count: number, seed: number) =>
    table(
      count,
      (random) => {
        const [a, b, c] = [random.normal(), random.normal(), random.normal()];
        return { a, b, c, y: a + random.normal() };
      },
      { seed },
    );
  const rows = draw(600, 1);
  const repeated = rows.take(Int32Array.from({ length: 150 }, (_, row) => row));
  const { model, report } = await train(Frame.concat([rows, repeated]), quick);
  // On new rows no model can beat the noise of 1, and the report must not say that one does.
  expect(rmse(model, draw(3000, 2))).toBeLessThan(1.05);
  expect(report.holdout?.rmse).toBeGreaterThan(0.85);
  expect(rmse(model, repeated)).toBeLessThan(0.85);
});
