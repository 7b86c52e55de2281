// Friedman, Hastie and Tibshirani, "Regularization paths for generalized linear models via coordinate descent" (2010).
// Under an L1 penalty most coefficients rest at 0. Only those that do not, or should not, are worked on, so the cost of
// a wide table is one pass over it for each Newton step.
import type { Objective } from '../objectives/index.js';
import { links } from '../objectives/links.js';
import { addColumn, columnDot, scaledColumns, weighted, type ScaledColumn } from './columns.js';
import { labelScale } from './least-squares.js';
import { lossUnit } from './losses.js';
import { dot } from './minimize.js';
import type { Moments, TrainingSet } from './moments.js';
import { penaltyWeights, type PenaltyParams, type Solution } from './penalty.js';

export interface DescentProblem {
  readonly set: TrainingSet;
  readonly moments: Moments;
  readonly objective: Objective;
  readonly params: PenaltyParams;
  /** What turns a sum of squares into the variance that the penalty is defined on. */
  readonly divisor: number;
}

/** A Newton step is solved until its slopes are this share of what they were. Tighter means fewer, dearer steps. */
const STEP_ACCURACY = 0.1;
/** Columns that are nearly copies make the sweeps crawl. The next Newton step carries on from where they stop. */
const MOST_SWEEPS = 200;
/** Along a path, slopes are balanced to this share of the L1 penalty. */
const PATH_ACCURACY = 0.01;
const MOST_HALVINGS = 20;
/** Keeps a Newton step finite where every probability is 0 or 1. */
const LEAST_HESSIAN = 1e-5;

type Penalty = ReturnType<typeof penaltyWeights>;

/** One linear function of the scaled columns, with its value on each row. */
interface Output {
  coefficients: Float64Array;
  intercept: number;
  scores: Float64Array;
}

/** Keeps its solution from one penalty to the next, so that each starts close to its own. */
export class CoordinateDescent {
  readonly #problem: DescentProblem;
  readonly #columns: readonly ScaledColumn[];
  readonly #deviations: Float64Array;
  /** Squared error is fitted to labels of unit deviation, as Spark defines its penalty. */
  readonly #labelScale: number;
  readonly #labels: Float64Array;
  /** Each row's share of the mean loss. */
  readonly #shares: Float64Array;
  readonly #outputs: Output[];

