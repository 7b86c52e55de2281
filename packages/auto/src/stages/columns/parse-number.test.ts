import { Frame, pipeline, type Notice } from '@autopipe/core';
import { conformanceChecks } from '@autopipe/core/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { numberReader, parseNumber, type NumberFormat } from './parse-number.js';

const unitsOf = (factors: Record<string, number>) =>
  Object.entries(factors).map(([name, factor]) => ({ name, factor }));
const mass: NumberFormat = { units: unitsOf({ '': 1, kg: 1, g: 0.001, кг: 1, $: 1 }) };
const minutes: NumberFormat = { units: unitsOf({ h: 60, m: 1, pt: 1 }) };
const clock: NumberFormat = { format: 'clock' };

test.each<[string, NumberFormat, number]>([
  ['292.1 kg', mass, 292.1],
  ['1,200.5KG', mass, 1200.5],
  ['1 200 КГ', mass, 1200],
  ['１２kg', mass, 12],
  ['500 g', mass, 0.5],
  ['.5kg', mass, 0.5],
  ['−3', mass, -3],
  ['-$4', mass, -4],
  ['1,5 kg', mass, 1.5],
  ['1.250 kg', mass, 1.25],
  ['1.250 kg', { ...mass, decimal: ',' }, 1250],
  ['0.250 kg', { ...mass, decimal: ',' }, 0.25],
  ['1h 30m', minutes, 90],
  ['PT2H5M', minutes, 125],
  ['08:15', clock, 8.25],
  ['8h30', clock, 8.5],
  ['12:30 AM', clock, 0.5],
  ['12:30 p.m.', clock, 12.5],
  ['9pm', clock, 21],
  ['104:30:36', clock, 104.51],
  ['0:00:01.8', clock, 0.0005],
  ['-1:30', clock, -1.5],
  ['-1 days +23:00:00', clock, -1],
  ['2 days, 6:00:00', clock, 54],
  ['45:00', { ...clock, shortClock: 'minutes' }, 0.75],
  ['1:45:00', { ...clock, shortClock: 'minutes' }, 1.75],
  ['120/80 mmHg', { format: 'part', part: 1 }, 80],
  ['INV-0017', { format: 'part' }, 17],
  ['(52.37, -4.89)', { format: 'part', part: 1 }, -4.89],
])('%s', (text, format, value) => expect(numberReader(format)(text)).toBeCloseTo(value, 9));

test.each<[string, NumberFormat]>([
  ['12 lb', mass],
  ['kg', mass],
  ['1.2.3', mass],
  ['3-4 kg', mass],
  ['1h30', minutes],
  ['30', minutes],
  ['8:75', clock],
  ['8', clock],
  ['120', { format: 'part', part: 1 }],
])('%s is no number', (text, format) => expect(numberReader(format)(text)).toBeNaN());

test('reads what Intl writes', () => {
  const locales = { 'en-US': '.', 'en-IN': '.', 'de-DE': ',', 'fr-FR': ',' } as const;
  const property = fc.property(
    fc.integer(),
    fc.constantFrom(...Object.entries(locales)),
    (cents, [locale, decimal]) => {
      const text = new Intl.NumberFormat(locale, { style: 'unit', unit: 'kilogram' }).format(cents / 100);
      expect(numberReader({ ...mass, decimal })(text)).toBeCloseTo(cents / 100, 6);
    },
  );
  fc.assert(property, { seed: 1 });
});

test('reads the times that Intl writes, on either clock', () => {
  const hoursOf = numberReader(clock);
  const property = fc.property(fc.nat(86_399), fc.constantFrom('en-US', 'en-GB'), (seconds, locale) => {
    const text = new Date(1000 * seconds).toLocaleTimeString(locale, { timeZone: 'UTC' });
    expect(hoursOf(text)).toBeCloseTo(seconds / 3600, 9);
  });
  fc.assert(property, { seed: 1 });
});

const frame = Frame.fromColumns({ load: ['2 kg', 'Too Heavy', 'n/a', null, '3 furlongs', '900 kg'] });
const stage = parseNumber({
  inputCol: 'load',
  outputCol: 'x',
  wordCol: 'word',
  words: ['tooheavy'],
  fences: [0, 10],
  ...mass,
});

test('a known word stays apart from gaps, and what is unreadable or far out is counted', async () => {
  const notices: Notice[] = [];
  const made = (await pipeline([stage]).fit(frame)).transform(frame, { onNotice: (notice) => notices.push(notice) });
  expect(made.toRows().map(({ x }) => x)).toEqual([2, NaN, NaN, NaN, NaN, 900]);
  expect(made.toRows().map(({ word }) => word)).toEqual([0, 1, 0, 0, 0, 0]);
  expect(Object.fromEntries(notices.map(({ code, count }) => [code, count]))).toMatchObject({
    unparsed: 1,
    'out-of-range': 1,
  });
});

describe('conformance', () => {
  for (const [name, check] of conformanceChecks({ stages: [stage], frame })) test(name, check);
});
