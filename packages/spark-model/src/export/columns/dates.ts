// Dates and times from a column of any type: text in the saved day order, numbers, or months, quarters and weeks.
import type { Spelling } from '@autopipe/core';
import { MONTH_NAMES, MS_PER_DAY, periodForms, type PeriodForm } from '@autopipe/core/internal';
import { sqlString, sqlStrings } from '../../sql/quoting.js';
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
function spelledMillisSql(source: string, { numbered, period }: Spelling): string | undefined {
  const number = asNumber(source);
  // A whole number that came as a double has a fraction or an exponent as text.
  const text = `coalesce(IF(${number} % 1D = 0D, string(try_cast(${number} AS BIGINT)), NULL), lower(trim(string(${source}))))`;
  const readings = period ? periodForms.map((form) => millisOfDate(periodSql(text, form))) : [];
  if (numbered) readings.push(numberedMillisSql(number, text));
  return readings.length === 0 ? undefined : `coalesce(${readings.join(', ')})`;
}

const SHORT = String.raw`(\d\d?)`;
/** Two digits are a year from 1969 to 2068, as in POSIX. */
const yearForms = [
  { year: String.raw`(\d{4})`, century: '' },
  { year: String.raw`(69|[7-9]\d)`, century: '19' },
  { year: String.raw`(\d\d)`, century: '20' },
];

type Rewrite = readonly [parts: readonly string[], iso: string];

/** A date's three parts as they may be written, and the same in ISO's order. */
function rewrites({ dateOrder }: Spelling): Rewrite[] {
  const yearFirst = (dateOrder === 'ymd' ? yearForms : yearForms.slice(0, 1)).map(({ year, century }): Rewrite => [
    [year, SHORT, SHORT],
    `${century}$1-$2-$3`,
  ]);
  if (dateOrder !== 'dmy' && dateOrder !== 'mdy') return yearFirst;
  const order = dateOrder === 'dmy' ? '$3-$2-$1' : '$3-$1-$2';
  return [...yearFirst, ...yearForms.map(({ year, century }): Rewrite => [[SHORT, SHORT, year], century + order])];
}

/** The column as text that starts with its date in ISO's form, which is all that Spark casts. */
const isoText = (source: string, spelling: Spelling): string =>
  rewrites(spelling).reduce((sql, [parts, iso]) => {
    const pattern = String.raw`\A\s*${parts.join('[./-]')}(?!\d)`;
    return `regexp_replace(${sql}, ${sqlString(pattern)}, ${sqlString(iso)})`;
  }, `string(${source})`);

export function dateSql(source: string, spelling: Spelling): string {
  // MLflow sends a date as midnight in the session's time zone, which is the zone that this cast uses.
  const plain = `try_cast(${isoText(source, spelling)} AS DATE)`;
  const millis = spelledMillisSql(source, spelling);
  if (millis === undefined) return `IF(typeof(${source}) = 'string', ${plain}, try_cast(${source} AS DATE))`;
  // Spark refuses to cast a number to a date, even in a branch that is not taken.
  const spelled = `date_from_unix_date(int(floor(${millis} / ${MS_PER_DAY}D)))`;
  return `coalesce(${spelled}, IF(${asNumber(source)} IS NULL, ${plain}, NULL))`;
}

const UP_TO_MINUTES = String.raw`\A(\s*[\d-]+[T ]\d\d?:\d\d)(?![:\d])`;

/** A time without a zone is in UTC, where Spark would take the session's. */
export function timestampSql(source: string, spelling: Spelling): string {
  // Spark takes a zone only after the seconds.
  const text = `regexp_replace(${isoText(source, spelling)}, ${sqlString(UP_TO_MINUTES)}, ${sqlString('$1:00')})`;
  const readings = ["'Z'", "' 00:00:00Z'", "''"].map((end) => `try_cast(concat(${text}, ${end}) AS TIMESTAMP)`);
  const plain = `IF(typeof(${source}) = 'timestamp', try_cast(${source} AS TIMESTAMP), coalesce(${readings.join(', ')}))`;
  const millis = spelledMillisSql(source, spelling);
  if (millis === undefined) return plain;
  return `coalesce(timestamp_millis(bigint(${millis})), IF(${asNumber(source)} IS NULL, ${plain}, NULL))`;
}
