// Another export of the same table writes a category in another way: RED for Red, 2134 for 02134, true for t.
import { textAt } from '../frame/cells.js';
import type { Column, StringColumn } from '../frame/column.js';
import { stringColumn } from '../frame/from-values.js';
import { isValid } from '../frame/validity.js';
import { memoize } from '../memoize.js';
import { parseBoolean } from './parse.js';

/** Beside its yes and its no, a yes-or-no column may have this many other levels, such as "unknown". */
const MOST_OTHER_ANSWERS = 2;

/**
 * A category without its case, spacing and Unicode form. A whole number also loses its leading zeros and its `.0`.
 * Other fractions stay as written, since the versions 3.1 and 3.10 differ.
 */
export function levelKey(text: string): string {
  const folded = text
    .normalize('NFKC')
    .replace(/[\s\u200b\u2060]/g, '')
    .toUpperCase()
    .toLowerCase()
    // Turkish İ becomes an i with a second dot.
    .replaceAll('i\u0307', 'i');
  return /^-?\d+(?:\.0*)?$/.test(folded) ? folded.replace(/\.0*$/, '').replace(/^(-?)0+(?=\d)/, '$1') : folded;
}

/** The levels for no and for yes, if the column is a yes-or-no one. The F of M and F is not false, nor the 1 of 0 to 3 true. */
export function truthLevels(levels: readonly string[]): [no?: string, yes?: string] {
  if (levels.length > 2 + MOST_OTHER_ANSWERS) return [];
  const meaning = (truth: number | undefined): string[] =>
    levels.filter((level) => parseBoolean(levelKey(level)) === truth);
  const noes = meaning(0);
  const yeses = meaning(1);
  const others = meaning(undefined);
  if (noes.length > 1 || yeses.length > 1) return [];
  const hasBoth = noes.length === 1 && yeses.length === 1;
  if (others.length > 0 && (!hasBoth || others.some((level) => /^[-+]?[\d.]+$/.test(level)))) return [];
  return [noes.at(0), yeses.at(0)];
}

/** Each key's level, or `null` where several levels share it. */
function levelsByKey(levels: readonly string[]): Map<string, string | null> {
  const byKey = new Map<string, string | null>();
  for (const level of levels) {
    const key = levelKey(level);
    byKey.set(key, byKey.has(key) ? null : level);
  }
  return byKey;
}

/** Returns a function that gives the one level that a text can mean, or `undefined` if there is none or several. */
export const levelMatcher = memoize((levels: readonly string[]): ((text: string) => string | undefined) => {
  const known = new Set(levels);
  const truths = truthLevels(levels);
  let byKey: Map<string, string | null> | undefined;
  return (text) => {
    if (known.has(text)) return text;
    const key = levelKey(text);
    const level = (byKey ??= levelsByKey(levels)).get(key);
    if (level !== undefined) return level ?? undefined;
    const truth = parseBoolean(key);
    return truth === undefined ? undefined : truths[truth];
  };
});

/** A column in which `count` values were taken for a level. `example` is the first of them, and its level. */
export interface Respelled {
  readonly column: Column;
  readonly count: number;
  readonly example?: readonly [given: string, level: string];
}

const asText = (column: Column): StringColumn =>
  column.type === 'string'
    ? column
    : stringColumn(Array.from({ length: column.length }, (_, row) => textAt(column, row)));

/** The column as text that is spelt as `levels` are. If no value needs that, it is the same column. */
export function respellColumn(given: Column, levels: readonly string[]): Respelled {
  const column = asText(given);
  const levelOf = levelMatcher(levels);
  const texts = column.dictionary.map((text) => levelOf(text) ?? text);
  const isChanged = texts.map((text, code) => text !== column.dictionary[code]);
  if (!isChanged.includes(true)) return { column: given, count: 0 };
  let count = 0;
  let example: Respelled['example'];
  for (let row = 0; row < column.length; row++) {
    const code = column.values[row];
    if (!isValid(column.validity, row) || !isChanged[code]) continue;
    count++;
    example ??= [column.dictionary[code], texts[code]];
  }
  const { values: codes, dictionary } = stringColumn(texts);
  return { column: { ...column, dictionary, values: column.values.map((code) => codes[code]) }, count, example };
}
