import { AutopipeError, type Frame, type InputField, type Model, type ModelOutput } from '@autopipe/core';
import { annotateModel, conform, seededRandom } from '@autopipe/core/internal';
import { hashText } from '../counting/hash.js';
import { deviationOf } from '../counting/moments.js';
import type { TextCounts } from '../counting/texts.js';
import { sum, topEntries } from '../counting/top.js';
import {
  BASELINE_VERSION,
  POOLS,
  type Baseline,
  type CategoricalBaseline,
  type ColumnBaseline,
  type NumericBaseline,
} from './baseline.js';
import { poolOf } from './category-tally.js';
import { NumericTally } from './numeric-tally.js';
import { seenFilter } from './seen.js';
import { classCounts, driftKind, levelsOf, numbersOf, predictionsIn, watchedProbability } from './values.js';
import type { Predictions } from './values.js';

const CUTS = 64;
/** This many values give the share below each cut to about 0.3%, far finer than any drift that counts. */
const SAMPLE = 32_768;
/** The cuts need only spread out, since the shares between them are counted afterwards. Sorting is what takes time. */
const MOST_SORTED = 8192;
const COUNTED_LEVELS = 256;
const LABELLED_LEVELS = 30;
/** A level is stored as text only if this many rows, and this share of them, have it. */
const LABEL_ROWS = 10;
const LABEL_SHARE = 0.001;

export interface NumericAggregates extends Pick<NumericBaseline, 'name' | 'rows' | 'missing' | 'mean' | 'stdDev'> {
  /** `temporal` values are milliseconds since 1970. */
  readonly kind?: NumericBaseline['kind'];
  /** Finite values that stand for equal shares of the column: a sample, or its quantiles at `baselineProbabilities`. */
  readonly quantiles: ArrayLike<number>;
}

export const baselineProbabilities = (): number[] => Array.from({ length: 1000 }, (_, at) => (at + 0.5) / 1000);

/** One value from each of `size` even stretches, so that neither order nor a period misleads it. */
function sampleOf(values: Float64Array, size: number): Float64Array {
  if (values.length <= size) return values;
  const sample = new Float64Array(size);
  const random = seededRandom(0);
  for (let at = 0; at < size; at++) sample[at] = values[Math.floor(((at + random.next()) * values.length) / size)];
  return sample;
}

export function numericBaseline({ quantiles, kind = 'numeric', ...totals }: NumericAggregates): NumericBaseline {
  const values = new Float64Array(quantiles);
  const sorted = sampleOf(values, MOST_SORTED).toSorted();
  // A cut stands for several rows and is never an extreme of its own, which could point to one of them.
  const size = Math.min(CUTS, Math.ceil(sorted.length / 3));
  const picks = Array.from({ length: size }, (_, at) => sorted[Math.floor(((at + 0.5) * sorted.length) / size)]);
  const cuts = Float64Array.from(new Set(picks));
  const gaps = cuts.subarray(1).map((cut, at) => (cut - cuts[at]) / 4);
  const tolerance = Math.min(1e-4 * totals.stdDev || 1e-7 * Math.abs(totals.mean), ...gaps);
  const tally = new NumericTally({ cuts, tolerance, mean: totals.mean });
  tally.addAll(values);
  const perValue = (total: number): number => total / Math.max(1, values.length);
  const sampled = sorted.length === 0 ? 0 : Math.min(SAMPLE, totals.rows - totals.missing);
  const shares = tally.cells.map(perValue);
  const distances = tally.distances.map(perValue);
  return { kind, ...totals, sampled, cuts, tolerance, shares, distances };
}

function baselineOfNumbers(name: string, values: Float64Array, kind?: NumericBaseline['kind']): NumericBaseline {
  const finite = new Float64Array(values.length);
  let count = 0;
  for (let row = 0; row < values.length; row++) if (Number.isFinite(values[row])) finite[count++] = values[row];
  const quantiles = sampleOf(finite.subarray(0, count), SAMPLE);
  const share = 1 / count;
  let offset = 0;
  // Distances from the first value keep their digits, and halves of them cannot overflow.
  for (let at = 0; at < count; at++) offset += (finite[at] / 2 - finite[0] / 2) * share;
  const mean = count === 0 ? 0 : finite[0] + offset + offset;
  let squares = 0;
  for (let at = 0; at < count; at++) squares += (finite[at] - mean) * (finite[at] - mean);
  const stdDev = deviationOf({ count, squares });
  return numericBaseline({ name, kind, rows: values.length, missing: values.length - count, mean, stdDev, quantiles });
}

