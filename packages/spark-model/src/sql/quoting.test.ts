import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isPlainName, sqlColumn, sqlDouble, sqlName, sqlString } from './quoting.js';

const texts = fc
  .array(fc.oneof(fc.constantFrom("'", '\\', '`', '${', '}', '__THIS__', '_', '\n', '\\u0041', '\0'), fc.string()))
  .map((parts) => parts.join(''));

test('any text stays one literal, which Spark neither substitutes nor misreads', () => {
  fc.assert(
    fc.property(texts, (text) => {
      const literal = sqlString(text);
      expect(literal).toMatch(/^'([^'\\$]|\\['\\]|\\u[0-9a-f]{4})*'$/);
      const unescape = (_: string, escape: string) =>
        escape.length === 1 ? escape : String.fromCharCode(parseInt(escape.slice(1), 16));
      expect(literal.slice(1, -1).replace(/\\(u....|.)/g, unescape)).toBe(text);
      expect(literal + sqlColumn(text)).not.toMatch(/\$\{|__THIS__/);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('names', () => {
  expect(sqlName('a`.b')).toBe('`a``.b`');
  expect(sqlColumn('${a}')).toBe("IDENTIFIER('`\\u0024{a}`')");
  expect(['a_1', 'a.b', '1a', 'a b', '__THIS__'].map(isPlainName)).toEqual([true, false, false, false, false]);
});

test('numbers are doubles, and a minus never starts a comment', () => {
  expect([0.1, -2, 1e21, -0, NaN, -Infinity].map(sqlDouble)).toEqual([
    '0.1D',
    '(-2D)',
    '1e+21D',
    "double('-0.0')",
    "double('NaN')",
    "double('-Infinity')",
  ]);
});
