/** A number as someone wrote it. `1.234` has two readings, `1.5` and `1,5` have one each. */
export interface NumberText {
  /** Its plain form if the decimal mark is a point, and if it is a comma. */
  readonly point?: string;
  readonly comma?: string;
  readonly unit?: string;
  /** The digits and marks alone. */
  readonly body: string;
  /** Whether it would lose something as a number, as a postcode (`02134`) or a phone number (`+4930123456`) does. */
  readonly isCode: boolean;
}

const LONGEST_NUMBER_TEXT = 400;
const currency = String.raw`[A-Z]{0,2}[$¢-¥฿₠-₿]|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|INR|BRL|SEK|NOK|DKK|PLN|CZK|kr\.?|zł|Kč|円|元`;
const written = new RegExp(
  String.raw`^([+-]?)(?:(${currency}) ?([+-]?))?([.,]?\d(?:[\d.,' ]*\d)?\.?)(?:[eE]([+-]?\d{1,4}))?(?: ?(%|${currency}))?(-?)$`,
);
// Groups of three, or India's groups of two before the last three.
const withPoint = /^(\d*|[1-9]\d{0,2}([,' ])\d{3}(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?$/;
const withComma = /^(\d*|[1-9]\d{0,2}([.' ])\d{3}(?:\2\d{3})*)(?:,(\d+))?$/;
const infinite = /^([+-]?)(?:inf|infinity|∞)$/i;

/** For exporters, which read numbers by the same patterns. */
export const numberForms = { written, withPoint, withComma, infinite };

/** Typographic and full-width signs in their ASCII form. Not NFKC, which would turn 10² into 102. */
const asAscii = (text: string): string =>
  /[^ -~]/.test(text)
    ? text
        .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
        .replace(/[\u2212\u2013]/g, '-')
        .replace(/[\u00a0\u2009\u202f]/g, ' ')
        .replaceAll('’', "'")
    : text;

function plainForm(body: string, shape: RegExp, sign: string, exponent: number | undefined): string | undefined {
  const match = shape.exec(body) as (string | undefined)[] | null;
  if (!match) return undefined;
  const [, whole = '', , fraction] = match;
  const plain = `${sign}${whole.replace(/\D/g, '') || '0'}${fraction === undefined ? '' : `.${fraction}`}`;
  if (exponent === undefined) return plain;
  // Beyond a double's range it is a code, such as 12E4567.
  return Math.abs(exponent) < 400 && Number.isFinite(Number(`${plain}e${exponent}`))
    ? `${plain}e${exponent}`
    : undefined;
}

/** Every way in which trimmed text can be read as a number, or `undefined` if there is none. */
export function scanNumber(given: string): NumberText | undefined {
  if (given.length > LONGEST_NUMBER_TEXT) return undefined;
  if (/^[1-9]\d*$/.test(given)) return { point: given, comma: given, unit: undefined, body: given, isCode: false };
  // Excel's accounting format pads the currency sign, and shows zero as a dash.
  const ascii = asAscii(given).replace(/^([$£€]) *(?:-$|(?=[\d(]))/, (found, sign: string) =>
    found.endsWith('-') ? `${sign}0` : sign,
  );
  // Accountants put a negative amount in brackets, with the currency inside or outside.
  const bracketed = ascii.endsWith(')') ? /^([^(\d]*)\(([^()]+)\)$/.exec(ascii) : null;
  const text = bracketed ? bracketed[1] + bracketed[2].trim() : ascii;
  const match = written.exec(text) as (string | undefined)[] | null;
  if (!match) {
    const sign = infinite.exec(ascii)?.[1];
    const plain = `${sign ?? ''}Infinity`;
    return sign === undefined ? undefined : { point: plain, comma: plain, body: '', isCode: false };
  }
  const [, first = '', before, second = '', body = '', power, after, last = ''] = match;
  const signs = first + second + last + (bracketed ? '-' : '');
  if (signs.length > 1 || (before && after)) return undefined;
  const unit = before ?? after;
  // A percentage is shifted in its text, so that it is rounded only once.
  const exponent = unit === '%' ? Number(power ?? 0) - 2 : power === undefined ? undefined : Number(power);
  const sign = signs === '-' ? '-' : '';
  const point = plainForm(body, withPoint, sign, exponent);
  const comma = plainForm(body, withComma, sign, exponent);
  if (point === undefined && comma === undefined) return undefined;
  return { point, comma, unit, body, isCode: /^0\d/.test(body) || (signs === '+' && /^[\d ]{9,}$/.test(body)) };
}

/** The mark between a number's groups of digits, given its decimal mark. */
export const groupMark = ({ body }: NumberText, decimal: string): string | undefined =>
  (decimal === '.' ? /[,' ]/ : /[.' ]/).exec(body)?.[0];
