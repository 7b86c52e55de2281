import { defineStage, doubleColumn, float64Array, type FitContext } from '@autopipe/core';
import * as z from 'zod';
import { checkFeatures, regressor, regressorColumns } from '../contract.js';
import { monotoneParams } from '../monotone.js';
import { regressionObjective, type ObjectiveChoice } from '../objectives/index.js';
import { applyLink } from '../objectives/links.js';
import {
  coefficientShares,
  coefficientTable,
  linearContributions,
  slotSpread,
  spreadFits,
  spreadState,
} from './explain.js';
import { fitByCoordinates, fitByDescent, prepare, sharedGram, type Prepared } from './fitting.js';
import { solveLeastSquares, usesNormalSolver, varianceDivisor } from './least-squares.js';
import { writeMargins } from './margins.js';
import { overSlots } from './moments.js';
import { suitsCoordinates } from './path.js';
import { coefficientSigns, penaltyParams, type Solution } from './penalty.js';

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
    objective: z
      .enum(['squared', 'poisson', 'gamma', 'tweedie'])
      .optional()
      .describe('What to minimise. poisson, gamma and tweedie fit the logarithm of the mean. Default: squared.'),
    ...monotoneParams,
  })
  .refine(
    (p) => p.loss !== 'huber' || (p.objective ?? 'squared') === 'squared',
    "Huber's loss takes no other objective",
  )
  .refine((p) => p.loss !== 'huber' || p.elasticNetParam === 0, "Huber's loss takes only an L2 penalty")
  .refine((p) => p.loss !== 'huber' || p.solver !== 'normal', "Huber's loss cannot use the normal solver");

/** The params that Spark's linear learners do not have. */
export const linearExtraParams: readonly string[] = ['objective', 'monotone'];

const state = z
  .object({
    coefficients: float64Array,
    intercept: z.number(),
    scale: z.number(),
    /** Present if the weighted sum is the logarithm of the prediction. */
    link: z.literal('exp').optional(),
    ...spreadState,
  })
  .refine((s) => spreadFits(s, s.coefficients.length), 'Its arrays differ in length');

export type LinearState = z.output<typeof state>;

async function solve(
  prepared: Prepared,
  objective: ObjectiveChoice,
  given: z.output<typeof params>,
  context: FitContext,
): Promise<Solution> {
  const { set, moments } = prepared;
  const p = { ...given, signs: coefficientSigns(given.monotone, set.features, moments, 0) };
  if (p.loss === 'huber') return fitByDescent(prepared, { name: 'huber', epsilon: p.epsilon }, p, context);
  const isSquared = objective.name === 'squared';
  const divisor = isSquared ? varianceDivisor(set, moments, p.solver) : moments.sampleWeight;
  if (suitsCoordinates(set, moments, p))
    return fitByCoordinates({ set, moments, objective, params: p, divisor }, context);
  if (!isSquared) return fitByDescent(prepared, { name: 'deviance', objective }, p, context);
  if (!usesNormalSolver(set, p.solver) && moments.active.length > MAX_GRAM_SLOTS)
    return fitByDescent(prepared, { name: 'squaredError' }, p, context);
  return solveLeastSquares(moments, await sharedGram(prepared, context), p, divisor);
}

/** Spark's LinearRegression: least squares or Huber's loss, with an elastic-net penalty. */
export const linearRegression = defineStage({
  kind: 'LinearRegression',
  summary: 'Predicts a number as a weighted sum of the features, with an elastic-net penalty.',
  params,
  state,
  ...regressor,
  async fit(inputs, p, context) {
    const prepared = await prepare(inputs, context.signal);
    const objective = regressionObjective(p, inputs.label);
    const { coefficients, intercepts, extras } = await solve(prepared, objective, p, context);
    const { moments } = prepared;
    const { size } = inputs.features;
    return {
      coefficients: overSlots(coefficients[0], moments.active, size),
      intercept: intercepts[0],
      scale: extras.at(0) ?? 1,
      ...(objective.name === 'squared' ? {} : { link: 'exp' as const }),
      ...slotSpread(moments, size),
    };
  },
  transform({ features }, { coefficients, intercept, link }, _p, context) {
    checkFeatures(features, coefficients.length, context);
    const prediction = new Float64Array(context.rows);
    context.fill(() => writeMargins(features, coefficients, intercept, prediction));
    if (link) context.fill(() => applyLink(link, prediction));
    return { prediction: doubleColumn(prediction) };
  },
  learned: (s) => coefficientTable(s.coefficients, s.intercept),
  importances: (s) => coefficientShares([s.coefficients], s),
  contributions: ({ features }, s) => ({
    scale: s.link ? 'log' : 'value',
    outputs: [linearContributions(features, s.coefficients, s.intercept, s)],
  }),
});
