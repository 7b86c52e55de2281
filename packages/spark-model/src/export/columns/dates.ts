// Dates and times from a column of any type: text, numbers, or months, quarters and weeks.
import type { InputField, Spelling } from '@autopipe/core';
import { dateForms, MONTH_NAMES, MS_PER_DAY, periodForms, type PeriodForm } from '@autopipe/core/internal';
import { sqlString, sqlStrings } from '../../sql/quoting.js';
import { writtenMicrosSql } from '../written/dates.js';
import { matchesSql, refusalSql } from '../written/patterns.js';
import { patternSql } from './text.js';

const SHEET_DAYS_TO_1970 = 25_569;

const millisOfDate = (date: string): string => `unix_date(${date}) * ${MS_PER_DAY}D`;

function periodSql(text: string, { pattern, yearGroup, unit }: PeriodForm): string {
  const group = (at: number): string => `regexp_extract(${text}, ${patternSql(pattern)}, ${at})`;
  const year = `try_cast(lpad(nullif(${group(yearGroup)}, ''), 4, '20') AS INT)`;
  const other = group(3 - yearGroup);
  const number =
    unit === 'name' ? `int(array_position(${sqlStrings(MONTH_NAMES)}, ${other}))` : `try_cast(${other} AS INT)`;
  const fourth = `make_date(${year}, 1, 4)`;
  return unit === 'week'
    ? `date_add(${fourth}, 7 * (${number} - 1) - weekday(${fourth}))`
    : `add_months(make_date(${year}, 1, 1), (${number} - 1) * ${unit === 'quarter' ? 3 : 1})`;
}

/** The kinds of number are told apart by size, as `dateOfNumber` does: spreadsheet days, 20240325, Unix time. */
function numberedMillisSql(number: string, text: string): string {
  const within = (low: number, high: number): string => `${number} >= ${low}D AND ${number} < ${high}D`;
  const digits = `try_cast(regexp_replace(${text}, '(.{4})(..)(..)', '$1-$2-$3') AS DATE)`;
  const cases = [
    `WHEN ${text} RLIKE '^[0-9]{8}$' THEN ${millisOfDate(digits)}`,
    `WHEN ${within(1e4, 1e5)} THEN round((${number} - ${SHEET_DAYS_TO_1970}D) * 86400D) * 1000D`,
    `WHEN ${within(1e8, 1e11)} THEN round(${number} * 1000D)`,
    `WHEN ${within(1e11, 1e13)} THEN round(${number})`,
  ];
  return `CASE ${cases.join(' ')} END`;
}

const asNumber = (source: string): string => `try_cast(string(${source}) AS DOUBLE)`;

/** The milliseconds since 1970 that a period or a number gives, or null. `undefined` if the column has neither. */
function spelledMillisSql(source: string, { numbered, period, step }: Spelling): string | undefined {
  const number = asNumber(source);
  // A whole number that came as a double has a fraction or an exponent as text.
  const text = `coalesce(IF(${number} % 1D = 0D, string(try_cast(${number} AS BIGINT)), NULL), lower(trim(string(${source}))))`;
  const isPeriod = period ?? (step?.unit === 'month' && !step.origin);
  const readings = isPeriod ? periodForms.map((form) => millisOfDate(periodSql(text, form))) : [];
  if (numbered) readings.push(numberedMillisSql(number, text));
  return readings.length === 0 ? undefined : `coalesce(${readings.join(', ')})`;
}

/** From here on, Autopipe may take a column's numbers for a spreadsheet's days or for Unix time. */
const LEAST_DATE_NUMBER = 1e4;

/** Microseconds since 1970, from a value that Spark's own cast cannot be trusted with. */
function microsSql(source: string, { name, spelling = {} }: InputField): string {
  const text = `string(${source})`;
  const written = writtenMicrosSql(text, name, spelling);
  const millis = spelledMillisSql(source, spelling);
  if (millis !== undefined) return `coalesce(bigint(${millis}) * 1000L, ${written})`;
  const refusal = refusalSql(sqlString(name), text, 'is a number, where training had dates');
  return `IF(nanvl(abs(${asNumber(source)}), 0D) >= ${LEAST_DATE_NUMBER}D, ${refusal}, ${written})`;
}

/** Whether Spark's cast, which is quicker, reads the value as Autopipe does. */
const isPlainSql = (source: string): string =>
  `typeof(${source}) IN ('date', 'timestamp', 'timestamp_ntz') OR ${matchesSql(`string(${source})`, dateForms.iso)}`;

export function dateSql(source: string, field: InputField): string {
  // MLflow sends a date as midnight in the session's time zone, which is the zone that this cast uses.
  const plain = `try_cast(string(${source}) AS DATE)`;
  const days = `int(floor(${microsSql(source, field)} / ${1000 * MS_PER_DAY}D))`;
  return `IF(${isPlainSql(source)}, ${plain}, date_from_unix_date(${days}))`;
}

/** A time without a zone is in UTC, where Spark would take the session's. */
export function timestampSql(source: string, field: InputField): string {
  const inUtc = ["'Z'", "' 00:00:00Z'"].map(
    (end) => `try_cast(concat(replace(string(${source}), 'Z'), ${end}) AS TIMESTAMP)`,
  );
  const cases = [
    `WHEN typeof(${source}) = 'timestamp' THEN try_cast(${source} AS TIMESTAMP)`,
    `WHEN ${isPlainSql(source)} THEN coalesce(${inUtc.join(', ')})`,
  ];
  return `CASE ${cases.join(' ')} ELSE timestamp_micros(${microsSql(source, field)}) END`;
}
