// What the kinds share whose text holds a number: stray words, and the stage that reads it.
import { extentOf, fencesOf, inWords, isUsualMarker, quote } from '@autopipe/core/internal';
import { compacted, numberReader, parseNumber, type NumberFormat } from '../stages/columns/parse-number.js';
import { added, type Feature, type Names } from './feature.js';
import type { Detected, Evidence, Parts } from './kind.js';
import { alsoCategory, asCategory, rowsPerValue } from './kinds/category.js';
import { areCodes } from './kinds/number.js';
import { outliersOf } from './outliers.js';
import { mapTexts, textCounts } from './texts.js';

export interface ParsedDetails {
  readonly format: NumberFormat;
}

/** A word in this many rows, or in half as many that are a hundredth of a small table, can show an effect of its own. */
const COMMON_ROWS = 10;
const COMMON_SHARE = 0.01;
/** With more common words than this, the column is a category that has some numbers. */
const MOST_WORDS = 8;
/** The share of rows that may be neither a number nor a common word. They become gaps. */
const MOST_STRAYS = 0.05;
/** Up to this many values that repeat, such as `36 months` and `60 months`, are a category. */
const FEW_VALUES = 10;

/** The words, in the form of `compacted`, that are common enough to stay apart from gaps. The most frequent first. */
export function commonWords(strays: Iterable<readonly [text: string, rows: number]>, rows: number): string[] {
  const counts = new Map<string, number>();
  for (const [text, count] of strays) counts.set(compacted(text), (counts.get(compacted(text)) ?? 0) + count);
  const least = Math.max(COMMON_ROWS / 2, Math.min(COMMON_ROWS, COMMON_SHARE * rows));
  return [...counts]
    .filter(([word, count]) => count >= least && word !== '' && !isUsualMarker(word))
    .sort((a, b) => b[1] - a[1])
    .map(([word]) => word)
    .slice(0, MOST_WORDS);
}

/** The bounds beyond which scoring reports a value, as it does for a column of plain numbers. */
export function fencesFor(values: Float64Array): number[] {
  const { min, max } = fencesOf(extentOf(values));
  return [min, max];
}

/** The column as numbers in this format, if nearly all of its texts are such numbers or a few common words. */
export function detectParsed(evidence: Evidence, format: NumberFormat): Detected<ParsedDetails> | undefined {
  const { column, profile, isMonotone, isTime, keepOutliers } = evidence;
  const read = numberReader(format);
  const texts = [...textCounts(column, column.length)].filter(([text]) => !isUsualMarker(text.trim()));
  const rowsOf = (some: typeof texts): number => some.reduce((rows, [, count]) => rows + count, 0);
  const unread = texts.filter(([text]) => Number.isNaN(read(text)));
  const words = commonWords(unread, column.length);
  const strays = unread.filter(([text]) => !words.includes(compacted(text)));
  const numbers = texts.length - unread.length;
  const isNumeric = column.attributes?.spelling?.mostly === 'double';
  const isVaried = numbers > FEW_VALUES || rowsPerValue(evidence) < 2 || isMonotone || isNumeric;
  const fits = isNumeric || rowsOf(strays) <= Math.max(1, MOST_STRAYS * rowsOf(texts));
  if (numbers <= words.length + 1 || !isVaried || !fits) return undefined;

  const values = mapTexts(column, read);
  const fences = fencesFor(values);
  const lost = strays.length > 0 ? { share: rowsOf(strays) / column.length, example: strays[0][0] } : undefined;
  const isWhole = values.every((value) => Number.isInteger(value) || Number.isNaN(value));
  if (isWhole && format.format !== 'part' && areCodes(values, evidence))
    return { role: 'number', levels: profile.nbDistinctValues, strays: lost, format: { ...format, words, fences } };
  const outliers = keepOutliers ? undefined : outliersOf(values);
  const placeholders = texts
    .filter(([text]) => outliers?.placeholders.includes(read(text)))
    .map(([text]) => compacted(text));
  return {
    role: 'number',
    levels: 0,
    strays: lost,
    range: outliers?.range,
    isTimeAxis: isTime,
    format: { ...format, fences, words: [...new Set([...words, ...placeholders])] },
  };
}

export function prepareParsed(feature: Feature & ParsedDetails, names: Pick<Names, 'prefix'>, unitCol?: string): Parts {
  const { name, format } = feature;
  const { words = [] } = format;
  const outputCol = added(names, 'number', name);
  const wordCol = words.length > 0 && feature.levels === 0 ? added(names, 'word', name) : undefined;
  return {
    stages: [parseNumber({ inputCol: name, outputCol, wordCol, unitCol, ...format }, { id: `number:${name}` })],
    numbers: [outputCol],
    categories: wordCol === undefined ? asCategory(feature) : [{ column: wordCol, levels: words.length + 1 }],
  };
}

/** The line in the report, from what the number is. */
export function describeParsed(feature: Feature & ParsedDetails, what: string): string {
  const { words = [] } = feature.format;
  const apart = words.length > 0 ? `, with ${inWords(words.map(quote))} kept apart from both numbers and gaps` : '';
  return `Used as ${what}${apart}${alsoCategory(feature)}.`;
}
