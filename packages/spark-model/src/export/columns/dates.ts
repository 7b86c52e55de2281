// Dates that are written as numbers, or as months, quarters and weeks.
import type { Spelling } from '@autopipe/core';
import { MONTH_NAMES, periodForms, type PeriodForm } from '@autopipe/core/internal';
import { sqlStrings } from '../../sql/quoting.js';
import { patternSql } from './text.js';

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

/** The date that a column of any type gives by these spellings alone, or null. `undefined` if it has none of them. */
export function spelledDateSql(source: string, { numbered, period }: Spelling): string | undefined {
  // A whole number that came as a double has a fraction or an exponent as text.
  const number = `try_cast(string(${source}) AS DOUBLE)`;
  const text = `coalesce(IF(${number} % 1D = 0D, string(try_cast(${number} AS BIGINT)), NULL), lower(trim(string(${source}))))`;
  const readings = period ? periodForms.map((form) => periodSql(text, form)) : [];
  if (numbered) {
    readings.push(
      `IF(${text} RLIKE '^[0-9]{8}$', try_cast(regexp_replace(${text}, '(.{4})(..)(..)', '$1-$2-$3') AS DATE), NULL)`,
      `IF(${number} >= 1e4D AND ${number} < 1e5D, date_from_unix_date(int(floor(${number})) - 25569), NULL)`,
    );
  }
  return readings.length === 0 ? undefined : `coalesce(${readings.join(', ')})`;
}
