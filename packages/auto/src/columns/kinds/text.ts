import { isValid, type StringColumn } from '@autopipe/core';
import { counted } from '@autopipe/core/internal';
import { wordsOf } from '../../stages/word-features.js';
import type { ColumnKind } from '../kind.js';
import { sampleRows } from '../sample.js';
import { asCategory, MANY_TEXTS, repeatingLevels, rowsPerValue } from './category.js';

const TEXTS_READ = 2000;

/** Whether the column's values are built from words that several of them share. */
function sharesWords({ values, validity, dictionary, length }: StringColumn, isSparse: boolean): boolean {
  const rows = sampleRows(length, TEXTS_READ, 0).filter((row) => isValid(validity, row));
  const texts = [...new Set(Array.from(rows, (row) => dictionary[values[row]]))];
  if (!isSparse && texts.filter((text) => /\S\s+\S/.test(text)).length < 0.3 * texts.length) return false;
  const counts = new Map<string, number>();
  for (const text of texts) for (const word of wordsOf(text)) counts.set(word, (counts.get(word) ?? 0) + 1);
  return [...counts.values()].filter((count) => count >= 4 && count < texts.length).length >= 2;
}

export const text: ColumnKind = {
  name: 'text',
  detect(evidence) {
    const { column, profile } = evidence;
    const perValue = rowsPerValue(evidence);
    if (column.type !== 'string' || profile.nbDistinctValues <= MANY_TEXTS || perValue >= 100) return undefined;
    return sharesWords(column, perValue < 5) ? { role: 'text', levels: repeatingLevels(evidence) } : undefined;
  },
  prepare: (feature) => ({ texts: [{ column: feature.name }], categories: asCategory(feature) }),
  describe: ({ levels }) =>
    `Used as words${levels > 0 ? `, and as a category of ${counted(levels, 'level')}` : ', since whole values hardly repeat'}.`,
};
