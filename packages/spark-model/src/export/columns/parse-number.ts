import { parseNumber } from '@autopipe/auto/stages';
import { numberPatterns, type ParamsOf } from '@autopipe/core/internal';
import { NAN, sqlDoubles, sqlStrings } from '../../sql/quoting.js';
import { lowering, type Scope } from '../scope.js';
import { foldedSql, patternSql } from './text.js';

/** SQL for the number in a compacted text, or null. */
type Reader = (text: string, p: ParamsOf<typeof parseNumber>, scope: Scope) => string;

const asDouble = (sql: string): string => `try_cast(${sql} AS DOUBLE)`;
const group = (text: string, pattern: string, at: number): string =>
  `regexp_extract(${text}, ${patternSql(pattern)}, ${at})`;
const groups = (text: string, pattern: string, at: number): string =>
  `regexp_extract_all(${text}, ${patternSql(pattern)}, ${at})`;

const wholeSql = (text: string): string => `regexp_replace(${text}, '^[.]', '0.')`;

function digitsSql(digits: string, decimal: '.' | ','): string {
  const plain = { '.': `replace(${digits}, ',')`, ',': `replace(replace(${digits}, '.'), ',', '.')` };
  const branches = [decimal, decimal === '.' ? ',' : '.'] as const;
  const cases = branches.map((mark) => `WHEN ${digits} RLIKE ${patternSql(numberPatterns[mark])} THEN ${plain[mark]}`);
  return asDouble(`CASE ${cases.join(' ')} END`);
}

const amountSql: Reader = (text, { decimal, units }, { plan }) => {
  if (units.length === 0) return 'double(NULL)';
  const names = sqlStrings(units.map(({ name }) => name));
  const factorOf = (unit: string): string =>
    `get(${sqlDoubles(units.map(({ factor }) => factor))}, int(array_position(${names}, ${unit})) - 1)`;
  const whole = plan.column(wholeSql(text));
  const sign = `IF(${group(whole, numberPatterns.opening, 1)} IN ('', '+'), 1D, -1D)`;
  const prefix = plan.column(group(whole, numberPatterns.opening, 2));
  const numbers = plan.column(groups(whole, numberPatterns.term, 1));
  const factor = `CASE WHEN unit = '' AND size(${numbers}) > 1 THEN NULL WHEN unit = '' AND ${prefix} != '' THEN 1D ELSE ${factorOf('unit')} END`;
  const terms = `zip_with(${numbers}, ${groups(whole, numberPatterns.term, 2)}, (digits, unit) -> ${digitsSql('digits', decimal)} * ${factor})`;
  const sum = `aggregate(${terms}, 0D, (total, term) -> total + term)`;
  return `IF(size(${numbers}) > 0, ${sign} * IF(${prefix} = '', 1D, ${factorOf(prefix)}) * ${sum}, NULL)`;
};

const clockSql: Reader = (text, { shortClock }, { plan }) => {
  const part = (at: number): string => plan.column(`nullif(${group(text, numberPatterns.clock, at)}, '')`);
  const [days, sign, first, second, third, fraction, half] = [1, 2, 3, 4, 5, 6, 7].map(part);
  const lead = `IF(${half} IS NULL, ${asDouble(first)}, ${asDouble(first)} % 12D + IF(${half} = 'p', 12D, 0D))`;
  const last = asDouble(`concat(coalesce(${third}, ${second}, '0'), '.', coalesce(${fraction}, '0'))`);
  const hours = `(${lead} + IF(${third} IS NULL, ${last}, ${asDouble(second)} + ${last} / 60D) / 60D)`;
  const scale = shortClock === 'minutes' ? `IF(${third} IS NULL, 60D, 1D)` : '1D';
  return `24D * coalesce(${asDouble(days)}, 0D) + IF(${sign} IS NULL, 1D, -1D) * ${hours} / ${scale}`;
};

const partSql: Reader = (text, { decimal, part }) =>
  asDouble(`get(${groups(decimal === ',' ? `replace(${text}, ',', '.')` : text, numberPatterns.part, 1)}, ${part})`);

const readers = { amount: amountSql, clock: clockSql, part: partSql };

export const lowerParseNumber = lowering(parseNumber, (scope, p) => {
  const { plan } = scope;
  const text = plan.column(
    `regexp_replace(${foldedSql(scope.column(p.inputCol))}, ${patternSql(numberPatterns.blanks)}, '')`,
  );
  const word = plan.column(
    p.words.length === 0 ? '0D' : `double(coalesce(array_position(${sqlStrings(p.words)}, ${text}), 0))`,
  );
  scope.set(p.outputCol, `coalesce(IF(${word} = 0D, ${readers[p.format](text, p, scope)}, NULL), ${NAN})`);
  if (p.wordCol !== undefined) scope.set(p.wordCol, word, true);
  if (p.unitCol === undefined) return;
  const whole = wholeSql(text);
  const unit = `coalesce(nullif(${group(whole, numberPatterns.opening, 2)}, ''), ${group(whole, numberPatterns.term, 2)})`;
  const place = `double(array_position(${sqlStrings(p.units.map(({ name }) => name))}, ${unit}) - 1)`;
  const hasUnits = p.format === 'amount' && p.units.length > 0;
  scope.set(p.unitCol, hasUnits ? `IF(isnan(${scope.column(p.outputCol)}), -1D, ${place})` : '-1D', true);
});
