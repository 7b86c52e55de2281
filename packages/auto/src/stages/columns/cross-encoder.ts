import {
  AutopipeError,
  column,
  columns,
  defineStage,
  doubleColumn,
  float64Array,
  int32Array,
  numeric,
  type DoubleColumn,
} from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import * as z from 'zod';

const params = z.strictObject({
  inputCols: columns('Columns of category indices, whose combinations are the levels.'),
  countCol: column('Column to add: how many other training rows have the same combination.'),
  meanCols: z
    .array(z.string().min(1))
    .default([])
    .describe("Columns to add: one for the combination's mean label, or one for the share of each class."),
  labelCol: column('The label: a number, or with several `meanCols` a class index.').default('label'),
  weightCol: column('Row weights, for the means.').optional(),
  smoothing: z.number().positive().default(10).describe("How many rows' weight the overall mean has in each level."),
  minCount: z.int().min(1).default(2).describe('A combination with fewer training rows counts as unseen.'),
  numFolds: z.int().min(2).default(10).describe("A training row's means come from the other folds alone."),
});

const state = z
  .object({
    /** A combination's key has each input's index as a digit, in these bases. */
    sizes: z.array(z.int().positive()),
    /** In rising order. */
    keys: z.union([int32Array, float64Array]),
    counts: int32Array,
    /** For each of `meanCols`: the smoothed mean of each key, and last that of an unseen one. */
    means: z.array(z.instanceof(Float32Array)),
  })
  .refine(
    ({ keys, counts, means }) => counts.length === keys.length && means.every(({ length }) => length > keys.length),
    'Its arrays differ in length',
  );

type CrossParams = z.output<typeof params>;
type Numbers = Pick<DoubleColumn, 'values'>;
interface Training {
  readonly inputs: readonly Numbers[];
  readonly label?: Numbers;
  readonly weight?: Numbers;
}

/** -1 for a row with a gap, or with an index that training did not see. */
function keyAt(inputs: readonly Numbers[], sizes: readonly number[], row: number): number {
  let key = 0;
  for (let at = 0; at < inputs.length; at++) {
    const index = inputs[at].values[row];
    if (!(index >= 0 && index < sizes[at] && Number.isInteger(index))) return -1;
    key = key * sizes[at] + index;
  }
  return key;
}

/** A key's place among the sorted keys, or their number. */
function placeOf(keys: ArrayLike<number>, key: number): number {
  let low = 0;
  let high = keys.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (keys[middle] < key) low = middle + 1;
    else high = middle;
  }
  return keys[low] === key ? low : keys.length;
}

interface Levels {
  readonly keys: number[];
  readonly counts: number[];
  readonly places: Int32Array;
}

/** The keys that occur at least `minCount` times, with their counts and each row's place among them. */
function levelsOf(inputs: readonly Numbers[], sizes: readonly number[], minCount: number): Levels {
  const rowKeys = inputs[0].values.map((_, row) => keyAt(inputs, sizes, row));
  const sorted = rowKeys.toSorted();
  const keys: number[] = [];
  const counts: number[] = [];
  for (let start = 0, end = 1; start < sorted.length; end++) {
    if (sorted[end] === sorted[start]) continue;
    if (sorted[start] >= 0 && end - start >= minCount) {
      keys.push(sorted[start]);
      counts.push(end - start);
    }
    start = end;
  }
  return { keys, counts, places: new Int32Array(rowKeys.length).map((_, row) => placeOf(keys, rowKeys[row])) };
}

/** The smoothed mean of each level over the included rows, and last the overall mean. */
function meansOf(
  { label, weight }: Training,
  { keys, places }: Levels,
  p: CrossParams,
  output: number,
  isIncluded: (row: number) => boolean = () => true,
): Float32Array<ArrayBuffer> {
  const weights = new Float64Array(keys.length + 1);
  const sums = new Float64Array(keys.length + 1);
  const labels = label?.values ?? [];
  for (let row = 0; row < labels.length; row++) {
    if (Number.isNaN(labels[row]) || !isIncluded(row)) continue;
    const rowWeight = weight ? weight.values[row] : 1;
    weights[places[row]] += rowWeight;
    sums[places[row]] += rowWeight * (p.meanCols.length > 1 ? Number(labels[row] === output) : labels[row]);
  }
  const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);
  const overall = total(sums) / total(weights) || 0;
  const means = new Float32Array(sums.map((sum, at) => (sum + p.smoothing * overall) / (weights[at] + p.smoothing)));
  return means.fill(overall, keys.length);
}

/** Encodes combinations of categories by how often they occur, and by their mean label. */
export const crossEncoder = defineStage({
  kind: 'CrossEncoder',
  summary: 'Gives each combination of some categories its count and its smoothed mean label, out of fold in training.',
  params,
  state,
  reads: (p) => ({ inputs: p.inputCols.map(numeric) }),
  fitReads: (p) => ({
    label: p.meanCols.length === 0 ? undefined : numeric(p.labelCol),
    weight: p.weightCol === undefined ? undefined : numeric(p.weightCol),
  }),
  writes: (p) => ({ count: numeric(p.countCol), means: p.meanCols.map(numeric) }),
  fit(training, p) {
    const sizes = training.inputs.map(({ values }) => 1 + Math.floor(values.reduce((a, b) => (b > a ? b : a), 0)));
    const combinations = sizes.reduce((product, size) => product * size, 1);
    if (!Number.isSafeInteger(combinations)) {
      throw new AutopipeError('limit-exceeded', 'CrossEncoder: these categories have too many combinations to number.');
    }
    const levels = levelsOf(training.inputs, sizes, p.minCount);
    return {
      sizes,
      keys: combinations < 2 ** 31 ? Int32Array.from(levels.keys) : Float64Array.from(levels.keys),
      counts: Int32Array.from(levels.counts),
      means: p.meanCols.map((_, output) => meansOf(training, levels, p, output)),
    };
  },
  transform({ inputs }, { sizes, keys, counts, means }, _params, context) {
    const count = new Float64Array(context.rows);
    const encoded = means.map(() => new Float64Array(context.rows));
    context.fill(() => {
      for (let row = 0; row < count.length; row++) {
        const place = placeOf(keys, keyAt(inputs, sizes, row));
        count[row] = place < keys.length ? counts[place] : 0;
        for (let at = 0; at < means.length; at++) encoded[at][row] = means[at][place];
      }
    });
    return { count: doubleColumn(count), means: encoded.map((values) => doubleColumn(values)) };
  },
  // A training row gets what it would get as a new row, so a level must have `minCount` rows besides it.
  transformTraining(training, { sizes }, p, context) {
    const levels = levelsOf(training.inputs, sizes, p.minCount + 1);
    const { places, counts } = levels;
    const random = seededRandom(context.seed);
    const folds = places.map(() => random.below(p.numFolds));
    const means = p.meanCols.map((_, output) => {
      const byFold = Array.from({ length: p.numFolds }, (_, fold) =>
        meansOf(training, levels, p, output, (row) => folds[row] !== fold),
      );
      return doubleColumn(new Float64Array(places).map((place, row) => byFold[folds[row]][place]));
    });
    return { count: doubleColumn(new Float64Array(places).map((place) => (counts.at(place) ?? 1) - 1)), means };
  },
  learned: ({ keys, counts }, p) => [
    { columns: p.inputCols.join(' × '), combinations: keys.length, rows: counts.reduce((sum, rows) => sum + rows, 0) },
  ],
});
