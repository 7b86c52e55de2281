import { posix } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeKey, encodeKey } from './keys.js';

const piece = fc.constantFrom(
  '_',
  'x',
  '_x003E',
  '_x005F_',
  '>',
  '/',
  '.',
  '..',
  ' ',
  'é',
  '😀',
  '𝒜',
  '\n',
  '\ud800',
  'a',
);

test('any key becomes one that MLflow takes, and reads back', () => {
  fc.assert(
    fc.property(fc.array(piece, { minLength: 1, maxLength: 8 }), (pieces) => {
      const encoded = encodeKey(pieces.join(''));
      expect(encoded).toMatch(/^[\wé ./-]+$/);
      expect(posix.normalize(encoded)).toBe(encoded);
      expect(encoded).not.toMatch(/^\.$|^\.\.|^\/|\/$/);
      expect(decodeKey(encoded)).toBe(pieces.join(''));
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test('a key that MLflow takes is left alone', () => {
  for (const key of ['holdout.rmse', 'fold/1 loss', 'max_x-size', 'größe']) expect(encodeKey(key)).toBe(key);
});

test('long keys fit, and stay apart', () => {
  const a = encodeKey(`${'k'.repeat(300)}a`);
  const b = encodeKey(`${'k'.repeat(300)}b`);
  expect([a.length, b.length, a === b]).toEqual([250, 250, false]);
});
