import * as z from 'zod';
import { quote } from '../errors.js';
import type { ColumnOf, DataType, DoubleColumn, StringColumn } from '../frame/column.js';
import { doubleColumn } from '../frame/doubles.js';
import { isValid } from '../frame/validity.js';
import { memoize } from '../memoize.js';
import type { TransformContext } from '../stage/contract.js';
import { defineStage } from '../stage/define.js';
import { numeric, typed, type Input } from '../stage/ports.js';
import { categoryAt, compareCodePoints, numberKey } from './category-text.js';
import { handleInvalid, meetInvalid, type HandleInvalid } from './invalid.js';
import { murmur3 } from './murmur3.js';
import { checkPairs, narrowPairs, pairParams, pairsOf, pick } from './pairs.js';

type Categories = Input<ColumnOf<Exclude<DataType, 'vector' | 'opaque'>>>;
type Labels = readonly string[];
type Counted = readonly [label: string, count: number];

/** The level that stands for gaps and unseen values. */
export const UNKNOWN_LEVEL = '__unknown';

const HIDDEN = '__unused_';

/** Takes the place of a label that a model has no use for. The value is still known as seen, but cannot be read back. */
export const hiddenLabel = (label: string): string => HIDDEN + (murmur3(label) >>> 0).toString(36);
export const isHiddenLabel = (label: string): boolean => label.startsWith(HIDDEN);

const orders = {
  frequencyDesc: (a: Counted, b: Counted): number => b[1] - a[1] || compareCodePoints(a[0], b[0]),
  frequencyAsc: (a: Counted, b: Counted): number => a[1] - b[1] || compareCodePoints(a[0], b[0]),
  alphabetDesc: (a: Counted, b: Counted): number => compareCodePoints(b[0], a[0]),
  alphabetAsc: (a: Counted, b: Counted): number => compareCodePoints(a[0], b[0]),
};

const isGap = ({ validity, values }: Categories, row: number): boolean =>
  !isValid(validity, row) || Number.isNaN(values[row]);

function countTexts({ values, validity, length, dictionary }: StringColumn): Counted[] {
  const counts = new Int32Array(dictionary.length);
  for (let row = 0; row < length; row++) if (isValid(validity, row)) counts[values[row]]++;
  return dictionary.map((label, code): Counted => [label, counts[code]]).filter(([, count]) => count > 0);
}

function countLabels(input: Categories): Counted[] {
  if (input.type === 'string') return countTexts(input);
  const counts = new Map<unknown, [string, number]>();
  for (let row = 0; row < input.length; row++) {
    if (isGap(input, row)) continue;
    const value = input.values[row];
    const key = typeof value === 'number' ? numberKey(value) : value;
    const known = counts.get(key);
    if (known) known[1]++;
    else counts.set(key, [categoryAt(input, row) ?? '', 1]);
  }
  return [...counts.values()];
}

const indexByText = memoize((labels: Labels): ((text: string) => number | undefined) => {
  const known = new Map(labels.map((label, index) => [label, index]));
  if (!labels.some(isHiddenLabel)) return (text) => known.get(text);
  return (text) => known.get(text) ?? known.get(hiddenLabel(text));
});

/** Numbers are looked up by value, which spares spelling each one, and holds however Java chose to spell it. */
const indexByNumber = memoize((labels: Labels) => {
  const entries = labels.map((label, index) => [label.trim() === '' ? NaN : Number(label), index]);
  return new Map(entries.filter(([value]) => !Number.isNaN(value)).map(([value, index]) => [numberKey(value), index]));
});

/** Returns a loop that writes each row's index, or calls `invalid`. */
function indexLoop(
  input: Categories,
  labels: Labels,
  output: Float64Array,
  invalid: (row: number) => void,
): () => void {
  const { length, validity } = input;
  if (input.type === 'string' && input.dictionary.length < length) {
    // Each distinct text is looked up once.
    const { values, dictionary } = input;
    return () => {
      const known = indexByText(labels);
      const indices = Int32Array.from(dictionary, (label) => known(label) ?? -1);
      for (let row = 0; row < length; row++) {
        const index = isValid(validity, row) ? indices[values[row]] : -1;
        if (index < 0) invalid(row);
        else output[row] = index;
      }
    };
  }
  const indexAt = rowLookup(input, labels);
  return () => {
    for (let row = 0; row < length; row++) {
      const index = isValid(validity, row) ? indexAt(row) : undefined;
      if (index === undefined) invalid(row);
      else output[row] = index;
    }
  };
}

function rowLookup(input: Categories, labels: Labels): (row: number) => number | undefined {
  if (input.type === 'double' || input.type === 'int32') {
    const known = indexByNumber(labels);
    const { values } = input;
    return (row) => known.get(numberKey(values[row]));
  }
  const known = indexByText(labels);
  if (input.type !== 'string') return (row) => known(categoryAt(input, row) ?? '');
  const { values, dictionary } = input;
  return (row) => known(dictionary[values[row]]);
}

function index(input: Categories, labels: Labels, mode: HandleInvalid, context: TransformContext): DoubleColumn {
  const values = new Float64Array(context.rows);
  const invalid = (row: number): void => {
    values[row] = labels.length;
    // Only an error shows the value, and quoting a million of them takes a while.
    const shown = mode === 'error' ? quote(categoryAt(input, row) ?? '') : '';
    meetInvalid(mode, context, row, input, isGap(input, row) ? null : shown);
  };
  context.fill(indexLoop(input, labels, values, invalid));
  return { ...doubleColumn(values), attributes: { levels: mode === 'keep' ? [...labels, UNKNOWN_LEVEL] : labels } };
}

/** Replaces each category with its index. */
export const stringIndexer = defineStage({
  kind: 'StringIndexer',
  summary: 'Replaces each category with its index, by default from 0 for the most frequent.',
  params: z
    .strictObject({
      ...pairParams('Column of categories: text, numbers, booleans or dates.', 'Column of indices to add.'),
      stringOrderType: z
        .enum(['frequencyDesc', 'frequencyAsc', 'alphabetDesc', 'alphabetAsc'])
        .default('frequencyDesc')
        .describe('The order of the labels. Ties in frequency go alphabetically.'),
      handleInvalid: handleInvalid('For a gap or an unseen value: stop, drop the row, or use one index more.'),
    })
    .superRefine(checkPairs),
  state: z.object({ labelsArray: z.array(z.array(z.string())) }),
  reads: (p) => ({
    inputs: pairsOf(p).inputCols.map((name) =>
      typed(name, 'string', 'int32', 'int64', 'double', 'boolean', 'date', 'timestamp'),
    ),
  }),
  writes: (p) => ({ outputs: pairsOf(p).outputCols.map(numeric) }),
  fit: ({ inputs }, p) => ({
    labelsArray: inputs.map((input) =>
      countLabels(input)
        .sort(orders[p.stringOrderType])
        .map(([label]) => label),
    ),
  }),
  transform: ({ inputs }, { labelsArray }, p, context) => ({
    outputs: inputs.map((input, at) => index(input, labelsArray[at], p.handleInvalid, context)),
  }),
  narrow: (p, state, kept) => ({ params: narrowPairs(p, kept), state: { labelsArray: pick(state.labelsArray, kept) } }),
  learned: ({ labelsArray }, p) =>
    pairsOf(p).inputCols.flatMap((column, at) => labelsArray[at].map((label, index) => ({ column, label, index }))),
});
