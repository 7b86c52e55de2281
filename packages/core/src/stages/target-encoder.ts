import * as z from 'zod';
import { inTurns, mapSteps } from '../event-loop.js';
import type { DoubleColumn } from '../frame/column.js';
import { doubleColumn } from '../frame/doubles.js';
import { allRows } from '../frame/take.js';
import { isValid } from '../frame/validity.js';
import { memoize } from '../memoize.js';
import { seededRandom } from '../random.js';
import type { TransformContext } from '../stage/contract.js';
import { defineStage } from '../stage/define.js';
import { numeric, type Input } from '../stage/ports.js';
import { anyNumber, column, float64Array } from '../stage/schemas.js';
import { categoryProblem, checkIndex, nothingToFit, unfit } from './invalid.js';
import { checkPairs, narrowPairs, pairParams, pairsOf, pick } from './pairs.js';
import { UNKNOWN_LEVEL } from './string-indexer.js';

type Indices = Input<DoubleColumn>;

/** The category of a null, as in Spark's saved models. */
export const NULL_CATEGORY = -1;
/** Less than this is what rounding leaves when weights are added and taken away again. */
const NO_WEIGHT = 1e-9;

/** For one input: its categories in rising order, with the number of rows and the mean label of each. */
const encoding = z.object({ categories: float64Array, counts: float64Array, means: float64Array });
type Encoding = z.infer<typeof encoding>;

const placesOf = memoize(
  ({ categories }: Encoding) => new Map(Array.from(categories, (category, at) => [category, at])),
);

/** w × the category's mean + (1 − w) × the overall mean, where w = n / (n + smoothing). */
function smoothedMean(count: number, mean: number, overall: number, smoothing: number): number {
  if (count < NO_WEIGHT) return overall;
  const weight = count / (count + smoothing);
  return weight * mean + (1 - weight) * overall;
}

/** What each category is encoded as. */
export const smoothedMeans = ({ counts, means }: Encoding, overall: number, smoothing: number): Float64Array =>
  means.map((own, place) => smoothedMean(counts[place], own, overall, smoothing));

/** A row's weight. Without a column of weights it is 1, and it is 0 for a row that has no label. */
type Weights = (row: number) => number;

function weightsOf(label: Indices, weight: Indices | undefined): Weights {
  const bad = weight?.values.find((value) => !(value >= 0 && value < Infinity));
  if (weight && bad !== undefined) throw unfit('TargetEncoder', weight, `holds ${bad}, but a weight is 0 or more.`);
  return (row) => (Number.isNaN(label.values[row]) ? 0 : (weight?.values[row] ?? 1));
}

function labelTotals(label: Indices, weightAt: Weights, binary: boolean): { count: number; mean: number } {
  let count = 0;
  let sum = 0;
  for (let row = 0; row < label.length; row++) {
    const value = label.values[row];
    if (Number.isNaN(value)) continue;
    if (binary && value !== 0 && value !== 1) {
      throw unfit(
        'TargetEncoder',
        label,
        `holds ${value}, but a binary label is 0 or 1. Set targetType to 'continuous'.`,
      );
    }
    count += weightAt(row);
    sum += weightAt(row) * value;
  }
  if (count === 0) throw nothingToFit('TargetEncoder', label);
  return { count, mean: sum / count };
}

function learnEncoding(input: Indices, labels: Float64Array, weightAt: Weights): Encoding {
  const { length, validity, values } = input;
  const totals = new Map<number, { category: number; count: number; sum: number }>();
  for (let row = 0; row < length; row++) {
    if (Number.isNaN(labels[row])) continue;
    const valid = isValid(validity, row);
    if (valid) checkIndex('TargetEncoder', input, values[row]);
    const category = valid ? values[row] | 0 : NULL_CATEGORY;
    let total = totals.get(category);
    if (!total) totals.set(category, (total = { category, count: 0, sum: 0 }));
    total.count += weightAt(row);
    total.sum += weightAt(row) * labels[row];
  }
  const sorted = [...totals.values()].sort((a, b) => a.category - b.category);
  return {
    categories: Float64Array.from(sorted, ({ category }) => category),
    counts: Float64Array.from(sorted, ({ count }) => count),
    means: Float64Array.from(sorted, ({ count, sum }) => (count > 0 ? sum / count : 0)),
  };
}

