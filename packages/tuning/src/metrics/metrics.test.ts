import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bestThreshold } from '../threshold/best.js';
import cases from './fixtures/scikit-learn.json' with { type: 'json' };
import { allMetrics, computeMetric, metricFor } from './table.js';

const doubles = (values) => Float64Array.from(values);
const binary = (label, p) => ({ label: doubles(label), probability: [doubles(p.map((x) => 1 - x)), doubles(p)] });
const rows = fc
  .array(fc.tuple(fc.nat(1), fc.integer({ min: 1, max: 9 })), { maxLength: 30 })
  .map((drawn) => [[0, 4], [1, 6], ...drawn]);
const scoredOf = (pairs) =>
  binary(
    pairs.map(([y]) => y),
    pairs.map(([, p]) => p / 10),
  );

test.each(cases)(
  'weighted $task metrics equal those of scikit-learn',
  ({ task, label, weight, prediction, probability, expected }) => {
    const scored = {
      label: doubles(label),
      weight: doubles(weight),
      prediction: prediction && doubles(prediction),
      probability: probability?.map(doubles),
    };
    const metrics = allMetrics(task, scored);
    for (const [name, value] of Object.entries(expected)) expect(metrics[name], name).toBeCloseTo(value, 12);
  },
);

test('the area under ROC is the share of pairs in the right order, with ties as halves', () => {
  const property = fc.property(rows, (pairs) => {
    const [no, yes] = [0, 1].map((side) => pairs.filter(([y]) => y === side).map(([, p]) => p));
    const wins = yes.flatMap((a) => no.map((b) => (Math.sign(a - b) + 1) / 2));
    expect(computeMetric('areaUnderROC', scoredOf(pairs))).toBeCloseTo(wins.reduce((a, b) => a + b) / wins.length, 12);
  });
  fc.assert(property, { seed: 1 });
});

test('the area under PR starts from the first precision', () => {
  // The points are (0, 1), (1/2, 1), (1/2, 1/2) and (1, 2/3).
  expect(computeMetric('areaUnderPR', binary([1, 0, 1], [0.9, 0.8, 0.7]))).toBeCloseTo(1 / 2 + 7 / 24, 12);
});

test('a metric that the rows cannot define is NaN, and a wrong name gets a suggestion', () => {
  expect(computeMetric('areaUnderROC', binary([1, 1], [0.2, 0.7]))).toBeNaN();
  expect(computeMetric('r2', { label: doubles([0.1, 0.1, 0.1]), prediction: doubles([1, 2, 3]) })).toBeNaN();
  expect(() => metricFor('logloss', 'binary')).toThrow('Did you mean "logLoss"?');
});

test('no cut beats the best threshold', () => {
  const property = fc.property(rows, fc.constantFrom('balancedAccuracy', 'f1', 'fMeasureByLabel'), (pairs, name) => {
    const at = (threshold) => computeMetric(name, { ...scoredOf(pairs), threshold }, { metricLabel: 1 });
    const { threshold, score } = bestThreshold(scoredOf(pairs), name);
    expect(score).toBeCloseTo(Math.max(...Array.from({ length: 10 }, (_, cut) => at(cut / 10 + 0.05))), 10);
    expect(at(threshold)).toBeCloseTo(score, 10);
  });
  fc.assert(property, { seed: 1 });
});

test("the objectives' losses are the textbook ones", () => {
  const scored = { label: Float64Array.of(4, 1), prediction: Float64Array.of(1, 4), weight: Float64Array.of(3, 1) };
  const mean = (first, second) => (3 * first + second) / 4;
  const tweedie = (y, mu, p = 1.5) =>
    2 * (y ** (2 - p) / ((1 - p) * (2 - p)) - (y * mu ** (1 - p)) / (1 - p) + mu ** (2 - p) / (2 - p));
  expect(computeMetric('quantileLoss', scored, { quantile: 0.9 })).toBeCloseTo(mean(2.7, 0.3), 12);
  expect(computeMetric('poissonDeviance', scored)).toBeCloseTo(mean(8 * Math.log(4) - 6, 6 - 2 * Math.log(4)), 12);
  expect(computeMetric('gammaDeviance', scored)).toBeCloseTo(mean(6 - 2 * Math.log(4), 2 * Math.log(4) - 1.5), 12);
  expect(computeMetric('tweedieDeviance', scored)).toBeCloseTo(mean(tweedie(4, 1), tweedie(1, 4)), 12);
  expect(computeMetric('gammaDeviance', { ...scored, label: Float64Array.of(0, 1) })).toBeNaN();
});
