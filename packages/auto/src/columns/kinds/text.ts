import { tokenizer } from '../../stages/columns/tokens.js';
import type { ColumnKind } from '../kind.js';
import { holdsAddresses, sampleTexts, shareOf, tokenCounts } from '../texts.js';
import { alsoCategory, asCategory, MANY_TEXTS, repeatingLevels, rowsPerValue } from './category.js';

/** From this many rows to a value, the category says all that its words could. */
const WELL_KNOWN_ROWS = 100;
/** Below this many, the category says so little that even a single word's letters and digits are worth a look. */
const SPARSE_ROWS = 5;
/** Otherwise this share of the values must have several words. */
const MIN_PHRASES = 0.3;
/** A word is shared once this many different texts have it. */
const SHARED = 4;

/** Where this share of the values is short and has a digit, as postcodes do, how they begin is worth a look too. */
const MIN_CODES = 0.9;
const LONGEST_CODE = 10;

const wordsOf = tokenizer({ split: 'words' });

/** Whether the texts are built from words that several of them share. */
function sharesWords(texts: readonly string[], isSparse: boolean): boolean {
  const isPhrase = (text: string): boolean => /\S\s+\S/.test(text) || (!/\d/.test(text) && wordsOf(text).size > SHARED);
  if (!isSparse && shareOf(texts, isPhrase) < MIN_PHRASES) return false;
  return (
    [...tokenCounts(texts, wordsOf).values()].filter((count) => count >= SHARED && count < texts.length).length > 1
  );
}

/** Free text in any script. */
export const text: ColumnKind<{ readonly split: 'words' | 'codes' }> = {
  name: 'text',
  detect(evidence) {
    const { column, profile } = evidence;
    const perValue = rowsPerValue(evidence);
    if (profile.identifier || profile.nbDistinctValues <= MANY_TEXTS || perValue >= WELL_KNOWN_ROWS) return undefined;
    const texts = sampleTexts(column);
    if (holdsAddresses(texts) || !sharesWords(texts, perValue < SPARSE_ROWS)) return undefined;
    const areCodes = shareOf(texts, (text) => text.length <= LONGEST_CODE && /\d/.test(text)) >= MIN_CODES;
    return { role: 'text', levels: repeatingLevels(evidence), split: areCodes ? 'codes' : 'words' };
  },
  prepare: (feature) => ({
    texts: [{ column: feature.name, params: { split: feature.split } }],
    categories: asCategory(feature),
  }),
  describe: (feature) => `Used as words${alsoCategory(feature) || ', since whole values hardly repeat'}.`,
};