/** Returns a function that gives a row's place in the encoding, or -1 for a category that `keep` lets through. */
function locator(input: Indices, known: Encoding, keep: boolean, context: TransformContext): (row: number) => number {
  const { validity, values } = input;
  const places = placesOf(known);
  return (row) => {
    const valid = isValid(validity, row);
    const place = !valid ? places.get(NULL_CATEGORY) : values[row] >= 0 ? places.get(values[row]) : undefined;
    if (place !== undefined) return place;
    if (!keep) context.fail(row, input, categoryProblem(valid ? String(values[row]) : null, "'keep'"));
    // The index past an indexer's own labels stands for what that indexer has already counted.
    if (valid && input.attributes?.levels?.[values[row]] !== UNKNOWN_LEVEL) context.unseen(input);
    return -1;
  };
}

/** Encodes each row from the labels of the other folds only. `folds` lists each fold's rows. */
function encodeOutOfFold(
  places: Int32Array,
  categories: number,
  labels: Float64Array,
  weightAt: Weights,
  folds: readonly Int32Array[],
  smoothing: number,
): Float64Array {
  const counts = new Float64Array(categories);
  const sums = new Float64Array(categories);
  let count = 0;
  let sum = 0;
  function tally(rows: Int32Array, sign: number): void {
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      if (Number.isNaN(labels[row])) continue;
      const weight = sign * weightAt(row);
      counts[places[row]] += weight;
      sums[places[row]] += weight * labels[row];
      count += weight;
      sum += weight * labels[row];
    }
  }
  for (const rows of folds) tally(rows, 1);
  const encoded = new Float64Array(places.length);
  const everyRow = sum / count;
  for (const rows of folds) {
    tally(rows, -1);
    const overall = count < NO_WEIGHT ? everyRow : sum / count;
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      const place = places[row];
      encoded[row] = place < 0 ? overall : smoothedMean(counts[place], sums[place] / counts[place], overall, smoothing);
    }
    tally(rows, 1);
  }
  return encoded;
}

/** Each fold's rows, in rising order. */
function randomFolds(rows: number, numFolds: number, seed: number): Int32Array[] {
  const order = seededRandom(seed).shuffle(allRows(rows));
  const length = Math.min(numFolds, rows);
  const edges = Array.from({ length: length + 1 }, (_, fold) => Math.floor((fold * rows) / length));
  const foldOf = new Int32Array(rows);
  for (let fold = 0; fold < length; fold++) {
    for (let at = edges[fold]; at < edges[fold + 1]; at++) foldOf[order[at]] = fold;
  }
  const next = Int32Array.from(edges);
  for (let row = 0; row < rows; row++) order[next[foldOf[row]]++] = row;
  return Array.from({ length }, (_, fold) => order.subarray(edges[fold], edges[fold + 1]));
}

const drawnFolds = memoize((_labels: Float64Array) => new Map<string, Int32Array[]>());

/** A long table is encoded a column at a time, and each column has the same folds. */
function foldsFor(labels: Float64Array, numFolds: number, seed: number): Int32Array[] {
  const key = `${numFolds} ${seed}`;
  const folds = drawnFolds(labels).get(key) ?? randomFolds(labels.length, numFolds, seed);
  drawnFolds(labels).set(key, folds);
  return folds;
}