  constructor(problem: DescentProblem) {
    const { set, moments, objective, params, divisor } = problem;
    this.#problem = problem;
    this.#deviations = moments.squares.map((squares) => Math.sqrt(squares / divisor));
    const centers = params.fitIntercept ? moments.means : new Float64Array(moments.active.length);
    this.#columns = scaledColumns(set.features, moments.active, centers, this.#deviations);
    this.#labelScale = objective.link === 'identity' ? labelScale(moments, divisor) : 1;
    this.#labels = set.label.map((label) => label / this.#labelScale);
    const total = moments.totalWeight * lossUnit(objective, set);
    this.#shares = set.label.map((_, row) => (set.weight?.[row] ?? 1) / total);
    this.#outputs = Array.from(objective.start(this.#labels, set.weight), (start) => {
      const intercept = params.fitIntercept ? start : 0;
      const scores = new Float64Array(set.label.length).fill(intercept);
      return { coefficients: new Float64Array(moments.active.length), intercept, scores };
    });
  }

  /** The least `regParam` at which every coefficient is 0. Ask before the first `solve`. */
  largestPenalty(): number {
    const { l1 } = this.#penalty(1);
    let largest = 0;
    for (const output of this.#outputs.keys()) {
      const { residuals } = this.#derivatives(output);
      this.#columns.forEach((column, at) => {
        largest = Math.max(largest, this.#allowedPull(at, columnDot(column, residuals)) / l1[at]);
      });
    }
    return largest;
  }

  /** Moves to the solution for this penalty, until no coefficient's slope is more than `tolerance` out of balance. */
  solve(regParam: number, tolerance: number): void {
    const penalty = this.#penalty(regParam);
    for (let iteration = 0; iteration < this.#problem.params.maxIter; iteration++) {
      const moved = this.#outputs.map((_, output) => this.#newtonStep(output, penalty, tolerance));
      if (!moved.includes(true)) return;
    }
  }

  /** Moves near enough to the solution for its predictions to have settled. */
  approach(regParam: number): void {
    this.solve(regParam, (PATH_ACCURACY * regParam * this.#problem.params.elasticNetParam) / this.#labelScale);
  }

  solution(): Solution {
    const columns = this.#columns;
    const scale = this.#labelScale;
    const coefficients = this.#outputs.map((output) =>
      output.coefficients.map((value, at) => (value * scale) / columns[at].deviation),
    );
    const centers = Float64Array.from(columns, ({ center }) => center);
    const intercepts = Float64Array.from(
      this.#outputs,
      ({ intercept }, output) => intercept * scale - dot(coefficients[output], centers),
    );
    return { coefficients, intercepts, extras: new Float64Array(0) };
  }

  #penalty(regParam: number): Penalty {
    return penaltyWeights({ ...this.#problem.params, regParam }, this.#deviations, this.#labelScale);
  }

  /** How hard a slope pulls a coefficient away from 0, in a direction that its constraint allows. */
  #allowedPull(at: number, slope: number): number {
    return slope * (this.#problem.params.signs?.[at] ?? 0) < 0 ? 0 : Math.abs(slope);
  }

  #predict(output: number, row: number): number {
    const { link } = this.#problem.objective;
    const own = this.#outputs[output].scores[row];
    if (link !== 'softmax') return links[link].predict(own);
    let total = 0;
    for (const { scores } of this.#outputs) total += Math.exp(scores[row] - own);
    return 1 / total;
  }

  #derivatives(output: number): { residuals: Float64Array; hessians: Float64Array } {
    const { link, residual, hessian } = this.#problem.objective;
    const residuals = new Float64Array(this.#labels.length);
    const hessians = new Float64Array(this.#labels.length);
    const least = link === 'exp' ? 0 : LEAST_HESSIAN;
    for (let row = 0; row < residuals.length; row++) {
      const label = link === 'softmax' ? Number(this.#labels[row] === output) : this.#labels[row];
      const prediction = this.#predict(output, row);
      residuals[row] = this.#shares[row] * residual(label, prediction);
      hessians[row] = this.#shares[row] * Math.max(least, hessian(label, prediction));
    }
    return { residuals, hessians };
  }

  /** The mean loss, and the part of the penalty that is on this output. */
  #cost(output: number, { l1, l2 }: Penalty): number {
    const { link, loss, task } = this.#problem.objective;
    let cost = 0;
    for (let row = 0; row < this.#labels.length; row++) {
      const label = this.#labels[row];
      const own = link === 'softmax' ? loss(1, this.#predict(label, row)) : loss(label, this.#predict(0, row));
      cost += this.#shares[row] * own;
    }
    if (task === 'regression') cost /= 2;
    return this.#outputs[output].coefficients.reduce(
      (sum, value, at) => sum + l1[at] * Math.abs(value) + (l2[at] * value * value) / 2,
      cost,
    );
  }

  /** Takes one step for one output, and returns whether that was needed and gained anything. */
  #newtonStep(output: number, penalty: Penalty, tolerance: number): boolean {
    const { l1, l2 } = penalty;
    const from = this.#outputs[output];
    const { residuals, hessians } = this.#derivatives(output);
    const active: number[] = [];
    let imbalance = this.#problem.params.fitIntercept ? Math.abs(sumOf(residuals)) : 0;
    this.#columns.forEach((column, at) => {
      const value = from.coefficients[at];
      const slope = columnDot(column, residuals) - l2[at] * value;
      const excess = value === 0 ? this.#allowedPull(at, slope) - l1[at] : Math.abs(slope - l1[at] * Math.sign(value));
      if (value !== 0 || excess > 0) active.push(at);
      imbalance = Math.max(imbalance, excess);
    });
    if (imbalance <= tolerance) return false;

    const before = this.#cost(output, penalty);
    let to = this.#solveQuadratic(from, active, { residuals, hessians }, penalty, STEP_ACCURACY * imbalance);
    for (let halvings = 0; halvings < MOST_HALVINGS; halvings++, to = halfway(from, to)) {
      this.#outputs[output] = to;
      if (this.#cost(output, penalty) < before) return true;
    }
    this.#outputs[output] = from;
    return false;
  }

  /** Minimises the penalty plus the loss's quadratic approximation, over the `active` coefficients and the intercept. */
  #solveQuadratic(
    from: Output,
    active: readonly number[],
    { residuals, hessians }: { residuals: Float64Array; hessians: Float64Array },
    { l1, l2 }: Penalty,
    tolerance: number,
  ): Output {
    const { fitIntercept } = this.#problem.params;
    const totalHessian = sumOf(hessians);
    const terms = active.map((at) => {
      const column = this.#columns[at];
      const curved = weighted(column, hessians);
      const sum = sumOf(curved.values);
      const mean = fitIntercept ? sum / totalHessian : 0;
      return { at, column, curved, sum, mean, curvature: dot(curved.values, column.values) - mean * sum };
    });
    // The intercept follows each coefficient so that the residuals always add up to 0. That would touch every row of a
    // sparse column, so its move is kept apart: the true residuals are `residuals` less `shift` × `hessians`.
    let shift = fitIntercept ? sumOf(residuals) / totalHessian : 0;
    const coefficients = from.coefficients.slice();
    const sweep = (swept: typeof terms): number => {
      let largestMove = 0;
      for (const { at, column, curved, sum, mean, curvature } of swept) {
        const pull = columnDot(column, residuals) - shift * sum + curvature * coefficients[at];
        const size = Math.max(0, this.#allowedPull(at, pull) - l1[at]);
        const value = size > 0 ? (Math.sign(pull) * size) / (curvature + l2[at]) : 0;
        const change = value - coefficients[at];
        if (change === 0 || !Number.isFinite(change)) continue;
        coefficients[at] = value;
        addColumn(curved, -change, residuals);
        shift -= change * mean;
        largestMove = Math.max(largestMove, Math.abs(change) * curvature);
      }
      return largestMove;
    };
    sweep(terms);
    const nonZero = terms.filter(({ at }) => coefficients[at] !== 0);
    for (let sweeps = 1; sweeps < MOST_SWEEPS; sweeps++) if (sweep(nonZero) <= tolerance) break;

    const intercept = from.intercept + shift;
    const scores = new Float64Array(residuals.length).fill(intercept);
    for (const { at, column } of nonZero) addColumn(column, coefficients[at], scores);
    return { coefficients, intercept, scores };
  }
}

const sumOf = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

const halfway = (from: Output, to: Output): Output => ({
  coefficients: to.coefficients.map((value, at) => (value + from.coefficients[at]) / 2),
  intercept: (to.intercept + from.intercept) / 2,
  scores: to.scores.map((score, row) => (score + from.scores[row]) / 2),
});
