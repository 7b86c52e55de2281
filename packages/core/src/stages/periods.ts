// Months, quarters and weeks as people write them. The patterns mean the same in JavaScript and in Java.
import { MS_PER_DAY } from '../frame/cells.js';

const YEAR = '((?:19|20)[0-9]{2})';
const MONTH = '(0?[1-9]|1[0-2])';

export const MONTH_NAMES = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const MONTH_NAME = `(${MONTH_NAMES.join('|')})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?[.,]?`;

export interface PeriodForm {
  /** For trimmed text in lower case. One of its two groups is the year, which with two digits is from 2000 on. */
  readonly pattern: string;
  readonly yearGroup: 1 | 2;
  /** What the other group gives. */
  readonly unit: 'month' | 'name' | 'quarter' | 'week';
}

export const periodForms: readonly PeriodForm[] = [
  { pattern: `^${YEAR}(?:[-/m年년] ?|(?=[0-9]{2}$))${MONTH}[月월]?$`, yearGroup: 1, unit: 'month' },
  { pattern: `^${MONTH}[-/]${YEAR}$`, yearGroup: 2, unit: 'month' },
  { pattern: `^(0[1-9]|1[0-2])[.]${YEAR}$`, yearGroup: 2, unit: 'month' },
  { pattern: `^${MONTH_NAME}[-/ ']([0-6][0-9])$`, yearGroup: 2, unit: 'name' },
  { pattern: `^${MONTH_NAME}[-/ ]?${YEAR}$`, yearGroup: 2, unit: 'name' },
  { pattern: `^${YEAR}[-/ ]${MONTH_NAME}$`, yearGroup: 1, unit: 'name' },
  { pattern: `^${YEAR}[-/ ]?q([1-4])$`, yearGroup: 1, unit: 'quarter' },
  { pattern: `^q([1-4])[-/ ]?${YEAR}$`, yearGroup: 2, unit: 'quarter' },
  { pattern: `^${YEAR}[-/ ]?w(0?[1-9]|[1-4][0-9]|5[0-3])$`, yearGroup: 1, unit: 'week' },
];

const compiledForms = periodForms.map((form) => ({ ...form, pattern: new RegExp(form.pattern) }));

/** The first day, counted from 1970, of the period that a text such as `2023-12`, `Q4 2023` or `2023-W05` names. */
export function periodStart(text: string): number | undefined {
  const lowerCase = text.toLowerCase();
  for (const { pattern, yearGroup, unit } of compiledForms) {
    const match = pattern.exec(lowerCase);
    if (!match) continue;
    const year = Number(match[yearGroup].padStart(4, '20'));
    const other = match[3 - yearGroup];
    const number = unit === 'name' ? MONTH_NAMES.indexOf(other) + 1 : Number(other);
    if (unit !== 'week') return Date.UTC(year, (number - 1) * (unit === 'quarter' ? 3 : 1)) / MS_PER_DAY;
    // In ISO 8601 a week begins on Monday, and the first is the one that holds 4 January.
    const fourth = new Date(Date.UTC(year, 0, 4));
    return fourth.getTime() / MS_PER_DAY - ((fourth.getUTCDay() + 6) % 7) + 7 * (number - 1);
  }
  return undefined;
}
