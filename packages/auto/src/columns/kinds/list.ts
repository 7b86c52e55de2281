import { tokenizer } from '../../stages/columns/tokens.js';
import type { ColumnKind, Detected, Evidence } from '../kind.js';
import { holdsAddresses, sampleTexts, shareOf, tokenCounts } from '../texts.js';
import { alsoCategory, asCategory, MANY_TEXTS, repeatingLevels, rowsPerValue } from './category.js';

interface ListDetails {
  readonly separators: string;
}

/** The comma always separates too, so that a model that saw `a|b` reads the JSON array `["a","b"]`. */
const SEPARATORS = [';,', '|,', ',', '\n,', '、,', '/,', '+,'];
/** At least this share of the distinct values must have several items. */
const MIN_SEVERAL = 0.25;
/** Tags recur in different lists, where the clauses of sentences do not. */
const MIN_RECURRING = 0.6;
const RECURS = 3;
/** With fewer rows to a whole list, most new rows would be reported as unseen, though all of their items are known. */
const MIN_ROWS_PER_LIST = 20;
/** Items of more words than this are clauses, which are better read word by word. */
const MOST_WORDS = 4;

/** How many items the texts have on average, or 0 if they are no lists of recurring items. */
function itemsPerList(texts: readonly string[], separators: string): number {
  const itemsOf = tokenizer({ split: 'items', separators });
  if (shareOf(texts, (text) => itemsOf(text).size > 1) < MIN_SEVERAL) return 0;
  const counts = [...tokenCounts(texts, itemsOf)];
  const total = (some: typeof counts): number => some.reduce((sum, [, count]) => sum + count, 0);
  const tags = counts.filter(([item, count]) => count >= RECURS && item.split(' ').length <= MOST_WORDS);
  return total(tags) >= MIN_RECURRING * total(counts) ? total(counts) / texts.length : 0;
}

function detect(evidence: Evidence): Detected<ListDetails> | undefined {
  const texts = sampleTexts(evidence.column);
  if (holdsAddresses(texts) || evidence.profile.identifier) return undefined;
  const tried = SEPARATORS.filter((separators) => texts.some((text) => text.includes(separators[0])));
  const best = tried
    .map((separators) => ({ separators, items: itemsPerList(texts, separators) }))
    .sort((a, b) => b.items - a.items)
    .at(0);
  if (!best || best.items === 0) return undefined;
  const repeats = rowsPerValue(evidence) >= MIN_ROWS_PER_LIST;
  // `Paris, France` always has two items, and with few values says no more than its category does.
  const itemsOf = tokenizer({ split: 'items', separators: best.separators });
  const isFixed = texts.every((text) => itemsOf(text).size === itemsOf(texts[0]).size);
  if (isFixed && texts.length <= MANY_TEXTS) return undefined;
  return { role: 'text', levels: repeats || isFixed ? repeatingLevels(evidence) : 0, separators: best.separators };
}

/** Several tags or codes in one cell, such as `E11;I25`, or a JSON array. */
export const list: ColumnKind<ListDetails> = {
  name: 'list',
  reportedAs: 'list',
  detect,
  prepare: (feature) => ({
    texts: [{ column: feature.name, params: { split: 'items', separators: feature.separators } }],
    categories: asCategory(feature),
  }),
  describe: (feature) => `Used as a list, item by item${alsoCategory(feature)}.`,
};
