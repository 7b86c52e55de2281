// JavaScript values as typed columns, read as the CSV reader would read the same table.
import { MS_PER_DAY } from '../frame/cells.js';
import type { Column, DataType } from '../frame/column.js';
import { columnFrom } from '../frame/from-values.js';
import type { Spelling } from '../spelling/spelling.js';
import { calendarDay } from './values.js';

export function withSpelling(column: Column, added: Spelling): Column {
  const spelling = { ...column.attributes?.spelling, ...added };
  return { ...column, attributes: { ...column.attributes, spelling } };
}

const asDay = (value: unknown): unknown => (value instanceof Date ? calendarDay(value) : value);

function isDayOrGap(value: unknown): boolean {
  if (value === null || value === undefined) return true;
  return value instanceof Date && calendarDay(value).getTime() % MS_PER_DAY === 0;
}

/**
 * A column of plain values, in which `undefined` is a key that a row left out. Dates that are all at midnight are
 * days. `wanted` is the type in which a model will read the column, if one will.
 */
export function columnOfValues(name: string, values: readonly unknown[], wanted?: DataType): Column {
  const hasDates = values.some((value) => value instanceof Date);
  const areDays = hasDates && wanted !== 'timestamp' && values.every(isDayOrGap);
  const given = areDays || (hasDates && wanted === 'date') ? values.map(asDay) : values;
  const column = columnFrom(given, areDays ? 'date' : undefined, name);
  return values.includes(undefined) ? withSpelling(column, { omitted: true }) : column;
}
