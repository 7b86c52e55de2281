import { quote } from '../errors.js';
import type { DataType } from '../frame/column.js';
import type { Notice } from '../notices.js';
import { option, phrase, worded, type Phrase } from '../phrase.js';
import type { Evidence, Witness } from './evidence.js';
import { scanNumber } from './numbers.js';
import type { DateOrder, DecimalMark, Spelling } from './spelling.js';

/** What is known about a column besides its own values. */
export interface Hints {
  readonly name: string;
  /** The type that it must have, and the spelling that a model saved for it. */
  readonly type?: DataType;
  readonly saved?: Spelling;
  /** Whether the model saw only whole numbers in it. */
  readonly whole?: boolean;
  /** The least and greatest values that the model saw. */
  readonly extent?: { readonly min: number; readonly max: number };
  /** What the user has said. */
  readonly given?: Pick<Spelling, 'decimal' | 'dateOrder'>;
  /** What the table's other columns show. */
  readonly shown?: Pick<Spelling, 'decimal' | 'dateOrder'>;
  /** The file's separator. A semicolon suggests a country that writes 1.234,5 and puts the day first. */
  readonly separator?: string;
  /** Whether it is text in a workbook, where a number stays text when it is written for another country. */
  readonly inWorkbook?: boolean;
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
export function settledDecimal({ marks }: Evidence): DecimalMark | undefined {
  const point = marks['.'].count;
  const comma = marks[','].count;
  return point === comma ? undefined : point > comma ? '.' : ',';
}

/** The order that a column's own values settle, if they do. Year first with two digits is a last resort. */
export function settledOrder({ orders: { dmy, mdy, ymd }, dates }: Evidence): DateOrder | undefined {
  if (ymd.count === dates.count && ymd.count > Math.max(dmy.count, mdy.count)) return 'ymd';
  return dmy.count === mdy.count ? undefined : dmy.count > mdy.count ? 'dmy' : 'mdy';
}

/** The likelier mark for a column whose numbers all look like 1.234 or 1,234, and whether it is beyond doubt. */
function guessDecimal(evidence: Evidence, text: string, { separator, inWorkbook }: Hints): [DecimalMark, boolean] {
  const mark = text.includes(',') ? ',' : '.';
  // Whoever writes 12345 does not group digits.
  if (evidence.largestBare >= 10_000) return [mark, mark === '.'];
  if (mark === ',') return [separator === ';' ? ',' : '.', evidence.units.has('$') || evidence.units.has('£')];
  const besideSmallWholes = evidence.bare > 0 && evidence.largestBare < 1000;
  if (evidence.units.has('€')) return [',', false];
  if (separator === ';') return [besideSmallWholes ? ',' : '.', false];
  return ['.', separator === ',' || !(besideSmallWholes || inWorkbook)];
}

function respelled({ name }: Hints, how: string, override?: 'decimal' | 'dateOrder'): Notice {
  const advice = override ? phrase` If that is wrong, pass ${option(override)}.` : '';
  const message = phrase`${quote(name)} is not written as it was in training, and is read with ${how}.${advice}`;
  return { code: 'respelled', column: name, ...worded(message) };
}

/** For numbers with two readings, the mark that the rest of the table, or a whole-number type, points to. */
function impliedDecimal(text: string, { type, whole, shown, separator }: Hints): DecimalMark | undefined {
  if (shown?.decimal) return shown.decimal;
  if (type !== 'int32' && type !== 'int64') return whole && separator === ';' && text.includes('.') ? ',' : undefined;
  return text.includes(',') ? '.' : separator === ';' ? ',' : undefined;
}

/** The mark with which a number lies among the values of training, if only one reading does. */
function decimalInRange(text: string, { extent }: Hints): DecimalMark | undefined {
  const isInRange = (digits?: string): boolean =>
    extent !== undefined && Number(digits) >= extent.min && Number(digits) <= extent.max;
  const { point, comma } = scanNumber(text) ?? {};
  if (isInRange(point) === isInRange(comma)) return undefined;
  return isInRange(point) ? '.' : ',';
}

function ambiguousNumber(name: string, witness: Witness, decimal: DecimalMark): Notice {
  const reading = witness.text.includes(decimal) ? 'three decimals' : 'thousands';
  const doubt = `${quote(name)} holds ${cite(witness)}, and no value in it shows whether that mark sets off thousands or decimals.`;
  const other = option('decimal', decimal === '.' ? ',' : '.');
  const message = phrase`${doubt} It is read as ${reading}; if that is wrong, pass ${other}.`;
  return { code: 'ambiguous-number', column: name, ...worded(message) };
}

function chooseDecimal(evidence: Evidence, hints: Hints): [DecimalMark, Notice?] {
  const { name, saved, given, separator } = hints;
  const { twoNumbers } = evidence;
  if (given?.decimal) return [given.decimal];
  const trained = saved && (saved.decimal ?? '.');
  const against = (decimal: DecimalMark): Notice | undefined =>
    trained && trained !== decimal
      ? respelled(hints, `a decimal ${decimal === ',' ? 'comma' : 'point'}`, 'decimal')
      : undefined;
  const own = settledDecimal(evidence);
  if (own) return [own, against(own)];
  if (!twoNumbers) return ['.'];
  const [guess, isSure] = guessDecimal(evidence, twoNumbers.text, hints);
  const doubt = (decimal: DecimalMark): Notice => ambiguousNumber(name, twoNumbers, decimal);
  const implied = impliedDecimal(twoNumbers.text, hints);
  if (implied) {
    // Where commas separate fields, a lone column of `1,2` may be lists, and is thin proof of a decimal comma.
    const isThin = implied === ',' && separator !== ';' && guess !== implied && trained !== implied;
    return [implied, against(implied) ?? (isThin ? doubt(implied) : undefined)];
  }
  if (trained && (saved.decimal ?? saved.thousands)) return [trained];
  // A plain column's saved spelling shows what a point means, and says nothing about a comma.
  const likeliest = trained && !twoNumbers.text.includes(',') ? trained : guess;
  if (isSure && likeliest === guess) return [guess];
  const chosen = decimalInRange(twoNumbers.text, hints) ?? likeliest;
  return [chosen, doubt(chosen)];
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
  return { spelling, count, misfit, warning: doubt ?? (otherUnit ? respelled(hints, how) : undefined) };
}

function chooseOrder(evidence: Evidence, hints: Hints): [DateOrder | undefined, Notice?] {
  const { name, saved, given, shown, separator } = hints;
  const { twoDates, orders } = evidence;
  if (!evidence.hasOrder) return [undefined];
  if (given?.dateOrder) return [given.dateOrder];
  const trained = saved?.dateOrder;
  const own = settledOrder(evidence);
  const holds = trained && orders[trained].count >= orders[own ?? 'dmy'].count;
  if (holds && (own !== undefined || (shown?.dateOrder ?? trained) === trained)) return [trained];
  const settled = own ?? shown?.dateOrder;
  if (settled && saved) {
    return [settled, respelled(hints, `dates ${orderWords[settled]}`, 'dateOrder')];
  }
  if (own || !twoDates) return [settled];
  const dayFirst = separator === ';' || shown?.decimal === ',' || /^\d+[.-]/.test(twoDates.text);
  const order = settled ?? (dayFirst ? 'dmy' : 'mdy');
  const doubt = `${quote(name)} holds ${cite(twoDates)}, and no value in it shows whether the day or the month comes first.`;
  const reading = `It is read ${orderWords[order]}${settled ? ', like the other dates' : ''}`;
  const other = option('dateOrder', order === 'dmy' ? 'mdy' : 'dmy');
  const message = phrase`${doubt} ${reading}; if that is wrong, pass ${other}.`;
  return [order, { code: 'ambiguous-date', column: name, ...worded(message) }];
}

/** What is left in doubt when years have two digits: which part is the year, and its century. */
function shortYearDoubt(
  evidence: Evidence,
  order: DateOrder | undefined,
  { name, given, saved }: Hints,
): Notice | undefined {
  const { orders, dates, shortYear } = evidence;
  const warn = (problem: string | Phrase): Notice => ({
    code: 'ambiguous-date',
    column: name,
    ...worded(phrase`${quote(name)} ${problem}`),
  });
  if (!shortYear) return undefined;
  const isOpen = order && order !== 'ymd' && !given?.dateOrder && saved?.dateOrder !== order;
  if (isOpen && orders.ymd.count === dates.count && orders.ymd.span < orders[order].span) {
    return warn(
      phrase`holds ${cite(shortYear)}, and is read ${orderWords[order]}. If the year comes first, pass ${option('dateOrder', 'ymd')}.`,
    );
  }
  const late = orders[order ?? 'dmy'].lateShortYear;
  return (
    late && warn(`holds ${cite(late)}. Years of two digits are read as 1969 to 2068; write all four if that is wrong.`)
  );
}

/** How a column's dates are written. A saved order stands unless the values or the table speak against it. */
export function detectDates(evidence: Evidence, hints: Hints): Detected {
  const { numbers, dates } = evidence;
  // Numbers are dates if the user gave the type, here or in training, or if they can be days where a model has dates.
  if (numbers.count > dates.count && (hints.saved ? hints.saved.numbered : hints.type)) {
    return { spelling: { numbered: true }, count: numbers.count, misfit: numbers.misfit };
  }
  if (hints.saved && numbers.count > dates.count && evidence.allLikeDays) {
    const warning = respelled(hints, "numbers as a spreadsheet's serial days");
    return { spelling: { numbered: true }, count: numbers.count, misfit: numbers.misfit, warning };
  }
  const [dateOrder, doubt] = chooseOrder(evidence, hints);
  const { count, misfit } = evidence.orders[dateOrder ?? 'dmy'];
  return {
    spelling: dateOrder ? { dateOrder } : {},
    count,
    misfit,
    warning: doubt ?? shortYearDoubt(evidence, dateOrder, hints),
  };
}
