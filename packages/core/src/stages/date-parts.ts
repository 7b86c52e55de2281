import * as z from 'zod';
import type { DataType, DateColumn, TimestampColumn } from '../frame/column.js';
import { doubleColumn } from '../frame/doubles.js';
import { isValid } from '../frame/validity.js';
import { defineStage } from '../stage/define.js';
import { numeric, typed } from '../stage/ports.js';
import { column } from '../stage/schemas.js';

const partNames = ['year', 'month', 'day', 'dayofweek', 'unix', 'hour'] as const;

export type DatePart = (typeof partNames)[number];

const SECONDS_PER_DAY = 86_400;

const params = z.strictObject({
  inputCol: column('Date or timestamp column.'),
  parts: z
    .array(z.enum(partNames))
    .min(1)
    .optional()
    .describe('The parts to add. By default all of them, but hour only for a timestamp.'),
  outputCols: z
    .partialRecord(z.enum(partNames), z.string().min(1))
    .optional()
    .describe("Names for the parts' columns, in place of INPUT_year, INPUT_month and so on."),
});

/** The columns that the stage writes for an input of this type. */
export function datePartColumns(p: z.infer<typeof params>, type: DataType): { part: DatePart; name: string }[] {
  const parts = p.parts ?? partNames.filter((part) => part !== 'hour' || type === 'timestamp');
  return parts.map((part) => ({ part, name: p.outputCols?.[part] ?? `${p.inputCol}_${part}` }));
}

/** Returns a function that gives a row's whole seconds since 1970, rounded down. */
function secondsReader(input: DateColumn | TimestampColumn): (row: number) => number {
  const { values } = input;
  if (values instanceof Int32Array) return (row) => values[row] * SECONDS_PER_DAY;
  // 2³² µs is 4294 s and 967,296 µs, so the two halves give the exact result without a bigint.
  const halves = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
  return (row) => {
    const high = halves[2 * row + 1];
    return high * 4294 + Math.floor((high * 967_296 + (halves[2 * row] >>> 0)) / 1e6);
  };
}

/** Writes every part, in the order of `partNames`. Years are counted from March, which puts the leap day last. */
function splitInstant(seconds: number, parts: Float64Array): void {
  const days = Math.floor(seconds / SECONDS_PER_DAY);
  const sinceYearZero = days + 719_468;
  const era = Math.floor(sinceYearZero / 146_097);
  const dayOfEra = (sinceYearZero - era * 146_097) | 0;
  const leapDays = ((dayOfEra / 1460) | 0) - ((dayOfEra / 36_524) | 0) + ((dayOfEra / 146_096) | 0);
  const yearOfEra = ((dayOfEra - leapDays) / 365) | 0;
  const dayOfYear = dayOfEra - 365 * yearOfEra - (yearOfEra >> 2) + ((yearOfEra / 100) | 0);
  const sinceMarch = ((5 * dayOfYear + 2) / 153) | 0;
  parts[0] = era * 400 + yearOfEra + (sinceMarch < 10 ? 0 : 1);
  parts[1] = ((sinceMarch + 2) % 12) + 1;
  parts[2] = dayOfYear - (((153 * sinceMarch + 2) / 5) | 0) + 1;
  // An era is a whole number of weeks, and begins on a Wednesday. Sunday is 1.
  parts[3] = ((dayOfEra + 3) % 7) + 1;
  parts[4] = seconds;
  parts[5] = Math.floor((seconds - days * SECONDS_PER_DAY) / 3600);
}

/** Splits a date or timestamp into numeric parts, in UTC. */
export const dateParts = defineStage({
  kind: 'DateParts',
  summary: 'Splits a date into year, month, day, day of the week (Sunday is 1), Unix seconds and hour, in UTC.',
  params,
  reads: (p) => ({ input: typed(p.inputCol, 'timestamp', 'date') }),
  settle: (p, { input }) => ({ ...p, parts: datePartColumns(p, input.type).map(({ part }) => part) }),
  writes: (p, { input }) => ({ outputs: datePartColumns(p, input.type).map(({ name }) => numeric(name)) }),
  transform({ input }, _state, p, context) {
    const { length, validity } = input;
    const places = datePartColumns(p, input.type).map(({ part }) => partNames.indexOf(part));
    const arrays = places.map(() => new Float64Array(length));
    const secondsAt = secondsReader(input);
    const parts = new Float64Array(partNames.length);
    context.fill(() => {
      for (let row = 0; row < length; row++) {
        if (isValid(validity, row)) splitInstant(secondsAt(row), parts);
        else parts.fill(NaN);
        for (let at = 0; at < places.length; at++) arrays[at][row] = parts[places[at]];
      }
    });
    const attributes = { origin: 'date' } as const;
    return { outputs: arrays.map((values) => ({ ...doubleColumn(values, validity), attributes })) };
  },
});
