import { computeMetric } from '@autopipe/tuning/internal';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { intervalOf, metricsOf, naiveMetrics } from './outcomes.js';

const numberCell =
  (prior) =>
  ([y, p], batch) => {
    const [d, q, e] = [y - prior, p - prior, y - p];
    return [batch, 1, d, d * d, Math.abs(d), q, q * q, e * e, Math.abs(e)];
  };

test('sums give the metrics that the rows give, for the model and for the baseline', () => {
  const value = fc.integer({ min: -1000, max: 1000 }).map((n) => 1e9 + n / 8);
  const rows = fc.uniqueArray(fc.tuple(value, value), { minLength: 2, selector: ([y]) => y });
  fc.assert(
    fc.property(rows, value, (pairs, prior) => {
      const [label, prediction] = [0, 1].map((at) => Float64Array.from(pairs, (pair) => pair[at]));
      const cells = pairs.map(numberCell(prior));
      for (const [metrics, guess] of [
        [metricsOf(cells, 'regression'), prediction],
        [naiveMetrics(cells, 'regression', prior), label.map(() => prior)],
      ]) {
        for (const name of ['rmse', 'mse', 'mae', 'r2', 'var']) {
          const expected = computeMetric(name, { label, prediction: guess });
          expect(Math.abs(metrics[name] - expected)).toBeLessThan(1e-5 * (1 + Math.abs(expected)));
        }
      }
    }),
    { seed: 1 },
  );
});

test("the baseline of classes predicts the training rows' shares", () => {
  const cells = [
    [0, 3, 0, 0, 1, 0.1, 0],
    [0, 1, 1, 1, 1, 0.9, 0],
  ];
  const { logLoss, accuracy, areaUnderROC } = naiveMetrics(cells, 'binary', [0.2, 0.8]);
  expect([accuracy, areaUnderROC]).toEqual([0.25, 0.5]);
  expect(logLoss).toBeCloseTo(-(3 * Math.log(0.2) + Math.log(0.8)) / 4, 12);
});

test("for a mean, the jackknife gives Student's interval", () => {
  const cells = Array.from({ length: 20 }, (_, at) => numberCell(0)([at + 1, 0], at));
  const mae = (some) => metricsOf(some, 'regression').mae;
  // 1 to 20 have the sample variance 35, and t at 97.5% with 19 degrees is 2.093.
  expect(intervalOf(cells, mae).high).toBeCloseTo(10.5 + 2.093 * Math.sqrt(35 / 20), 3);
  expect(intervalOf(cells.slice(0, 1), mae)).toBeUndefined();
});
