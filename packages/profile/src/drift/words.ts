// A text is compared by one of its words, picked by the text's hash. The words of one text go together, so counting
// them all would make chance look like drift. One word a row is an ordinary category, and the same tests hold.
import { hashText } from '../counting/hash.js';
import type { TextCounts } from '../counting/texts.js';

/** Scripts that put no spaces between words. They are read as pairs of characters. */
const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;
const RUN = new RegExp(String.raw`([${UNSPACED}]+)|(?:(?![${UNSPACED}])[\p{L}\p{M}\p{N}])+`, 'gu');
/** The start of a text says as much of its vocabulary as the whole, and bounds the work for a row. */
const LONGEST_TEXT = 1000;
const PICKING_SEED = 0x2545f491;

function pairsIn(run: string): string[] {
  const characters = Array.from(run);
  return characters.length < 2 ? characters : characters.slice(1).map((second, at) => characters[at] + second);
}

/** Stored baselines hold hashes of these words, so the rule can never change. */
export function wordsIn(text: string): string[] {
  const words: string[] = [];
  for (const [run, unspaced] of text.slice(0, LONGEST_TEXT).normalize('NFKC').toLowerCase().matchAll(RUN)) {
    if (unspaced) words.push(...pairsIn(run));
    else words.push(run);
  }
  return words;
}

/** A text without words counts as the empty word. */
export const pickedWord = (text: string, words: readonly string[] = wordsIn(text)): string =>
  words.at((hashText(text, PICKING_SEED) >>> 0) % Math.max(1, words.length)) ?? '';

export interface Vocabulary {
  /** How many rows each word was picked for. */
  readonly picked: TextCounts;
  /** How many rows each word occurs in, picked or not. */
  readonly rowsWith: ReadonlyMap<string, number>;
  readonly wordsPerRow: number;
}

export function vocabularyOf({ texts, counts }: TextCounts): Vocabulary {
  const picked = new Map<string, number>();
  const rowsWith = new Map<string, number>();
  let rows = 0;
  let allWords = 0;
  texts.forEach((text, at) => {
    const count = counts[at];
    if (count === 0) return;
    const words = wordsIn(text);
    const word = pickedWord(text, words);
    picked.set(word, (picked.get(word) ?? 0) + count);
    for (const each of new Set([word, ...words])) rowsWith.set(each, (rowsWith.get(each) ?? 0) + count);
    rows += count;
    allWords += count * words.length;
  });
  return {
    picked: { texts: [...picked.keys()], counts: Float64Array.from(picked.values()) },
    rowsWith,
    wordsPerRow: allWords / Math.max(1, rows),
  };
}
