import { AutopipeError, column, columns, defineStage, denseVector, numeric, vector, type Slot } from '@autopipe/core';
import * as z from 'zod';
import { moments } from '../moments.js';

const slot = z.object({
  /** Which of `inputCols` it is worked out from. */
  input: z.int().nonnegative(),
  kind: z.enum(['value', 'log', 'missing']),
  fill: z.number(),
  low: z.number(),
  high: z.number(),
  center: z.number(),
  scale: z.number(),
});

type BasisSlot = z.output<typeof slot>;

const params = z.strictObject({
  inputCols: columns('Numeric or boolean columns.'),
  outputCol: column('Vector to add.'),
  outliers: z
    .enum(['keep', 'fence', 'tame'])
    .default('fence')
    .describe(
      '`fence` clips values far outside the training range. `tame` clips the tails, and takes the logarithm of skewed columns.',
    ),
  segments: z
    .int()
    .min(1)
    .max(64)
    .default(1)
    .describe('Above 1, each column also gets this many ramps between its quantiles, so that a line can bend.'),
  withScaling: z.boolean().default(true).describe('Centre each column and bring it to the scale of a one-hot slot.'),
  trendCols: z
    .array(z.string())
    .optional()
    .describe('Those of `inputCols` that count time. They get no clipping and no ramps, so that a trend carries on.'),
  ranges: z
    .array(z.strictObject({ column: z.string(), low: z.number().optional(), high: z.number().optional() }))
    .optional()
    .describe("Values outside a column's range take no part in fitting, so that a few freaks cannot set its scale."),
});

type BasisParams = z.output<typeof params>;

/** Quantiles and moments come from at most this many evenly spaced rows. */
const MAX_SAMPLE = 20_000;
/** Two standard deviations span 1, as they do for a balanced 0/1 column, so that one penalty suits both. */
const DEVIATION = 0.5;
/** Sums of squares of anything larger would overflow. */
const HUGE = 1e150;
/** The share of the values in each tail, where the ramps end. */
const TAIL = 0.01;
/** `tame` clips this far beyond the tails, as a share of the distance between them. */
const TAME_MARGIN = 0.25;
/** What a column that counts time gets. */
const STRAIGHT = { outliers: 'keep', segments: 1 } as const;

function summarize(
  values: Float64Array,
  { low = -Number.MAX_VALUE, high = Number.MAX_VALUE }: { low?: number; high?: number } = {},
): { sorted: Float64Array; hasGaps: boolean; min: number; max: number } {
  const isInRange = (value: number): boolean => value >= low && value <= high;
  let hasGaps = false;
  let present = 0;
  let min = Infinity;
  let max = -Infinity;
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    hasGaps ||= !Number.isFinite(value);
    if (!isInRange(value)) continue;
    present++;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  const step = Math.ceil(present / MAX_SAMPLE);
  const sorted = new Float64Array(present === 0 ? 0 : Math.ceil(present / step));
  let seen = 0;
  for (let row = 0; row < values.length; row++)
    if (isInRange(values[row]) && seen++ % step === 0) sorted[(seen - 1) / step] = values[row];
  return { sorted: sorted.sort(), hasGaps, min, max };
}

const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