function baselineOfLevels(
  name: string,
  rows: number,
  { texts, counts }: TextCounts,
  unlisted = 0,
): CategoricalBaseline {
  const present = sum(counts) + unlisted;
  const all = texts.map((text) => hashText(text));
  const top = topEntries(counts, COUNTED_LEVELS, (a, b) => all[a] < all[b]);
  const counted = new Set(top);
  const others = [] as number[];
  const pools = new Float64Array(POOLS).fill(unlisted / POOLS);
  // Good and Turing: the next row is new about as often as a row is the only one of its level.
  let expectedUnseen = unlisted;
  for (let at = 0; at < texts.length; at++) {
    if (counts[at] === 1) expectedUnseen++;
    if (counts[at] === 0 || counted.has(at)) continue;
    pools[poolOf(all[at])] += counts[at];
    others.push(all[at]);
  }
  const common = top.filter((at) => counts[at] >= Math.max(LABEL_ROWS, LABEL_SHARE * present));
  return {
    kind: 'categorical',
    name,
    rows,
    missing: rows - present,
    hashes: Int32Array.from(top, (at) => all[at]),
    counts: Float64Array.from(top, (at) => counts[at]),
    labels: common.slice(0, LABELLED_LEVELS).map((at) => texts[at]),
    pools,
    seen: seenFilter(others),
    expectedUnseen,
  };
}

export interface CategoricalAggregates extends Pick<CategoricalBaseline, 'name' | 'rows' | 'missing'> {
  /** Every level, or the most frequent. The rest will then count as unseen, and that many are expected. */
  readonly levels: readonly (readonly [text: string, count: number])[];
}

export function categoricalBaseline({ name, rows, missing, levels }: CategoricalAggregates): CategoricalBaseline {
  const texts = levels.map(([text]) => text);
  const counts = Float64Array.from(levels, ([, count]) => count);
  return baselineOfLevels(name, rows, { texts, counts }, rows - missing - sum(counts));
}

export const baselineOf = (
  columns: readonly ColumnBaseline[],
  prediction: readonly ColumnBaseline[] = [],
  inSample = false,
): Baseline => ({ version: BASELINE_VERSION, columns, prediction, inSample });

function predictionBaselines({ classes }: ModelOutput, { prediction, probabilities }: Predictions): ColumnBaseline[] {
  if (!classes) return [baselineOfNumbers('prediction', prediction)];
  const predicted = baselineOfLevels('prediction', prediction.length, classCounts(prediction, classes));
  if (!probabilities) return [predicted];
  const name = classes.length === 2 ? `probability_${classes[1]}` : 'confidence';
  return [predicted, baselineOfNumbers(name, watchedProbability(probabilities))];
}

/** `predictions` may be of any rows, and should be of rows that the model which made them was not fitted on. */
export function buildBaseline(
  inputs: readonly InputField[],
  frame: Frame,
  output?: ModelOutput,
  predictions?: Predictions & { readonly inSample?: boolean },
): Baseline {
  const columns = conform(frame, inputs).frame.data.map(([name, column]) => {
    const kind = driftKind(column.type);
    return kind === 'categorical'
      ? baselineOfLevels(name, column.length, levelsOf(column))
      : baselineOfNumbers(name, numbersOf(column), kind);
  });
  const baseline = baselineOf(
    columns,
    output && predictions && predictionBaselines(output, predictions),
    predictions?.inSample,
  );
  return output?.threshold === undefined ? baseline : { ...baseline, threshold: output.threshold };
}

export interface BaselineOptions {
  /**
   * Held-out or out-of-fold predictions, with the columns that `model.score` adds. Without them the model scores its own
   * training rows, and then only a large shift in its predictions counts as drift.
   */
  readonly predictions?: Frame;
}

/** The same model with a summary of `frame`, usually its training data, for `drift` to compare new data with. */
export function withBaseline(model: Model, frame: Frame, options: BaselineOptions = {}): Model {
  if (frame.numRows === 0) throw new AutopipeError('no-rows', 'A drift baseline needs at least one row.');
  const { inputs, output } = model;
  const sample = (): Frame => (frame.numRows > SAMPLE ? frame.sample(SAMPLE / frame.numRows) : frame);
  const predictions = output && {
    ...predictionsIn(options.predictions ?? model.score(sample()), output),
    inSample: !options.predictions,
  };
  return annotateModel(model, { baseline: buildBaseline(inputs, frame, output, predictions) });
}
