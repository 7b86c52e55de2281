import { expect, test } from 'vitest';
import { logLoss, rankingLoss, rmse } from './losses.js';

const rows = [
  { y: 'no', probability_no: 0.9, probability_yes: 0.1 },
  { y: 'no', probability_no: 0.6, probability_yes: 0.4 },
  { y: 'yes', probability_no: 0.65, probability_yes: 0.35 },
  { y: 'yes', probability_no: 0.2, probability_yes: 0.8 },
];

test('one of four pairs in the wrong order is a ranking loss of a quarter, whichever class comes first', () => {
  expect(rankingLoss(rows, 'y')).toBe(0.25);
  expect(rankingLoss(rows.toReversed(), 'y')).toBe(0.25);
});

test("log loss takes each row's own class", () => {
  expect(logLoss(rows, 'y')).toBeCloseTo(-Math.log(0.9 * 0.6 * 0.35 * 0.8) / 4, 12);
});

test('errors of 1 and 7 are an RMSE of 5', () => {
  const errors = [1, 7].map((prediction) => ({ y: 0, prediction }));
  expect(rmse(errors, 'y')).toBe(5);
});
