import { AutopipeError, type Model } from '@autopipe/core';
import * as z from 'zod';
import { insightFields } from '../effects/schema.js';
import type { TrainingRecord } from './types.js';

// Loose objects, so that a record with fields from a later release still opens.
const list = (shape: z.ZodRawShape): z.ZodType => z.array(z.looseObject(shape));
const metrics = z.record(z.string(), z.number()).optional();
const member = { model: z.string(), name: z.string(), params: z.looseObject({}), weight: z.number() };
const reason = { code: z.string(), message: z.string() };

const recordSchema = z.looseObject({
  task: z.enum(['binary', 'multiclass', 'regression']),
  target: z.string(),
  metric: z.string(),
  seed: z.number(),
  classes: list({ name: z.string(), count: z.number() }).optional(),
  rows: z.record(z.string(), z.number()),
  validation: z.looseObject({ method: z.string(), folds: z.number() }),
  used: z.array(z.string()),
  dropped: list({ column: z.string(), ...reason }),
  columns: list({ column: z.string(), role: z.string(), message: z.string() }),
  alerts: list(reason),
  candidates: list({ ...member, score: z.number(), spread: z.number(), folds: z.number() }),
  chosen: z.looseObject({ description: z.string(), members: list(member) }),
  holdout: metrics,
  baseline: metrics,
  interval: z.looseObject({ low: z.number(), high: z.number(), level: z.number() }).optional(),
  verdict: z.looseObject(reason),
  threshold: z.looseObject({ value: z.number(), positive: z.string() }).optional(),
  ...insightFields,
  importances: list({ column: z.string(), importance: z.number(), deviation: z.number() }),
});

/** How a model's training went, or `undefined` for a model that `train` did not make. */
export function trainingRecord({ data }: Model): TrainingRecord | undefined {
  if (data.training === undefined) return undefined;
  const { error } = recordSchema.safeParse(data.training, { jitless: true });
  if (!error) return data.training as TrainingRecord;
  const [{ path, message }] = error.issues;
  throw new AutopipeError(
    'damaged-model',
    `The model's training record is not valid at ${path.join('.') || 'its top'}: ${message}.`,
  );
}
