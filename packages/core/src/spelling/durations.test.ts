import { expect, test } from 'vitest';
import { Frame } from '../frame/frame.js';
import { columnFrom } from '../frame/from-values.js';
import type { InputField } from '../model/data.js';
import { conform } from './conform.js';
import { parseDuration } from './durations.js';
import type { TimeStep } from './spelling.js';

const HOUR = 3600;
const nanoseconds: TimeStep = { unit: 'second', perUnit: 1e9 };

test.each([
  ['0 days 10:00:00', 10 * HOUR],
  ['-1 days +23:00:00', -HOUR],
  ['2 days, 0:00:01.5', 48 * HOUR + 1.5],
  ['1 year 2 mons -00:30:00', (365.25 + 60) * 24 * HOUR - 1800],
  ['90:00:00', 90 * HOUR],
  ['P3DT18H0M0S', 90 * HOUR],
  ['-PT36000S', -10 * HOUR],
  ['P', undefined],
  ['', undefined],
  ['10 dogs', undefined],
])('%j lasts %j seconds', (text, seconds) => expect(parseDuration(text)).toBe(seconds));

function conformed(
  values: unknown[],
  type: 'double' | 'date' | 'string',
  step: TimeStep | undefined,
  field: InputField,
) {
  const column = { ...columnFrom(values, type), attributes: { spelling: { step } } };
  const { frame, notices } = conform(new Frame([['x', column]]), [field]);
  return [frame.values('x'), notices.map(({ code }) => code)];
}

test('a model that knows a duration takes seconds from any file, and from text', () => {
  const field = { name: 'x', type: 'double', spelling: { step: nanoseconds } } as const;
  expect(conformed([1.5, null], 'double', { unit: 'second', perUnit: 1e6 }, field)).toEqual([[1.5, null], []]);
  expect(conformed(['0 days 10:00:00', '2'], 'string', undefined, field)).toEqual([[10 * HOUR, 2], []]);
});

test('a model that was trained on bare counts gets counts, and a warning', () => {
  const field = { name: 'x', type: 'int64' } as const;
  expect(conformed([1.5, null], 'double', nanoseconds, field)).toEqual([[1_500_000_000n, null], ['unknown-unit']]);
  // `train` has always saved whole numbers as doubles.
  expect(conformed([1.5], 'double', nanoseconds, { name: 'x', type: 'double', whole: true })[0]).toEqual([1.5e9]);
  const months = { unit: 'month', perUnit: 1 } as const;
  expect(conformed(['2025-01-01'], 'date', months, field)).toEqual([[660n], ['unknown-unit']]);
});

test('a model that recorded the extent of its bare numbers gets seconds, and a warning', () => {
  const field = { name: 'x', type: 'double', extent: { min: 0, max: 10 } } as const;
  expect(conformed([1.5], 'double', nanoseconds, field)).toEqual([[1.5], ['unknown-unit']]);
});

test('a model that knows a period takes it from text', () => {
  const field = { name: 'x', type: 'date', spelling: { step: { unit: 'month', perUnit: 1 } } } as const;
  expect(conformed(['2024-11'], 'string', undefined, field)).toEqual([[new Date('2024-11-01')], []]);
});
