import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sourceName } from './address.js';

test.each([
  ['postgres://ann:s3cret@db:5432/shop?sslmode=require', 'postgres://db:5432/shop'],
  ['postgresql://db/shop?password=a%40b', 'postgresql://db/shop'],
  ['postgres://ann:12/34@db/shop', 'postgres://…'],
  ['https://ann:s3cret@example.com/a.csv?signature=1', 'https://example.com/a.csv'],
  ['data/a@b?.csv', 'data/a@b?.csv'],
])('%s is called %s', (source, name) => expect(sourceName(source)).toBe(name));

test('no password shows, however it is written', () => {
  const noise = fc.string({ unit: fc.constantFrom(...'/?#@:%&=1 '), maxLength: 4 });
  const property = fc.property(noise, noise, (before, after) => {
    expect(sourceName(`postgres://ann:${before}SECRET${after}@db/shop`)).not.toMatch(/secret/i);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
