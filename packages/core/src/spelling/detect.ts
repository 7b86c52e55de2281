import { quote } from '../errors.js';
import type { DataType } from '../frame/column.js';
import type { Notice } from '../notices.js';
import type { Evidence, Witness } from './evidence.js';
import type { DateOrder, DecimalMark, Spelling } from './spelling.js';

/** What is known about a column besides its own values. */
export interface Hints {
  readonly name: string;
  /** The type that it must have, and the spelling that a model saved for it. */
  readonly type?: DataType;
  readonly saved?: Spelling;
  /** What the user has said. */
  readonly given?: Pick<Spelling, 'decimal' | 'dateOrder'>;
  /** What the table's other columns show. */
  readonly shown?: Pick<Spelling, 'decimal' | 'dateOrder'>;
  /** The file's separator. A semicolon suggests a country that writes 1.234,5 and puts the day first. */
  readonly separator?: string;
}

/** One rule chosen for a whole column, and the doubt that remains. */
export interface Detected {
  readonly spelling: Spelling;
  /** How many values it reads, and the first that it does not. */
  readonly count: number;
  readonly misfit?: Witness;
  readonly warning?: Notice;
}

export const cite = ({ text, row }: Witness): string => `${quote(text)} in row ${row}`;

export const orderWords: Record<DateOrder, string> = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

/** The decimal mark that a column's own values settle, if they do. */
export function settledDecimal({ marks }: Evidence, type?: DataType): DecimalMark | undefined {
  const [point, comma] = [marks['.'], marks[',']];
  if (point.count !== comma.count) return point.count > comma.count ? '.' : ',';
  const isWhole = type === 'int32' || type === 'int64';
  return isWhole && point.hasPart !== comma.hasPart ? (point.hasPart ? ',' : '.') : undefined;
}

/** The order that a column's own values settle, if they do. Year first with two digits is a last resort. */
export function settledOrder({ orders: { dmy, mdy, ymd }, dates }: Evidence): DateOrder | undefined {
  if (ymd.count === dates.count && ymd.count > Math.max(dmy.count, mdy.count)) return 'ymd';
  return dmy.count === mdy.count ? undefined : dmy.count > mdy.count ? 'dmy' : 'mdy';
}

/** The likelier mark for a column whose numbers all look like 1.234 or 1,234, and whether it is beyond doubt. */
function guessDecimal(evidence: Evidence, text: string, { separator }: Hints): [DecimalMark, boolean] {
  const mark = text.includes(',') && !text.endsWith(',') ? ',' : '.';
  // Whoever writes 12345 does not group digits.
  if (evidence.largestBare >= 10_000) return [mark, mark === '.'];
  if (mark === ',') return [separator === ';' ? ',' : '.', evidence.units.has('$') || evidence.units.has('£')];
  const besideSmallWholes = evidence.bare > 0 && evidence.largestBare < 1000;
  if (evidence.units.has('€')) return [',', false];
  if (separator === ';') return [besideSmallWholes ? ',' : '.', false];
  return ['.', separator === ',' || !besideSmallWholes];
}

function respelled({ name }: Hints, how: string, flag: string): Notice {
  const message = `${quote(name)} is not written as it was in training, and is read with ${how}. ${flag}`;
  return { code: 'respelled', column: name, message: message.trim() };
}

