// Linear models for a falling series of penalties, each started from the one before.
import { AutopipeError, type VectorColumn } from '@autopipe/core';
import type { Monotone } from '../monotone.js';
import type { Objective } from '../objectives/index.js';
import { links, writeSoftmax } from '../objectives/links.js';
import { CoordinateDescent, type DescentProblem } from './coordinate-descent.js';
import { varianceDivisor } from './least-squares.js';
import { writeMargins } from './margins.js';
import { momentsOf, overSlots, type Moments, type TrainingSet } from './moments.js';
import { coefficientSigns, type PenaltyParams, type Solution } from './penalty.js';

/** Each penalty on the way to a lone one is this share of the last. Longer strides let in too many columns at once. */
const STRIDE = 0.6;
/** As in glmnet, a path ends at this share of its first penalty. With more columns than rows it then fits the noise. */
const PATH_END = { wide: 0.01, tall: 0.0001 };
const PATH_STEPS = 30;
const MOST_NEWTON_STEPS = 25;

/** With fewer columns, or more rows for each, the solvers that work on every coefficient are as quick. */
const WIDE = { fewestColumns: 64, mostRowsPerColumn: 10 };

export const suitsCoordinates = ({ label }: TrainingSet, { active }: Moments, p: PenaltyParams): boolean =>
  p.regParam * p.elasticNetParam > 0 &&
  active.length >= WIDE.fewestColumns &&
  label.length <= WIDE.mostRowsPerColumn * active.length;

/** The solution for the problem's own penalty. */
export function solveByCoordinates(problem: DescentProblem, onStep: () => void): Solution {
  const { regParam, tol } = problem.params;
  const descent = new CoordinateDescent(problem);
  const largest = descent.largestPenalty();
  for (let share = STRIDE; share > Math.max(PATH_END.tall, regParam / largest); share *= STRIDE) {
    descent.approach(share * largest);
    onStep();
  }
  descent.solve(regParam, tol);
  return descent.solution();
}

export interface PathOptions {
  /** Any objective but a quantile's. */
  readonly objective: Objective;
  /** Above 0. Default 1, the lasso. */
  readonly elasticNetParam?: number;
  /** Falling. Default: `penaltyGrid`'s. */
  readonly regParams?: readonly number[];
  /** How many penalties the default grid has. Default 30. */
  readonly steps?: number;
  readonly monotone?: Monotone;
}

export type PathRows = Omit<TrainingSet, 'weight'> & { readonly weight?: Float64Array };

/** What `linearRegression` or `logisticRegression` fits with this `regParam`. */
export interface PathStep {
  readonly regParam: number;
  /** How many coefficients are not 0. */
  readonly nonZero: number;
  /** The predictions of a number, or each class's probabilities. */
  predict(features: VectorColumn): Float64Array[];
}

function problemOf(rows: PathRows, { objective, elasticNetParam = 1, monotone }: PathOptions): DescentProblem {
  if (objective.quantile !== undefined || !(elasticNetParam > 0)) {
    throw new AutopipeError(
      'bad-param',
      'A penalty path needs an L1 penalty, and an objective that is not a quantile.',
    );
  }
  const set = { ...rows, weight: rows.weight };
  const moments = momentsOf(set);
  const params = {
    regParam: 0,
    elasticNetParam,
    standardization: true,
    fitIntercept: true,
    maxIter: MOST_NEWTON_STEPS,
    tol: 0,
    signs: coefficientSigns(monotone, set.features, moments, objective.start(set.label).length),
  };
  const divisor = objective.link === 'identity' ? varianceDivisor(set, moments, 'auto') : moments.sampleWeight;
  return { set, moments, objective, params, divisor };
}

function gridFrom(largest: number, { set, moments }: DescentProblem, steps = PATH_STEPS): number[] {
  const end = moments.active.length > set.label.length ? PATH_END.wide : PATH_END.tall;
  return Array.from({ length: steps }, (_, step) => largest * end ** (step / Math.max(1, steps - 1)));
}

/** Penalties that fall evenly on a log scale, from the least one that leaves every coefficient at 0. */
export function penaltyGrid(rows: PathRows, options: PathOptions): number[] {
  const problem = problemOf(rows, options);
  return gridFrom(new CoordinateDescent(problem).largestPenalty(), problem, options.steps);
}

function predictions(
  { objective, moments }: DescentProblem,
  solution: Solution,
  features: VectorColumn,
): Float64Array[] {
  const scores = solution.coefficients.map((coefficients, output) => {
    const margins = new Float64Array(features.length);
    writeMargins(
      features,
      overSlots(coefficients, moments.active, features.size),
      solution.intercepts[output],
      margins,
    );
    return margins;
  });
  const { link } = objective;
  if (link === 'logistic') scores.unshift(scores[0].map((score) => -score));
  if (link !== 'softmax') return scores.map((margins) => margins.map(links[link].predict));
  const probabilities = scores.map((margins) => new Float64Array(margins.length));
  writeSoftmax(scores, probabilities, features.length);
  return probabilities;
}

/** Each step is worked out when it is asked for, so stopping early saves the dearest ones. */
export function* penaltyPath(rows: PathRows, options: PathOptions): Generator<PathStep, void> {
  const problem = problemOf(rows, options);
  const descent = new CoordinateDescent(problem);
  const largest = descent.largestPenalty();
  for (const regParam of options.regParams ?? gridFrom(largest, problem, options.steps)) {
    if (regParam < largest) descent.approach(regParam);
    const solution = descent.solution();
    const nonZero = solution.coefficients.reduce((sum, row) => sum + row.filter((value) => value !== 0).length, 0);
    yield { regParam, nonZero, predict: (features) => predictions(problem, solution, features) };
  }
}
