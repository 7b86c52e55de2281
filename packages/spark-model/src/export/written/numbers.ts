// `scanNumber` in Spark SQL: currencies, percentages, groups of digits, and accountants' brackets.
import type { Spelling } from '@autopipe/core';
import { numberForms } from '@autopipe/core/internal';
import { sqlString, sqlStrings } from '../../sql/quoting.js';
import { letSql, matchesSql, piecesSql, refusalSql, rewrittenSql, trimmedSql, type Rewrite } from './patterns.js';

const PRINTABLE_ASCII = Array.from({ length: 94 }, (_, at) => String.fromCharCode(0x21 + at));
const FULL_WIDTH = PRINTABLE_ASCII.map((letter) => String.fromCharCode(letter.charCodeAt(0) + 0xfee0));
const typographic = { from: `${FULL_WIDTH.join('')}−–\u00a0\u2009\u202f’`, to: `${PRINTABLE_ASCII.join('')}--   '` };

/** Excel's accounting format pads the currency, shows zero as a dash, and puts a negative amount in brackets. */
const accounting: readonly Rewrite[] = [
  [/^[$£€] *-$/, '0'],
  [/^([$£€]) *(?=[\d(])/, '$1'],
  [/^([^(\d]*)\(\s*([^()]+?)\s*\)$/, '$1$2-'],
];

const marks = {
  '.': { other: ',', shape: numberForms.withPoint, plain: /^-?\d+(?:\.\d+)?$/, from: ".,' " },
  ',': { other: '.', shape: numberForms.withComma, plain: /^-?\d+$/, from: ",.' " },
} as const;

/** Beyond a double's range it is a code, such as 12E4567. */
const EXPONENTS = { least: -399, most: 308 };

/** The plain form of the number whose pieces are in the array `part`. */
function fromPieces(mark: keyof typeof marks, { decimal, thousands, step }: Spelling): string {
  const [signs, before, after, power, body] = [0, 1, 2, 3, 4].map((at) => `part[${at}]`);
  const { shape, other, from } = marks[mark];
  const exponent = `(coalesce(try_cast(${power} AS INT), 0) - IF(${after} = '%', 2, 0))`;
  const digits = `translate(${body}, ${sqlString(from)}, '.')`;
  const plain = `concat(${signs}, ${digits}, IF(${exponent} = 0, '', concat('e', ${exponent})))`;
  const fitsOther = matchesSql(body, marks[other].shape);
  const refusal = refusalSql('name', 'text', 'is not written with the decimal mark of training');
  const cases: string[] = [];
  if (step) {
    const inWords = `${body} = '' AND ${matchesSql('text', /\d/)}`;
    cases.push(`WHEN ${inWords} THEN ${refusalSql('name', 'text', 'is not a number of seconds')}`);
  }
  cases.push(
    `WHEN ${body} = '' OR length(${signs}) > 1 OR (${before} != '' AND ${after} != '') THEN NULL`,
    `WHEN ${exponent} NOT BETWEEN ${EXPONENTS.least} AND ${EXPONENTS.most} THEN NULL`,
  );
  if (decimal === undefined && thousands === undefined) {
    // Where no value has shown what a comma means, 1,234 may be either.
    cases.push(`WHEN contains(${body}, ',') AND ${fitsOther} THEN ${refusal}`);
  }
  cases.push(`WHEN ${matchesSql(body, shape)} THEN ${plain}`, `WHEN ${fitsOther} THEN ${refusal}`);
  return `CASE ${cases.join(' ')} END`;
}

/** An array with each of the texts as a number that Spark's casts take, or null. `names` are their columns. */
export function plainNumbersSql(texts: readonly string[], names: readonly string[], spelling: Spelling): string {
  const mark = spelling.decimal ?? '.';
  const ascii = `translate(${trimmedSql('given')}, ${sqlString(typographic.from)}, ${sqlString(typographic.to)})`;
  const pieces = piecesSql(rewrittenSql('text', accounting), [numberForms.written], ['$1$3$7', '$2', '$6', '$5', '$4']);
  const finite = letSql('part', pieces, fromPieces(mark, spelling));
  const read = `IF(${matchesSql('text', numberForms.infinite)}, replace(text, '∞', 'inf'), ${finite})`;
  const number = `IF(${matchesSql('given', marks[mark].plain)}, given, ${letSql('text', ascii, read)})`;
  return `zip_with(array(${texts.join(', ')}), ${sqlStrings(names)}, (given, name) -> ${number})`;
}

/** Spellings with the same key read every text alike. */
export const readingKey = ({ decimal, thousands, step }: Spelling): string =>
  JSON.stringify([decimal, thousands === undefined, step === undefined]);
