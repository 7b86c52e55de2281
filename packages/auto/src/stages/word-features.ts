import {
  column,
  defineStage,
  isValid,
  numeric,
  text,
  vector,
  type SparseVectorColumn,
  type StringColumn,
} from '@autopipe/core';
import { DEFAULT_SEPARATORS, memoize, sparseVector } from '@autopipe/core/internal';
import * as z from 'zod';
import { splits, tokenizer } from './columns/tokens.js';

const params = z.strictObject({
  inputCol: column('Text to split into words.'),
  outputCol: column('Vector to add.'),
  maxWords: z.int().min(1).default(1000).describe('The most words to keep.'),
  minCount: z.int().min(1).default(3).describe('The fewest training rows that a word must occur in.'),
  labelCol: column(
    'Keeps the words that say most about this column. Without it, the most frequent are kept.',
  ).optional(),
  labelType: z
    .enum(['classes', 'continuous'])
    .default('classes')
    .describe('Whether the label is a class index or a quantity.'),
  split: z
    .enum(splits)
    .default('ascii')
    .describe(
      '`ascii` gives runs of digits and of letters, and folds only A to Z. `words` folds case in any script, keeps codes whole, and takes runs of characters where there are no spaces. `codes` adds how the text begins. `items` gives the items of a list.',
    ),
  separators: z
    .string()
    .regex(/^[;|,/+\n、]+$/, 'Use some of ; | , / + 、 and the line feed')
    .optional()
    .describe(`For \`items\`: the characters between them. By default \`${DEFAULT_SEPARATORS}\`.`),
});

type WordParams = z.output<typeof params>;

const tokenizerOf = memoize((p: WordParams) => tokenizer(p));

/** The rows with a word, and for each output (a class, or the one quantity) the sum of the label over them. */
interface Occurrences {
  rows: number;
  /** The same for words that occur in just the same rows. */
  signature: number;
  readonly sums: Map<number, number>;
}

const noOccurrences = (): Occurrences => ({ rows: 0, signature: 0, sums: new Map() });

function count(into: Occurrences, row: number, output: number, amount: number): void {
  into.rows++;
  const mixed = Math.imul(into.signature + row + 1, 0x9e3779b1);
  into.signature = mixed ^ (mixed >>> 15);
  into.sums.set(output, (into.sums.get(output) ?? 0) + amount);
}

/** How far the label's sums over a word's rows are from chance. For classes it is Pearson's chi-squared. */
function association(word: Occurrences, all: Occurrences, isClass: boolean): number {
  let total = 0;
  for (const [output, sum] of all.sums) {
    const expected = (sum * word.rows) / all.rows;
    total += ((word.sums.get(output) ?? 0) - expected) ** 2 / (isClass ? expected : word.rows);
  }
  return word.rows === all.rows ? 0 : total / (1 - word.rows / all.rows);
}

function chooseWords(input: StringColumn, label: Float64Array | undefined, p: WordParams): string[] {
  const isClass = p.labelType === 'classes';
  const wordsOf = tokenizerOf(p);
  const all = noOccurrences();
  const byWord = new Map<string, Occurrences>();
  const occurrencesOf = (word: string): Occurrences => {
    let found = byWord.get(word);
    if (!found) byWord.set(word, (found = noOccurrences()));
    return found;
  };
  const byEntry = new Array<Occurrences[] | undefined>(input.dictionary.length);
  for (let row = 0; row < input.length; row++) {
    const value = label ? label[row] : 0;
    if (!Number.isFinite(value)) continue;
    const output = isClass ? value : 0;
    const amount = isClass ? 1 : value;
    count(all, row, output, amount);
    if (!isValid(input.validity, row)) continue;
    const entry = input.values[row];
    for (const word of (byEntry[entry] ??= [...wordsOf(input.dictionary[entry])].map(occurrencesOf)))
      count(word, row, output, amount);
  }
  const ranked = [...byWord]
    .filter(([, { rows }]) => rows >= p.minCount)
    .map(([word, found]) => ({ word, found, worth: label ? association(found, all, isClass) : found.rows }))
    .sort((a, b) => b.worth - a.worth || (a.word < b.word ? -1 : 1));
  // The pieces of one word or code occur in the same rows, and would crowd out the others.
  const distinct = new Map<string, string>();
  for (const { word, found } of ranked) {
    const key = p.split === 'ascii' || p.split === 'items' ? word : `${found.rows} ${found.signature}`;
    if (distinct.size < p.maxWords && !distinct.has(key)) distinct.set(key, word);
  }
  // No text has the empty word, so it stands in where a vector would otherwise have no slot.
  return distinct.size === 0 ? [''] : [...distinct.values()];
}

const slotsByWord = memoize((words: readonly string[]) => new Map(words.map((word, at) => [word, at])));

function slotsIn(words: Iterable<string>, slots: ReadonlyMap<string, number>): number[] {
  const found: number[] = [];
  for (const word of words) {
    const at = slots.get(word);
    if (at !== undefined) found.push(at);
  }
  return found.sort((a, b) => a - b);
}

function write({ offsets, indices, values }: SparseVectorColumn, row: number, slots: readonly number[]): void {
  indices.set(slots, offsets[row]);
  offsets[row + 1] = offsets[row] + slots.length;
  values.fill(1, offsets[row], offsets[row + 1]);
}

/** Turns short free text into one slot for each word worth keeping. */
export const wordFeatures = defineStage({
  kind: 'WordFeatures',
  summary: 'Marks which of the most useful training words a text holds, in a sparse vector.',
  params,
  state: z.object({ words: z.array(z.string()).min(1) }),
  reads: (p) => ({ input: text(p.inputCol) }),
  fitReads: (p) => ({ label: p.labelCol === undefined ? undefined : numeric(p.labelCol) }),
  writes: (p) => ({ output: vector(p.outputCol) }),
  fit: ({ input, label }, p) => ({ words: chooseWords(input, label?.values, p) }),
  transform({ input }, { words }, p, context) {
    const { rows } = context;
    const wordsOf = tokenizerOf(p);
    const slots = slotsByWord(words);
    const attributes = { slots: words.map((name) => ({ name, sources: input.sources })) };
    const slotsAt = (row: number): number[] =>
      isValid(input.validity, row) ? slotsIn(wordsOf(input.dictionary[input.values[row]]), slots) : [];
    // One row may be rewritten and run again, so it gets room for every word. A batch gets only what it needs.
    if (rows <= 1) {
      const output = sparseVector(rows, words.length, rows * words.length);
      context.fill(() => {
        if (rows === 1) write(output, 0, slotsAt(0));
      });
      return { output: { ...output, attributes } };
    }
    const byEntry = new Array<number[] | undefined>(input.dictionary.length);
    const found = Array.from({ length: rows }, (_, row) =>
      isValid(input.validity, row) ? (byEntry[input.values[row]] ??= slotsAt(row)) : [],
    );
    const output = sparseVector(
      rows,
      words.length,
      found.reduce((sum, { length }) => sum + length, 0),
    );
    context.fill(() => found.forEach((inRow, row) => write(output, row, inRow)));
    return { output: { ...output, attributes } };
  },
  learned: ({ words }) => words.map((word, slot) => ({ slot, word })),
});
