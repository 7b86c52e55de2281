import fc from 'fast-check';
import { expect, test } from 'vitest';
import { columnFrom } from '../frame/from-values.js';
import { textAt } from '../frame/cells.js';
import { levelMatcher, respellColumn } from './levels.js';

test.each([
  [['Red', 'Blue'], 'RED', 'Red'],
  [['New York', 'Boston'], ' new\u00a0 york', 'New York'],
  [['Straße', 'Weg'], 'STRASSE', 'Straße'],
  [['Москва', 'Омск'], 'МОСКВА', 'Москва'],
  [['οδός', 'πλατεία'], 'ΟΔΌΣ', 'οδός'],
  [['İzmir', 'Ankara'], 'izmir', 'İzmir'],
  [['Z\u00fcrich', 'Bern'], 'Zu\u0308rich', 'Z\u00fcrich'],
  [['A1', 'B2'], 'Ａ１', 'A1'],
  [['02134', '10001'], '2134', '02134'],
  [['7', 'X'], '007', '7'],
  [['0', 'X'], '00.0', '0'],
  [['2', '20', 'X'], '2.0', '2'],
  [['2', '20', 'X'], '20.00', '20'],
  [['t', 'f'], 'true', 't'],
  [['Yes', 'No', 'Unknown'], '0', 'No'],
  [['0', '1'], 'Y', '1'],
  [['yes'], 'TRUE', 'yes'],
])('among %j, %j is %j', (levels, text, level) => expect(levelMatcher(levels)(text)).toBe(level));

test.each([
  [['Red', 'RED'], 'red'],
  [['01', '001'], '1'],
  [['A', 'B'], 'A-'],
  [['3.1', '3.9'], '3.10'],
  [['5', 'X'], '-5'],
  [['cafe', 'bar'], 'café'],
  [['M', 'F'], 'false'],
  [['N', 'S', 'E', 'W'], 'no'],
  [['0', '1', '2'], 'yes'],
  [['y', 'yes', 'no'], 'true'],
  [['yes'], 'no'],
])('among %j, %j stays unknown', (levels, text) => expect(levelMatcher(levels)(text)).toBeUndefined());

test('a known level is never taken for another', () => {
  const text = fc.string({ unit: fc.constantFrom(...'aA01. tf'), maxLength: 3 });
  const property = fc.property(fc.uniqueArray(text), (levels) =>
    levels.every((one) => levelMatcher(levels)(one) === one),
  );
  fc.assert(property, { seed: 1 });
});

test('a column of any type is respelled, and counted', () => {
  const { column, count } = respellColumn(columnFrom([true, null, false, true]), ['no', 'yes']);
  expect([0, 1, 2, 3].map((row) => textAt(column, row))).toEqual(['yes', null, 'no', 'yes']);
  expect(count).toBe(3);
});
