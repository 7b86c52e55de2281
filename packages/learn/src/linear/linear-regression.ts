import { defineStage, doubleColumn, float64Array, type FitContext } from '@autopipe/core';
import * as z from 'zod';
import { checkFeatures, regressor, regressorColumns } from '../contract.js';
import {
  coefficientShares,
  coefficientTable,
  linearContributions,
  slotSpread,
  spreadFits,
  spreadState,
} from './explain.js';
import { fitByDescent, prepare, sharedGram, type Prepared } from './fitting.js';
import { solveLeastSquares } from './least-squares.js';
import { writeMargins } from './margins.js';
import { overSlots } from './moments.js';
import { penaltyParams, type Solution } from './penalty.js';

/** Spark's limit for the normal equations. */
const MAX_NORMAL_SLOTS = 4096;
/** Beyond this, and unless it is asked for, solving the Gram matrix costs more than iterating over the rows. */
const MAX_GRAM_SLOTS = 1024;

const params = z
  .strictObject({
    ...regressorColumns,
    ...penaltyParams,
    solver: z
      .enum(['auto', 'normal', 'l-bfgs'])
      .default('auto')
      .describe("Which of Spark's solvers to agree with. They scale the penalty slightly differently."),
    loss: z
      .enum(['squaredError', 'huber'])
      .default('squaredError')
      .describe("Huber's loss limits the pull of outliers."),
    epsilon: z.number().gt(1).default(1.35).describe("Where Huber's loss turns linear, in units of the fitted scale."),
  })
  .refine((p) => p.loss !== 'huber' || p.elasticNetParam === 0, "Huber's loss takes only an L2 penalty")
  .refine((p) => p.loss !== 'huber' || p.solver !== 'normal', "Huber's loss cannot use the normal solver");

const state = z
  .object({ coefficients: float64Array, intercept: z.number(), scale: z.number(), ...spreadState })
  .refine((s) => spreadFits(s, s.coefficients.length), 'Its arrays differ in length');

export type LinearState = z.output<typeof state>;

async function solve(prepared: Prepared, p: z.output<typeof params>, context: FitContext): Promise<Solution> {
  const { set, moments } = prepared;
  if (p.loss === 'huber') return fitByDescent(prepared, { name: 'huber', epsilon: p.epsilon }, p, context);
  const normal = p.solver !== 'l-bfgs' && set.features.size <= MAX_NORMAL_SLOTS;
  if (!normal && moments.active.length > MAX_GRAM_SLOTS)
    return fitByDescent(prepared, { name: 'squaredError' }, p, context);
  return solveLeastSquares(
    moments,
    await sharedGram(prepared, context),
    p,
    normal ? moments.totalWeight : moments.sampleWeight,
  );
}

/** Spark's LinearRegression: least squares or Huber's loss, with an elastic-net penalty. */
export const linearRegression = defineStage({
  kind: 'LinearRegression',
  summary: 'Predicts a number as a weighted sum of the features, with an elastic-net penalty.',
  params,
  state,
  ...regressor,
  async fit(inputs, p, context) {
    const prepared = prepare(inputs);
    const { coefficients, intercepts, extras } = await solve(prepared, p, context);
    const { moments } = prepared;
    const { size } = inputs.features;
    return {
      coefficients: overSlots(coefficients[0], moments.active, size),
      intercept: intercepts[0],
      scale: extras.at(0) ?? 1,
      ...slotSpread(moments, size),
    };
  },
  transform({ features }, { coefficients, intercept }, _p, context) {
    checkFeatures(features, coefficients.length, context);
    const prediction = new Float64Array(context.rows);
    context.fill(() => writeMargins(features, coefficients, intercept, prediction));
    return { prediction: doubleColumn(prediction) };
  },
  learned: (s) => coefficientTable(s.coefficients, s.intercept),
  importances: (s) => coefficientShares([s.coefficients], s),
  contributions: ({ features }, s) => ({
    scale: 'value',
    outputs: [linearContributions(features, s.coefficients, s.intercept, s)],
  }),
});