function slotsFor(values: Float64Array, input: number, p: BasisParams): BasisSlot[] {
  const name = p.inputCols[input];
  const { outliers, segments } = p.trendCols?.includes(name) ? STRAIGHT : p;
  const { sorted, hasGaps, min, max } = summarize(
    values,
    p.ranges?.find((range) => range.column === name),
  );
  const plain = { input, fill: 0, low: 0, high: 0, center: 0, scale: 1 };
  if (sorted.length === 0) return [{ ...plain, kind: 'value' }];
  const quantile = (share: number): number => clamp(sorted[Math.round(share * (sorted.length - 1))], -HUGE, HUGE);
  const fill = quantile(0.5);
  const first = quantile(TAIL);
  const last = quantile(1 - TAIL);

  let low = outliers === 'keep' ? -HUGE : min - (max - min);
  let high = outliers === 'keep' ? HUGE : max + (max - min);
  if (outliers === 'tame' && last > first) {
    low = first - TAME_MARGIN * (last - first);
    high = last + TAME_MARGIN * (last - first);
  }
  low = clamp(low, -HUGE, HUGE);
  high = clamp(high, -HUGE, HUGE);
  const clipped = sorted.map((value) => clamp(value, low, high));
  const isSkewed = outliers === 'tame' && min >= 0 && max > 1 && moments(clipped).skew > 1;
  const { mean, deviation } = moments(isSkewed ? clipped.map(Math.log1p) : clipped);
  const scaling = p.withScaling && deviation > 1 / HUGE ? { center: mean, scale: DEVIATION / deviation } : {};
  const slots: BasisSlot[] = [
    { ...plain, kind: isSkewed ? 'log' : 'value', fill, low: isSkewed ? Math.max(0, low) : low, high, ...scaling },
  ];

  const inner = Array.from({ length: segments - 1 }, (_, at) => quantile((at + 1) / segments));
  const knots = [...new Set([first, ...inner, last])].sort((a, b) => a - b);
  for (let at = 1; knots.length > 2 && segments > 1 && at < knots.length; at++) {
    const from = knots[at - 1];
    const to = knots[at];
    if (to - from < 1 / HUGE) continue;
    slots.push({ input, kind: 'value', fill, low: from, high: to, center: from, scale: DEVIATION / (to - from) });
  }
  return hasGaps ? [...slots, { ...plain, kind: 'missing' }] : slots;
}

function writer({ kind, fill, low, high, center, scale }: BasisSlot, from: Float64Array, to: Float64Array): () => void {
  if (kind === 'missing') {
    return () => {
      for (let row = 0; row < to.length; row++) to[row] = Number.isFinite(from[row]) ? 0 : 1;
    };
  }
  const isLog = kind === 'log';
  return () => {
    for (let row = 0; row < to.length; row++) {
      const given = Number.isFinite(from[row]) ? from[row] : fill;
      const value = given < low ? low : given > high ? high : given;
      to[row] = ((isLog ? Math.log(1 + value) : value) - center) * scale;
    }
  };
}

function slotName(slots: readonly BasisSlot[], at: number, name: string): string {
  const { kind, input, low, high } = slots[at];
  if (kind !== 'value') return `${name}_${kind}`;
  const short = (value: number): number => Number(value.toPrecision(4));
  return at > 0 && slots[at - 1].input === input ? `${name}_${short(low)}_to_${short(high)}` : name;
}

/** Makes numbers fit for a linear model: fills and flags gaps, tames outliers, scales, and lets a line bend. */
export const numericBasis = defineStage({
  kind: 'NumericBasis',
  summary: 'Prepares numbers for a linear model: fills and flags gaps, clips outliers, scales, and adds ramps.',
  params,
  state: z.object({ slots: z.array(slot) }),
  reads: (p) => ({ inputs: p.inputCols.map(numeric) }),
  writes: (p) => ({ output: vector(p.outputCol) }),
  fit: ({ inputs }, p) => ({ slots: inputs.flatMap(({ values }, input) => slotsFor(values, input, p)) }),
  transform({ inputs }, { slots }, _params, context) {
    if (slots.some(({ input }) => input >= inputs.length)) {
      throw new AutopipeError(
        'damaged-model',
        'The fitted state of NumericBasis names a column that it does not read.',
      );
    }
    const output = denseVector(context.rows, slots.length);
    const writers = slots.map((one, at) => writer(one, inputs[one.input].values, output.slots[at]));
    context.fill(() => {
      for (const write of writers) write();
    });
    const described = slots.map(({ input }, at): Slot => {
      const { name, sources } = inputs[input];
      return { name: slotName(slots, at, name), sources };
    });
    return { output: { ...output, attributes: { slots: described } } };
  },
  learned: ({ slots }, p) =>
    slots.map(({ input, fill, center, scale }, at) => ({
      slot: slotName(slots, at, p.inputCols[input]),
      fill,
      center,
      scale,
    })),
});
