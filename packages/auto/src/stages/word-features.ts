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
import { memoize, sparseVector } from '@autopipe/core/internal';
import * as z from 'zod';

// Only ASCII is folded and split on, because Java and JavaScript disagree about the rest of Unicode.
const WORD = /[0-9]+|[a-z\u0080-\uffff]+/g;

/** The distinct words of a text: runs of digits, and runs of letters. */
export const wordsOf = (value: string): Set<string> =>
  new Set(value.replace(/[A-Z]+/g, (run) => run.toLowerCase()).match(WORD));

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
});

type WordParams = z.output<typeof params>;

/** The rows with a word, and for each output (a class, or the one quantity) the sum of the label over them. */
interface Occurrences {
  rows: number;
  readonly sums: Map<number, number>;
}

function count(into: Occurrences, output: number, amount: number): void {
  into.rows++;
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
  const all: Occurrences = { rows: 0, sums: new Map() };
  const byWord = new Map<string, Occurrences>();
  const occurrencesOf = (word: string): Occurrences => {
    let found = byWord.get(word);
    if (!found) byWord.set(word, (found = { rows: 0, sums: new Map() }));
    return found;
  };
  const byEntry = new Array<Occurrences[] | undefined>(input.dictionary.length);
  for (let row = 0; row < input.length; row++) {
    const value = label ? label[row] : 0;
    if (!Number.isFinite(value)) continue;
    const [output, amount] = isClass ? [value, 1] : [0, value];
    count(all, output, amount);
    if (!isValid(input.validity, row)) continue;
    const entry = input.values[row];
    for (const word of (byEntry[entry] ??= [...wordsOf(input.dictionary[entry])].map(occurrencesOf)))
      count(word, output, amount);
  }
  const ranked = [...byWord]
    .filter(([, { rows }]) => rows >= p.minCount)
    .map(([word, found]) => ({ word, worth: label ? association(found, all, isClass) : found.rows }))
    .sort((a, b) => b.worth - a.worth || (a.word < b.word ? -1 : 1));
  // No text has the empty word, so it stands in where a vector would otherwise have no slot.
  return ranked.length === 0 ? [''] : ranked.slice(0, p.maxWords).map(({ word }) => word);
}

const slotsByWord = memoize((words: readonly string[]) => new Map(words.map((word, at) => [word, at])));

function slotsIn(value: string, slots: ReadonlyMap<string, number>): number[] {
  const found: number[] = [];
  for (const word of wordsOf(value)) {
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
  transform({ input }, { words }, _params, context) {
    const { rows } = context;
    const slots = slotsByWord(words);
    const attributes = { slots: words.map((name) => ({ name, sources: input.sources })) };
    const slotsAt = (row: number): number[] =>
      isValid(input.validity, row) ? slotsIn(input.dictionary[input.values[row]], slots) : [];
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
