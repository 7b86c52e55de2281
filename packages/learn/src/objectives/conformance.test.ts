// What every objective must satisfy. Expected values follow from calculus: gradients are checked against differences.
import { seededRandom } from '@autopipe/core/internal';
import { describe, expect, test } from 'vitest';
import { objectiveNames, objectiveOf, type Objective } from './index.js';
import { links } from './links.js';

const CLASSES = 4;
const STEP = 1e-5;

function predictions({ link }: Objective, scores: readonly number[]): number[] {
  const values = scores.map(links[link].predict);
  const total = values.reduce((sum, value) => sum + value, 0);
  return link === 'softmax' ? values.map((value) => value / total) : values;
}

const targetOf = ({ link }: Objective, label: number, output: number): number =>
  link === 'softmax' ? Number(label === output) : label;

const rowLoss = (objective: Objective, label: number, scores: readonly number[]): number =>
  predictions(objective, scores).reduce(
    (sum, prediction, output) => sum + objective.loss(targetOf(objective, label, output), prediction),
    0,
  );

const moved = (scores: readonly number[], output: number, by: number): number[] =>
  scores.with(output, scores[output] + by);

describe.each(objectiveNames)('%s', (name) => {
  const objective = objectiveOf(name, { quantile: 0.8, classes: CLASSES });
  const random = seededRandom(7);
  const draw = {
    regression: () => Math.exp(random.normal()),
    binary: () => Number(random.next() < 0.3),
    multiclass: () => random.below(CLASSES),
  }[objective.task];
  const labels = Float64Array.from({ length: 101 }, draw);
  const weights = labels.map(() => random.below(4));
  const start = [...objective.start(labels, weights)];

  test('it suits labels of its task', () => {
    expect(objective.unsuitable(labels)).toBeUndefined();
  });

  test('its starting scores give its baseline', () => {
    const baseline = objective.baseline(labels, weights).slice(-start.length);
    expect(predictions(objective, start)).toEqual(Array.from(baseline, (value) => expect.closeTo(value, 12)));
  });

  test('no other constant has a lower weighted loss', () => {
    const total = (scores: readonly number[]): number =>
      labels.reduce((sum, label, row) => sum + weights[row] * rowLoss(objective, label, scores), 0);
    for (const output of start.keys()) {
      for (const by of [-0.5, -0.001, 0.001, 0.5]) {
        expect(total(moved(start, output, by))).toBeGreaterThan(total(start) - 1e-9);
      }
    }
  });

  test('a whole weight counts as that many copies of the row', () => {
    const copies = Float64Array.from([...labels].flatMap((label, row) => new Array<number>(weights[row]).fill(label)));
    expect([...objective.start(copies)]).toEqual(start.map((score) => expect.closeTo(score, 12)));
  });

  test('its residual is in one proportion to minus the slope of its loss', () => {
    const ratios = Array.from(labels, (label) => {
      const scores = start.map(() => random.normal());
      const rise =
        rowLoss(objective, label, moved(scores, 0, STEP)) - rowLoss(objective, label, moved(scores, 0, -STEP));
      return -rise / (2 * STEP) / objective.residual(targetOf(objective, label, 0), predictions(objective, scores)[0]);
    });
    expect([1, 2]).toContain(Math.round(ratios[0]));
    for (const ratio of ratios) expect(ratio).toBeCloseTo(Math.round(ratios[0]), 4);
  });

  test('its hessian is how fast the residual of a label at the mean falls, or 1 for a quantile', () => {
    const scores = start.map(() => random.normal());
    const [mean] = predictions(objective, scores);
    const residualAt = (by: number): number =>
      objective.residual(mean, predictions(objective, moved(scores, 0, by))[0]);
    const fall = (residualAt(-STEP) - residualAt(STEP)) / (2 * STEP);
    expect(objective.hessian(mean, mean)).toBeCloseTo(objective.quantile === undefined ? fall : 1, 6);
  });

  test('a perfect prediction has no loss', () => {
    expect(objective.loss(1, 1)).toBeCloseTo(0, 12);
  });
});

test.each([
  ['poisson', [1, -2], 'one is -2'],
  ['poisson', [0, 0], 'all are 0'],
  ['tweedie', [3, -0.5], 'one is -0.5'],
  ['gamma', [3, 0], 'one is 0'],
  ['logistic', [0, 1, 2], 'two classes'],
  ['softmax', [0, 1.5], 'classes'],
] as const)('%s says why it cannot fit %j', (name, labels, reason) => {
  expect(objectiveOf(name).unsuitable(Float64Array.from(labels))).toContain(reason);
});
