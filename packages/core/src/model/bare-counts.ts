// Release 0.1.0 read a duration as its file's own counts, such as nanoseconds, and its models do not say which columns
// were durations. Rows and converted files now hold seconds, with no unit. All that tells them apart is their size.
import { isNumericType } from '../frame/column.js';
import { incidentNotice, type Notice } from '../notices.js';
import { figure } from '../wording.js';
import type { InputField, ModelData } from './data.js';

/** Seconds are at least a thousand times smaller than counts. This leaves a factor of ten for the durations' spread. */
const TIMES_SMALLER = 100;
/** Smaller whole numbers are flags and tallies. */
const LEAST_COUNT = 10;

/** The part of a drift baseline that is needed here. Its `cuts` are quantiles, or lie halfway between two values. */
interface Baseline {
  readonly columns?: unknown;
}

function cutsOf(baseline: unknown, name: string): Float64Array | undefined {
  const columns = (baseline as Baseline | null | undefined)?.columns;
  if (!Array.isArray(columns)) return undefined;
  const found = (columns as ({ name?: unknown; cuts?: unknown } | null)[]).find((column) => column?.name === name);
  return found?.cuts instanceof Float64Array ? found.cuts : undefined;
}

function withLeastSize(field: InputField, baseline: unknown): InputField {
  const cuts = isNumericType(field.type) ? cutsOf(baseline, field.name) : undefined;
  const sizes = cuts?.map(Math.abs).filter((size) => size > 0) ?? new Float64Array();
  const areCounts = sizes.length > 0 && sizes.every((size) => size >= LEAST_COUNT && Number.isInteger(2 * size));
  return areCounts ? { ...field, leastSize: sizes.sort()[0] / TIMES_SMALLER } : field;
}

/** A model of format 1, with a `leastSize` for each input that may have been a duration. */
export const withLeastSizes = (data: ModelData): ModelData => ({
  ...data,
  inputs: data.inputs.map((field) => withLeastSize(field, data.baseline)),
});

export const isTooSmall = (value: number, leastSize: number): boolean => value !== 0 && Math.abs(value) < leastSize;

const SMALL_VALUE_ADVICE =
  'If the column is a duration, this model takes it in the unit of its training file, such as nanoseconds, and not in seconds. Train it again.';

export function smallValueNotices(values: Float64Array, name: string, leastSize: number, firstRow: number): Notice[] {
  const first = values.findIndex((value) => isTooSmall(value, leastSize));
  if (first < 0) return [];
  const count = values.reduce((sum, value) => sum + Number(isTooSmall(value, leastSize)), 0);
  const detail = `The first is ${figure(values[first])} in row ${firstRow + first + 1}, which is far smaller. ${SMALL_VALUE_ADVICE}`;
  return [incidentNotice('out-of-range', name, count, detail)];
}
