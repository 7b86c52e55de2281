// A saved stage's params as ours.
import type { Params, StageDefinition } from '@autopipe/core';
import type * as z from 'zod';
import type { Metadata } from '../saved/folder.js';

/** These change what a fitted stage writes. Any other only records how it was trained. */
const SCORING =
  /^((in|out)putCols?|(features|label|prediction|rawPrediction|probability)Col|categoricalCols|handleInvalid|dropLast|labels|splits(Array)?|with(Mean|Std)|min|max|missingValue|numFeatures|smoothing|targetType|thresholds?)$/;

const NUMERIC = /^(splits(Array)?|missingValue)$/;

function withInfinities(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withInfinities);
  if (value === 'Inf') return Infinity;
  return value === '-Inf' ? -Infinity : value;
}

function scoringValue(name: string, value: unknown, uid: string): unknown {
  if (NUMERIC.test(name)) return withInfinities(value);
  // An empty name turns one of a learner's outputs off, and ours always write them.
  return value === '' ? `${uid}__${name}` : value;
}

export function importParams(
  { params: schema }: StageDefinition,
  { uid, paramMap, defaultParamMap }: Metadata,
): Params {
  const { shape } = schema as z.ZodObject<Record<string, z.ZodType>>;
  const params: Record<string, unknown> = {};
  for (const [name, value] of Object.entries({ ...defaultParamMap, ...paramMap })) {
    if (!Object.hasOwn(shape, name)) continue;
    // A stage with several outputs still has a default for the single one.
    if (name === 'outputCol' && paramMap.outputCols !== undefined && Object.hasOwn(shape, 'outputCols')) continue;
    if (name === 'seed' && !Number.isSafeInteger(value)) continue;
    if (SCORING.test(name)) params[name] = scoringValue(name, value, uid);
    else if (shape[name].safeParse(value, { jitless: true }).success) params[name] = value;
  }
  // Spark passes over a categorical column that is not an input.
  const { categoricalCols, inputCols } = params;
  if (Array.isArray(categoricalCols) && Array.isArray(inputCols)) {
    params.categoricalCols = categoricalCols.filter((name) => inputCols.includes(name));
  }
  return params;
}