const params = z
  .strictObject({
    ...pairParams('Column of category indices.', 'Encoded column to add.'),
    labelCol: column('The label. Rows without one take no part.').default('label'),
    weightCol: column('Row weights, which then count in place of rows. Not in Spark.').optional(),
    targetType: z
      .enum(['binary', 'continuous'])
      .default('binary')
      .describe('Whether the label is 0 or 1, or any number.'),
    smoothing: z.number().min(0).default(0).describe("How many rows' weight the overall mean has in each category."),
    handleInvalid: z
      .enum(['error', 'keep'])
      .default('error')
      .describe('For an unseen category: stop, or use the overall mean.'),
    numFolds: z
      .int()
      .min(2)
      .optional()
      .describe('Encode the training rows out of fold, so that later stages never see their own label. Not in Spark.'),
  })
  .superRefine(checkPairs);

const state = z.object({ count: z.number(), mean: anyNumber, encodings: z.array(encoding) });

function encodeAll(
  inputs: readonly Indices[],
  { mean, encodings }: z.infer<typeof state>,
  p: z.infer<typeof params>,
  context: TransformContext,
): DoubleColumn[] {
  return inputs.map((input, at) => {
    const smoothed = smoothedMeans(encodings[at], mean, p.smoothing);
    const placeAt = locator(input, encodings[at], p.handleInvalid === 'keep', context);
    const encoded = new Float64Array(input.length);
    context.fill(() => {
      for (let row = 0; row < encoded.length; row++) {
        const place = placeAt(row);
        encoded[row] = place < 0 ? mean : smoothed[place];
      }
    });
    return doubleColumn(encoded);
  });
}

/** Replaces a category's index with the mean label of its training rows. */
export const targetEncoder = defineStage({
  kind: 'TargetEncoder',
  summary: "Replaces a category's index with the smoothed mean label of its training rows.",
  params,
  state,
  reads: (p) => ({ inputs: pairsOf(p).inputCols.map(numeric) }),
  fitReads: (p) => ({
    label: numeric(p.labelCol),
    weight: p.weightCol === undefined ? undefined : numeric(p.weightCol),
  }),
  writes: (p) => ({ outputs: pairsOf(p).outputCols.map(numeric) }),
  async fit({ inputs, label, weight }, p, context) {
    const weightAt = weightsOf(label, weight);
    const totals = labelTotals(label, weightAt, p.targetType === 'binary');
    const learning = mapSteps(inputs, (input) => learnEncoding(input, label.values, weightAt));
    return { ...totals, encodings: await inTurns(learning, context.signal) };
  },
  transform: ({ inputs }, fitted, p, context) => ({ outputs: encodeAll(inputs, fitted, p, context) }),
  transformTraining({ inputs, label, weight }, fitted, p, context) {
    if (p.numFolds === undefined) return { outputs: encodeAll(inputs, fitted, p, context) };
    const folds = foldsFor(label.values, p.numFolds, context.seed);
    const weightAt = weightsOf(label, weight);
    const outputs = inputs.map((input, at) => {
      const known = fitted.encodings[at];
      const placeAt = locator(input, known, p.handleInvalid === 'keep', context);
      const places = new Int32Array(context.rows);
      for (let row = 0; row < places.length; row++) places[row] = placeAt(row);
      return doubleColumn(encodeOutOfFold(places, known.categories.length, label.values, weightAt, folds, p.smoothing));
    });
    return { outputs };
  },
  narrow: (p, fitted, kept) => ({
    params: narrowPairs(p, kept),
    state: { ...fitted, encodings: pick(fitted.encodings, kept) },
  }),
  learned: ({ mean, encodings }, p) =>
    pairsOf(p).inputCols.flatMap((name, at) => {
      const { categories, counts, means } = encodings[at];
      return Array.from(categories, (category, place) => ({
        column: name,
        category: category === NULL_CATEGORY ? null : category,
        rows: counts[place],
        encoding: smoothedMean(counts[place], means[place], mean, p.smoothing),
      }));
    }),
});
