import { seededRandom } from '@autopipe/core/internal';
import { expect, test } from 'vitest';
import { weightedQuantile } from './averages.js';

test('a weighted quantile is that of the sorted copies of the values, with ties and zero weights', () => {
  const random = seededRandom(5);
  for (let run = 0; run < 500; run++) {
    const levels = 1 + random.below(30);
    const values = Float64Array.from({ length: 1 + random.below(40) }, () => random.below(levels) - 10);
    const weights = values.map((_, at) => (at === 0 ? 1 : random.below(4)));
    const share = (1 + random.below(7)) / 8;
    const copies = [...values].flatMap((value, at) => new Array<number>(weights[at]).fill(value)).sort((a, b) => a - b);
    const place = share * copies.length;
    const expected = (copies[Math.ceil(place) - 1] + copies[Math.floor(place)]) / 2;
    expect(weightedQuantile(values, share, weights)).toBe(expected);
    expect(weightedQuantile(Float64Array.from(copies), share)).toBe(expected);
  }
});
