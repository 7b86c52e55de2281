import type { VectorColumn } from '@autopipe/core';
import * as z from 'zod';
import { slotDirections, type Monotone } from '../monotone.js';
import type { Moments } from './moments.js';

export const penaltyParams = {
  regParam: z.number().min(0).default(0).describe('Strength of the penalty on coefficients.'),
  elasticNetParam: z
    .number()
    .min(0)
    .max(1)
    .default(0)
    .describe('Share of the penalty that is L1: 0 is ridge, 1 is lasso.'),
  standardization: z.boolean().default(true).describe('Penalise coefficients as if every feature had unit deviation.'),
  fitIntercept: z.boolean().default(true).describe('Fit an intercept. It is never penalised.'),
  maxIter: z.int().min(0).default(100).describe('Most iterations of an iterative fit.'),
  tol: z.number().min(0).default(1e-6).describe('An iterative fit stops when its loss falls by less than this share.'),
};

export interface PenaltyParams extends z.output<z.ZodObject<typeof penaltyParams>> {
  /** By position among the active slots: 1 if the coefficient may not be negative, and -1 if it may not be positive. */
  readonly signs?: Int8Array;
}

/** A linear model is monotone in a feature when the feature's coefficient has the right sign. */
export function coefficientSigns(
  monotone: Monotone,
  features: VectorColumn,
  { active }: Moments,
  classes: number,
): Int8Array | undefined {
  const directions = slotDirections(monotone, features, classes);
  return directions.size > 0 ? Int8Array.from(active, (slot) => directions.get(slot) ?? 0) : undefined;
}

/** The weights of |b| and of b²/2 for each coefficient b on the scale of unit deviation. */
export function penaltyWeights(
  p: PenaltyParams,
  deviations: Float64Array,
  labelScale = 1,
): { l1: Float64Array; l2: Float64Array } {
  const strength = p.regParam / labelScale;
  return {
    l1: deviations.map((deviation) => (strength * p.elasticNetParam) / (p.standardization ? 1 : deviation)),
    l2: deviations.map((deviation) => (strength * (1 - p.elasticNetParam)) / (p.standardization ? 1 : deviation ** 2)),
  };
}

/** A fitted linear function of the active slots, in their original units. */
export interface Solution {
  /** One array per output. */
  readonly coefficients: readonly Float64Array[];
  readonly intercepts: Float64Array;
  /** The loss's own fitted numbers, such as Huber's scale. */
  readonly extras: Float64Array;
}
