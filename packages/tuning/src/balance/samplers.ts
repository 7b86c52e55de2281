import { AutopipeError, column, defineStage, scalar, type FitContext, type Frame, type Port } from '@autopipe/core';
import { allRows, counted, quote, rowsWhere, seededRandom } from '@autopipe/core/internal';
import * as z from 'zod';
import { rowsById } from '../folds/keys.js';
import { classesOf } from './distribution.js';

/** Far more rows than fit in memory: the label is an identifier or a measurement, not a class. */
const MAX_ADDED_ROWS = 50_000_000;

export const samplerParams = {
  labelCol: column('Column of classes.').default('label'),
  ratio: z.number().gt(0).max(1).default(1).describe("The smallest class's rows over the largest's, afterwards."),
  seed: z.int().optional().describe("Default: the fit's seed."),
};

/** A stage that changes the training rows and adds no column. */
export const sampler = {
  fitReads: (p: { labelCol: string }): { label: Port } => ({ label: scalar(p.labelCol) }),
  writes: (): Record<string, never> => ({}),
  transform: (): Record<string, never> => ({}),
};

const rowsByClass = (frame: Frame, labelCol: string): Int32Array[] =>
  rowsById(classesOf(frame.column(labelCol), labelCol).ids);

/** The classes that are below `ratio` of the largest, each with its rows and how many more it needs. */
export function shortfalls(frame: Frame, labelCol: string, ratio: number): { rows: Int32Array; needed: number }[] {
  const classes = rowsByClass(frame, labelCol);
  const goal = Math.round(ratio * classes.reduce((most, rows) => Math.max(most, rows.length), 0));
  const short = classes.map((rows) => ({ rows, needed: goal - rows.length })).filter(({ needed }) => needed > 0);
  const added = short.reduce((sum, { needed }) => sum + needed, 0);
  if (added <= MAX_ADDED_ROWS) return short;
  const message = `Balancing the ${counted(classes.length, 'class', 'classes')} of ${quote(labelCol)} would add ${counted(added, 'row')}. Lower ratio, or use class weights.`;
  throw new AutopipeError('limit-exceeded', message, { column: labelCol });
}

export function joinRows(parts: readonly Int32Array[]): Int32Array {
  const joined = new Int32Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** Repeats training rows of the smaller classes. */
export const overSampler = defineStage({
  kind: 'OverSampler',
  summary: 'Repeats training rows of the smaller classes.',
  params: z.strictObject(samplerParams),
  ...sampler,
  reads: () => ({}),
  resample(frame, p, context: FitContext) {
    const random = seededRandom(p.seed ?? context.seed);
    // Going round a shuffled class repeats its rows evenly, which adds less noise than independent draws.
    const repeats = shortfalls(frame, p.labelCol, p.ratio).map(({ rows, needed }) => {
      random.shuffle(rows);
      return new Int32Array(needed).map((_, at) => rows[at % rows.length]);
    });
    return repeats.length === 0 ? frame : frame.take(joinRows([allRows(frame.numRows), ...repeats]));
  },
});

/** Leaves out training rows of the larger classes. */
export const underSampler = defineStage({
  kind: 'UnderSampler',
  summary: 'Leaves out training rows of the larger classes, at random.',
  params: z.strictObject(samplerParams),
  ...sampler,
  reads: () => ({}),
  resample(frame, p, context: FitContext) {
    const random = seededRandom(p.seed ?? context.seed);
    const classes = rowsByClass(frame, p.labelCol);
    const goal = Math.round(classes.reduce((least, rows) => Math.min(least, rows.length), Infinity) / p.ratio);
    const dropped = new Uint8Array(frame.numRows);
    for (const rows of classes) for (const row of random.shuffle(rows).subarray(goal)) dropped[row] = 1;
    const kept = rowsWhere(frame.numRows, (row) => dropped[row] === 0);
    const count = frame.numRows - kept.length;
    if (count === 0) return frame;
    const message = `Under-sampling left out ${counted(count, 'training row')} of ${frame.numRows}.`;
    context.warn({ code: 'under-sampled', column: p.labelCol, count, message });
    return frame.take(kept);
  },
});
