import { expect, test } from 'vitest';
import { train } from '../../index.js';
import { numberReader } from '../../stages/columns/parse-number.js';
import { amountFormat } from './amount.js';

function readAll(texts: string[]): number[] {
  const { unit: _unit, ...format } = amountFormat(texts) ?? {};
  return texts.map(numberReader(format));
}

test.each([
  [
    ['$1.5M', '$850,000', '$2M', '$900'],
    [1.5e6, 850_000, 2e6, 900],
  ],
  [
    ['$1.5B', '$2B'],
    [1.5e9, 2e9],
  ],
  [
    ['1.5M', '850,000', '2M', '40,000'],
    [1.5e6, 850_000, 2e6, 40_000],
  ],
  [
    ['₹1.5 Cr', '₹95,00,000', '₹2 Cr'],
    [1.5e7, 9.5e6, 2e7],
  ],
  [
    ['12 m', '15', '9 m'],
    [12, 15, 9],
  ],
  [
    ['$500 CR', '$300', '$20 CR'],
    [500, 300, 20],
  ],
])('a letter in %j multiplies only where the column shows that it does', (texts, expected) => {
  expect(readAll(texts)).toEqual(expected);
});

// Each gives the second text as a multiple of the first.
test.each([
  [['1y', '2y 3m', '18m'], 2.25],
  [['6M', '1Y', '3M'], 2],
  [['P1Y', 'P6M', 'P2Y'], 0.5],
  [['30m', '1h', '2w'], 2],
  [['30m', '1d', '45m'], 48],
])('m in %j is months or minutes, by the units beside it', (texts, ratio) => {
  const [first, second] = readAll(texts);
  expect(second / first).toBeCloseTo(ratio, 9);
});

test('a model learns one slope from prices in millions and prices in full', async () => {
  const rows = Array.from({ length: 100 }, (_, at) => {
    const price = 100_000 * (1 + ((at * 7) % 20));
    return { price: price < 1e6 ? `$${price.toLocaleString('en')}` : `$${price / 1e6}M`, fee: price / 10_000 };
  });
  const { model } = await train(rows, {
    target: 'fee',
    task: 'regression',
    model: 'linear',
    folds: 0,
    holdout: 0,
    threads: 1,
  });
  const feeOf = (price: string) => Number(model.predict({ price }).prediction);
  expect(feeOf('$1.25M')).toBeCloseTo(125, -1);
  expect(feeOf('$1,250,000')).toBeCloseTo(feeOf('$1.25M'), 9);
});