function chooseDecimal(evidence: Evidence, hints: Hints): [DecimalMark, Notice?] {
  const { name, saved, given, shown } = hints;
  const { twoNumbers } = evidence;
  if (given?.decimal) return [given.decimal];
  // A plain column's saved spelling says nothing about commas.
  const speaks = saved && (saved.decimal ?? saved.thousands ?? !twoNumbers?.text.includes(','));
  const trained = saved && (saved.decimal ?? '.');
  const settled = settledDecimal(evidence, hints.type) ?? (twoNumbers && shown?.decimal);
  if (settled) {
    const how = `a decimal ${settled === ',' ? 'comma' : 'point'}`;
    return trained && trained !== settled
      ? [settled, respelled(hints, how, 'If that is wrong, pass --decimal.')]
      : [settled];
  }
  if (!twoNumbers) return ['.'];
  const [guess, sure] = guessDecimal(evidence, twoNumbers.text, hints);
  const decimal = speaks && trained ? trained : guess;
  if (speaks ? (saved.decimal ?? saved.thousands ?? guess === trained) : sure) return [decimal];
  const reading = twoNumbers.text.includes(decimal) ? 'three decimals' : 'thousands';
  const message =
    `${quote(name)} holds ${cite(twoNumbers)}, and no value shows whether that mark sets off thousands or decimals. ` +
    `It is read as ${reading}; if that is wrong, pass --decimal "${decimal === '.' ? ',' : '.'}".`;
  return [decimal, { code: 'ambiguous-number', column: name, message }];
}

/** How a column's numbers are written. A saved spelling stands unless the values or the table speak against it. */
export function detectNumbers(evidence: Evidence, hints: Hints): Detected {
  const [decimal, doubt] = chooseDecimal(evidence, hints);
  const { count, misfit, thousands, hasFraction } = evidence.marks[decimal];
  const units = [...evidence.units.keys()].filter(Boolean);
  const { saved } = hints;
  const unit = saved?.unit !== undefined && units.includes(saved.unit) ? saved.unit : units.at(0);
  const spelling: Spelling = {
    ...(decimal === ',' && (hasFraction || thousands !== undefined) && { decimal }),
    ...(thousands !== undefined && { thousands }),
    ...(unit !== undefined && { unit }),
  };
  const otherUnit = saved && evidence.units.size > 0 && unit !== saved.unit && (unit ?? saved.unit === '%');
  const how = unit === '%' ? 'percentages as fractions (12% is 0.12)' : unit ? `the unit ${unit}` : 'no percentages';
  return { spelling, count, misfit, warning: doubt ?? (otherUnit ? respelled(hints, how, '') : undefined) };
}

function chooseOrder(evidence: Evidence, hints: Hints): [DateOrder | undefined, Notice?] {
  const { name, saved, given, shown, separator } = hints;
  const { twoDates, orders } = evidence;
  if (!evidence.hasOrder) return [undefined];
  if (given?.dateOrder) return [given.dateOrder];
  const [trained, own] = [saved?.dateOrder, settledOrder(evidence)];
  const holds = trained && orders[trained].count >= orders[own ?? 'dmy'].count;
  if (holds && (own !== undefined || (shown?.dateOrder ?? trained) === trained)) return [trained];
  const settled = own ?? shown?.dateOrder;
  if (settled && saved) {
    return [settled, respelled(hints, `dates ${orderWords[settled]}`, 'If that is wrong, pass --date-order.')];
  }
  if (own ?? !twoDates) return [settled];
  const dayFirst = separator === ';' || shown?.decimal === ',' || /^\d+[.-]/.test(twoDates?.text ?? '');
  const order = settled ?? (dayFirst ? 'dmy' : 'mdy');
  const message =
    `${quote(name)} holds ${cite(twoDates as Witness)}, and no value in it shows whether the day or the month comes ` +
    `first. It is read ${orderWords[order]}${settled ? ', like the other dates' : ''}; if that is wrong, pass ` +
    `--date-order ${order === 'dmy' ? 'mdy' : 'dmy'}.`;
  return [order, { code: 'ambiguous-date', column: name, message }];
}

/** How a column's dates are written. A saved order stands unless the values or the table speak against it. */
export function detectDates(evidence: Evidence, hints: Hints): Detected {
  const [dateOrder, warning] = chooseOrder(evidence, hints);
  const { count, misfit } = evidence.orders[dateOrder ?? 'dmy'];
  return { spelling: dateOrder ? { dateOrder } : {}, count, misfit, warning };
}
