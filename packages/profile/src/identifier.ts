import { UNSPACED_SCRIPT } from '@autopipe/core/internal';
import type { ColumnSummary } from './summary.js';

/** Words that mark an identifier wherever they stand in a name. */
const ID_WORD = /^(?:id|uuid|guid|ulid|uid|rowid|identifier|pk)$/;
/** Last words that mark one only if nearly every value differs: `order_no`, but not `flight_number`. */
const ID_ENDING = /^(?:key|no|nr|num|number|code|ref|reference|serial|sku|hash|token|idx|ids|#)$/;
/** Whole names that say no more than "the number of this row". */
const INDEX_NAME =
  /^(?:(?:(?:row|line|record|serial|s|sl|sr|lfd) ?)?(?:no|nr|num|number|#|index|idx)|row|rownames?|serial|unnamed \d+|level 0|index level \d+|номер|no п п|序号|编号|編號|番号|번호)$/;
/** `customerid` is two words run together; these are not. */
const ORDINARY_ID =
  /(?:paid|laid|said|^aid|raid|maid|valid|acid|humid|grid|brid|uid|solid|rapid|lipid|oid|bid|mid|kid|covid|arid|heid)$/;
const TIME_WORD = /^(?:year|yr|date|day|week|month|quarter|period|hour|minute|second|time|timestamp|epoch)s?$/;
const MEASURE_WORD =
  /^(?:age|amount|area|balance|cost|count|depth|distance|duration|height|humidity|income|length|paid|price|quantity|revenue|salary|sales|score|size|speed|temperature|total|volume|weight|width)$/;

/** With fewer values than this, it says nothing that all of them differ. */
const ENOUGH_VALUES = 10;
/** A few repeats are allowed for, since rows get entered twice and a distinct count may be an estimate. */
const NEARLY_UNIQUE = 0.95;
/** With this many values, a column that is named as an identifier is one even if each comes twice. */
const MANY_VALUES = 20;
/** The share of a column's texts that must look like codes. */
const CODES_SHARE = 0.9;
const NAMED = 'its name says so, and few values repeat';
const LONGEST_CODE = 200;

/** `CustomerID`, `customer_id` and `Customer ID` all give `customer`, `id`. */
const wordsOf = (name: string): string[] =>
  name
    .normalize('NFKC')
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .replace(/(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, '$1 $2')
    .toLowerCase()
    .match(/\p{L}+|\d+|#/gu) ?? [];

type Named = Pick<ColumnSummary, 'name' | 'origType' | 'nbDistinctValues' | 'min' | 'max'>;

/** Measurements that filled half of their range would repeat. An index does, even shuffled or with rows taken out. */
const fillsItsRange = ({ nbDistinctValues, min, max }: Named): boolean =>
  nbDistinctValues >= (Number(max) - Number(min) + 1) / 2;

/** `Index`, `Number` and the Swedish `restid` may just as well name a measurement. */
function hintsAtIndex(words: readonly string[]): boolean {
  const last = words.at(-1) ?? '';
  return INDEX_NAME.test(words.join(' ')) || (last.endsWith('id') && !ORDINARY_ID.test(last));
}

/** Whether a column whose values hardly repeat is named as an identifier, so that it stays out whatever it predicts. */
export function namesAnIdentifier(column: Named): boolean {
  const words = wordsOf(column.name);
  if (words.some((word) => ID_WORD.test(word)) || /^[A-Z]{1,2}ID$/.test(column.name)) return true;
  return hintsAtIndex(words) && (column.origType === 'string' || fillsItsRange(column));
}

/** Whether a whole number reads as a year, `yyyymm`, `yyyymmdd` or the like, within 1500 to 2200. */
function isCalendarNumber(value: number): boolean {
  return /^(?:1[5-9]|2[01])\d\d(?:(?:0[1-9]|1[0-2])(?:(?:0[1-9]|[12]\d|3[01])(?:\d\d){0,3})?)?$/.test(String(value));
}

const isDayNumber = (value: unknown): boolean => String(value).length === 8 && isCalendarNumber(Number(value));

/** Whether a column runs from one `yyyymmdd` to another in a different month. */
const spansMonths = ({ min, max }: Named): boolean =>
  isDayNumber(min) && isDayNumber(max) && String(min).slice(0, 6) !== String(max).slice(0, 6);

/** Seconds, or thousandths of them and finer, since 1970, from about 2001 to 2040. */
const isEpoch = (value: number): boolean =>
  [1, 1e3, 1e6, 1e9].some((unit) => value >= 1e9 * unit && value < 2.2e9 * unit);

function numbersReason(summary: ColumnSummary, words: readonly string[]): string | undefined {
  if (words.some((word) => TIME_WORD.test(word) || MEASURE_WORD.test(word))) return undefined;
  const min = Number(summary.min);
  const max = Number(summary.max);
  if (isCalendarNumber(min) && isCalendarNumber(max)) return undefined;
  if (fillsItsRange(summary)) return 'it is a running index';
  const digits = String(summary.min).length;
  const fixedWidth = min > 0 && digits >= 9 && digits === String(summary.max).length;
  return fixedWidth && !(isEpoch(min) && isEpoch(max)) ? `each row has its own ${digits}-digit number` : undefined;
}

/** Texts that differ from row to row because they are measured or written, though they have digits and no spaces. */
const measuredForms = [
  /^(?:-?\d+ days?,? )?[+-]?\d+[:h]\d\d(?::\d\d)?(?:[.,]\d+)? ?(?:[ap]\.?m\.?|z)?$/i, // a clock time or a duration
  /^(?:pt?|[$£€])?[+-]?(?:\d{1,6}(?:[.,]\d+)* ?[^\d\s.,-]{1,8} ?){1,3}$/i, // an amount with its unit
  /^\d{1,3}(?:[.,]\d+)?(?: ?[/x×+] ?\d{1,3}(?:[.,]\d+)?){1,2}\D{0,6}$/, // a blood pressure, or a box's sides
  /^(?:\d{4}[-/](?:\d\d|[QW]\d\d?)|\d\d\/\d{4})$/i, // a month, a quarter or a week
  /[;|,]|^\[/, // a list
  new RegExp(`${UNSPACED_SCRIPT}{4}`, 'u'),
];

/** Some lists have one item, and some cells a stray word. */
const looksMeasured = (texts: readonly string[]): boolean =>
  measuredForms.some(
    (form) => texts.filter((text) => text.length < LONGEST_CODE && form.test(text)).length > texts.length / 2,
  );

function looksLikeCodes(texts: readonly string[]): boolean {
  const sameLength = texts.every((text) => text.length === texts[0].length);
  const isCode = (text: string): boolean => {
    if (text.length > LONGEST_CODE) return false;
    if (/\s/.test(text)) return /^\S{1,8} \d{3,}$/.test(text);
    return /[\d@]/.test(text) || (sameLength && /^[\w+/=-]{5,}$/.test(text) && !/^[A-Z][a-z]+$/.test(text));
  };
  return texts.length > 0 && texts.filter(isCode).length >= CODES_SHARE * texts.length;
}

/** Why a column may name its rows rather than describes them, or `undefined` if it does not. */
export function identifierReason(summary: ColumnSummary, rows: number): string | undefined {
  const { origType, nbDistinctValues: distinct } = summary;
  const isText = origType === 'string';
  if (distinct < 3 || !(isText || summary.wholeNumbers)) return undefined;
  const present = rows - summary.nullCount;
  const words = wordsOf(summary.name);
  const texts = isText ? (summary.examples ?? summary.topValues.map(({ value }) => String(value))) : [];
  if (spansMonths(summary)) return undefined;
  const nearlyUnique = distinct >= NEARLY_UNIQUE * present;
  if (words.some((word) => ID_WORD.test(word))) {
    if (nearlyUnique || (distinct >= MANY_VALUES && distinct >= present / 2)) return NAMED;
  }
  if (!nearlyUnique) return undefined;
  if (namesAnIdentifier(summary)) return NAMED;
  if (looksMeasured(texts)) return undefined;
  if (hintsAtIndex(words) || ID_ENDING.test(words.at(-1) ?? ''))
    return 'its name suggests so, and its values hardly repeat';
  if (present < ENOUGH_VALUES) return undefined;
  if (!isText) return numbersReason(summary, words);
  return looksLikeCodes(texts) ? 'each row has its own code' : undefined;
}

/** The profile's alert, which says what training does with the column. It continues the column's name. */
export const identifierAlert = (reason: string): string =>
  reason === NAMED
    ? `looks like an identifier: ${reason}. Training leaves it out.`
    : `may be an identifier: ${reason}. Training uses it only if it predicts the target.`;
