import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { parseText } from './parse.js';
import type { Spelling } from './spelling.js';

const seeded = { seed: 1, numRuns: 300 };
const micros = (iso: string) => BigInt(Date.parse(iso)) * 1000n;

describe('numbers', () => {
  it.each<[string, Spelling, number]>([
    [' 12.5 ', {}, 12.5],
    ['+.5', {}, 0.5],
    ['1E-3', {}, 0.001],
    ['-inf', {}, -Infinity],
    ['1,234,567.5', { thousands: ',' }, 1234567.5],
    ['12,34,567', { thousands: ',' }, 1234567],
    ['1.234,5', { decimal: ',' }, 1234.5],
    ['1\u202f234,5', { decimal: ',' }, 1234.5],
    ['1’234.50', {}, 1234.5],
    ['($1,200.00)', { thousands: ',', unit: '$' }, -1200],
    ['$(5)', { unit: '$' }, -5],
    ['$ -', { unit: '$' }, 0],
    ['$   (5.50)', { unit: '$' }, -5.5],
    ['-$5', { unit: '$' }, -5],
    ['5', { unit: '$' }, 5],
    ['12,50 €', { decimal: ',', unit: '€' }, 12.5],
    ['20.25-', {}, -20.25],
    ['\u221220', {}, -20],
    ['１２３．５', {}, 123.5],
    ['7.3%', { unit: '%' }, 0.073],
  ])('reads %s', (text, spelling, expected) => {
    expect(parseText('double', text, spelling)).toBe(expected);
  });

  it.each(['0x1F', 'Room 12', '10²', '1,2,3', '1.2.3', '12 34', '--5', '(-5)', '1e', '12E4567', '1_000', '1,234'])(
    'does not take %s for a number',
    (text) => expect(parseText('double', text, {}, () => {})).toBeUndefined(),
  );

  it.each(['', ' ', 'NA', 'n/a', '?', '-', '.', 'NULL', '#DIV/0!', '****'])('takes %j for a gap', (text) => {
    expect(parseText('double', text, {})).toBeNull();
  });

  it('keeps 64-bit integers exact, and refuses one that was rounded or is too large', () => {
    expect(parseText('int64', '9,007,199,254,740,993', { thousands: ',' })).toBe(9007199254740993n);
    expect(parseText('int64', '9.0072E+17', {})).toBeUndefined();
    expect(parseText('int64', '9223372036854775808', {})).toBeUndefined();
  });

  it.each<[string, Spelling]>([
    ['en-US', { thousands: ',' }],
    ['en-IN', { thousands: ',' }],
    ['de-CH', {}],
    ['de-DE', { decimal: ',' }],
    ['fr-FR', { decimal: ',' }],
    ['sv-SE', { decimal: ',' }],
  ])('reads what Intl writes for %s', (locale, spelling) => {
    const format = new Intl.NumberFormat(locale);
    const check = (cents: number) => parseText('double', format.format(cents / 100), spelling) === cents / 100;
    fc.assert(fc.property(fc.integer({ min: -1e13, max: 1e13 }), check), seeded);
  });
});

describe('dates', () => {
  afterEach(() => void vi.unstubAllEnvs());

  it.each<[string, Spelling, string]>([
    ['2024-03-25', {}, '2024-03-25T00:00Z'],
    ['2024/3/5 7:05', {}, '2024-03-05T07:05Z'],
    ['2024-03-25T10:30:00.25+05:30', {}, '2024-03-25T05:00:00.250Z'],
    ['2024-03-25 23:30:00 -0800', {}, '2024-03-26T07:30Z'],
    ['02/06/2024', { dateOrder: 'dmy' }, '2024-06-02T00:00Z'],
    ['02/06/2024 12:15 AM', { dateOrder: 'mdy' }, '2024-02-06T00:15Z'],
    ['31.12.99', { dateOrder: 'dmy' }, '1999-12-31T00:00Z'],
    ['25-Mar-24', {}, '2024-03-25T00:00Z'],
    ['25MAR2024:10:30:00', {}, '2024-03-25T10:30Z'],
    ['March 3rd, 2024 at 1:05 pm', {}, '2024-03-03T13:05Z'],
    ['Mon, 25 Mar 2024 10:00:00 GMT', {}, '2024-03-25T10:00Z'],
    ['Tue Mar  5 10:00:00 +0100 2024', {}, '2024-03-05T09:00Z'],
    ['20240325T103000Z', {}, '2024-03-25T10:30Z'],
    ['25. März 2024', {}, '2024-03-25T00:00Z'],
    ['2024年3月25日', {}, '2024-03-25T00:00Z'],
    ['0050-01-01', {}, '0050-01-01T00:00Z'],
  ])('reads %s alike in every time zone', (text, spelling, expected) => {
    for (const zone of ['UTC', 'America/New_York', 'Pacific/Kiritimati']) {
      vi.stubEnv('TZ', zone);
      expect(parseText('timestamp', text, spelling)).toBe(micros(expected));
    }
  });

  it.each([
    '2023-02-29',
    '2024-13-01',
    '31/04/2024',
    '2024-03-25 24:30',
    '1.2.10',
    '2010-11',
    '1 Jui 2024',
    '01/02/2024',
  ])('does not take %s for a date', (text) => expect(parseText('date', text, {}, () => {})).toBeUndefined());

  it('reads what Date and Intl write', () => {
    const dates = fc.date({ min: new Date('1000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
    const formats = ['en-US', 'en-GB', 'de-DE', 'fr-FR', 'es-ES', 'it-IT', 'pt-BR', 'nl-NL'].map(
      (locale) => new Intl.DateTimeFormat(locale, { dateStyle: 'long', timeZone: 'UTC' }),
    );
    const check = (date: Date) => {
      expect(parseText('timestamp', date.toISOString(), {})).toBe(BigInt(date.getTime()) * 1000n);
      for (const format of formats) expect(parseText('date', format.format(date), {})).toBe(Math.floor(+date / 864e5));
    };
    fc.assert(fc.property(dates, check), seeded);
  });
});
