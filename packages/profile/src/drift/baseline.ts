// What a model stores of its training data. docs/reference/drift.md describes it.
import { AutopipeError, type Model } from '@autopipe/core';
import * as z from 'zod';

/** Version 2 added `words`, `fittedPrediction`, and numbers that are read out of text. */
export const BASELINE_VERSION = 2;
/** Levels without a count of their own are spread over this many pools, by their hash. */
export const POOLS = 16;

interface ColumnTotals {
  readonly name: string;
  readonly rows: number;
  readonly missing: number;
}

/** `k` cuts make `2k + 1` cells: below the first cut, at it, between it and the next, and so on to above the last. */
export interface NumericBaseline extends ColumnTotals {
  readonly kind: 'numeric' | 'temporal';
  readonly mean: number;
  readonly stdDev: number;
  /** How many values the cells were worked out from. */
  readonly sampled: number;
  readonly cuts: Float64Array;
  /** A value this near to a cut is at it, so that a trip through 32-bit floats is not drift. */
  readonly tolerance: number;
  readonly shares: Float64Array;
  /** For each stretch between cuts: its values' distances to the cut that ends it (or to the last), over `sampled`. */
  readonly distances: Float64Array;
}

export interface CategoricalBaseline extends ColumnTotals {
  readonly kind: 'categorical';
  /** The most frequent levels, the most frequent first. */
  readonly hashes: Int32Array;
  readonly counts: Float64Array;
  /** The text of those first levels that are too common to identify anyone. */
  readonly labels: readonly string[];
  /** The counts of all other levels. */
  readonly pools: Float64Array;
  /** A Bloom filter of those other levels; empty when they are not known. */
  readonly seen: Uint8Array;
  /** How many new values in as many rows again are to be expected without any drift. */
  readonly expectedUnseen: number;
  /** For free text and lists: one word of each row, as a category of its own. */
  readonly words?: CategoricalBaseline;
}

export type ColumnBaseline = NumericBaseline | CategoricalBaseline;

export interface Baseline {
  readonly version: 1 | typeof BASELINE_VERSION;
  readonly columns: readonly ColumnBaseline[];
  /** `prediction`, then for classes `probability_CLASS` (the second of two) or `confidence` (the largest of more). */
  readonly prediction: readonly ColumnBaseline[];
  /** The same for rows that the model was fitted on, in the cells and levels of `prediction`. */
  readonly fittedPrediction?: readonly ColumnBaseline[];
  /** Set when the predictions are of rows that the model was fitted on, and so sharper than new rows' will be. */
  readonly inSample: boolean;
  /** The decision threshold at which the predicted classes were counted. */
  readonly threshold?: number;
}

function baselineSchema(): z.ZodType<Baseline> {
  const count = z.number().nonnegative();
  const amounts = z.instanceof(Float64Array).refine((values) => values.every((value) => value >= 0));
  const totals = { name: z.string(), rows: count, missing: count };
  const numeric = z
    .object({
      ...totals,
      kind: z.enum(['numeric', 'temporal']),
      mean: z.number(),
      stdDev: count,
      sampled: count,
      cuts: z.instanceof(Float64Array).refine((cuts) => cuts.every((cut, at) => cut > (cuts[at - 1] ?? -Infinity))),
      tolerance: count,
      shares: amounts,
      distances: amounts,
    })
    .refine(
      ({ cuts, shares, distances }) => shares.length === 2 * cuts.length + 1 && distances.length === cuts.length + 1,
    );
  const categorical = z
    .object({
      ...totals,
      kind: z.literal('categorical'),
      hashes: z.instanceof(Int32Array),
      counts: amounts,
      labels: z.array(z.string()),
      pools: amounts.refine(({ length }) => length === POOLS),
      seen: z.instanceof(Uint8Array),
      expectedUnseen: count,
    })
    .refine(({ hashes, counts, labels }) => hashes.length === counts.length && labels.length <= counts.length);
  const withWords = categorical.safeExtend({ words: categorical.optional() });
  const columns = z.array(z.discriminatedUnion('kind', [numeric, withWords]).refine((c) => c.missing <= c.rows));
  return z.object({
    version: z.literal([1, BASELINE_VERSION]),
    columns,
    prediction: columns,
    fittedPrediction: columns.optional(),
    inSample: z.boolean(),
    threshold: z.number().optional(),
  });
}

export const hasBaseline = (model: Model): boolean => model.data.baseline !== undefined && model.data.baseline !== null;

export const damagedBaseline = (why: string): AutopipeError =>
  new AutopipeError('damaged-model', `The model's drift baseline is damaged: ${why}. Train the model again.`);

export function readBaseline(model: Model): Baseline {
  if (!hasBaseline(model)) {
    const advice = 'Models from `train` have one; give any other its training data with `withBaseline(model, frame)`.';
    throw new AutopipeError('no-baseline', `This model has no baseline to measure drift against. ${advice}`);
  }
  const { version } = model.data.baseline as { version?: unknown };
  if (typeof version === 'number' && version > BASELINE_VERSION) {
    const message = `The drift baseline has version ${version}, and this Autopipe reads up to ${BASELINE_VERSION}. Upgrade Autopipe.`;
    throw new AutopipeError('newer-model', message);
  }
  const result = baselineSchema().safeParse(model.data.baseline, { jitless: true });
  if (!result.success) throw damagedBaseline(`${result.error.issues[0].path.join('.') || 'it'} is not valid`);
  return result.data;
}
