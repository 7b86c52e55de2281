import { Frame, type ColumnTypes, type Row } from '@autopipe/core';
import { seededRandom, type Random } from '@autopipe/core/internal';

/** A seeded table of `count` rows. */
export function table(
  count: number,
  row: (random: Random, index: number) => Row,
  { seed = 1, types = {} as ColumnTypes } = {},
) {
  const random = seededRandom(seed);
  return Frame.fromRows(
    Array.from({ length: count }, (_, index) => row(random, index)),
    types,
  );
}

export const pick = <T>(random: Random, items: readonly T[]) => items[random.below(items.length)];
export const chance = (random: Random, logOdds: number) => random.next() < 1 / (1 + Math.exp(-logOdds));
export const day = (days: number) => new Date(Date.UTC(2023, 0, 1 + days));

/** Prices with noise of deviation 1, so that no model's RMSE can be much below 1. */
export const rides = (count: number, seed = 1) =>
  table(
    count,
    (random) => {
      const city = pick(random, ['Lyon', 'Nice', 'Paris']);
      const distanceKm = 1 + 9 * random.next();
      const hour = random.below(24);
      return {
        city,
        distanceKm,
        hour,
        price: 3 + 1.5 * distanceKm + (city === 'Paris' ? 4 : 0) + (hour >= 16 && hour < 20 ? 3 : 0) + random.normal(),
      };
    },
    { seed },
  );

/** About one in five is approved. It has an id, a date and gaps. */
export const loans = (count: number, seed = 1) =>
  table(
    count,
    (random, index) => {
      const income = Math.round(50 + 15 * random.normal());
      const job = pick(random, ['salaried', 'self', 'none']);
      return {
        CustomerID: 1000 + index,
        AppliedOn: day(random.below(700)),
        Age: 20 + random.below(50),
        Income: random.next() < 0.1 ? null : income,
        Job: random.next() < 0.05 ? null : job,
        Approved: chance(random, (income - 66) / 7 + (job === 'salaried' ? 1 : job === 'none' ? -1.5 : 0))
          ? 'yes'
          : 'no',
      };
    },
    { seed, types: { AppliedOn: 'date' } },
  );
