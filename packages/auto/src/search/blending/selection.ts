// Chooses a blend's members and weights from out-of-fold predictions, by forward selection.
import type { Size } from '../../learners/family.js';
import { familyOf, type Recipe } from '../../learners/index.js';
import { objectiveFor } from '../../learners/objectives.js';
import type { Predictions, Problem } from '../problem.js';
import type { CrossValidation } from '../validation/folds.js';
import { joinArrays, joinLabels, type Labels } from '../validation/labels.js';
import { priceOf, withCrosses } from './price.js';
import { regressorWeigher, totalRatio, type Weigher } from './regressors.js';
import { weighClasses, type Weights } from './weights.js';

/** A recipe with its predictions on the first few folds. */
export interface Trial {
  readonly recipe: Recipe;
  /** The recipe before anything was tuned. */
  readonly origin: Recipe;
  readonly folds: readonly Predictions[];
  /** Of one fold's model, and of fitting it. */
  readonly size: Size;
  readonly seconds: number;
}

export interface Ensemble extends Weights {
  readonly members: readonly Trial[];
  /** Each member's part in the blend. Unlike the weights, which also calibrate it, they sum to 1. */
  readonly shares: readonly number[];
}

/** Each further member is fitted twice more, and adds less than the last. */
const MAX_MEMBERS = { usual: 3, best: 6 };
/** A member with less weight changes too little to be worth its fit. */
const MIN_WEIGHT = 0.03;
/** Whatever its size, a member must lower the loss by this share to be worth its fit. A simple one, by less. */
const MIN_GAIN = { simple: 0.0004, other: 0.0008 };
/** Any further weight lowers the loss by about this ÷ the rows that it is fitted to, by luck alone. */
const LUCK = 0.5;
/** More rows times classes than this add time and no precision. */
const MAX_CELLS = 250_000;
/** The prior deviation of a class's intercept. Balancing shifts every class's odds, which it must be free to undo. */
const INTERCEPT_SPREAD = { unbalanced: 0.1, balanced: 3 };

export const commonFolds = (trials: readonly Trial[]): number => Math.min(...trials.map(({ folds }) => folds.length));

/** A trial's predictions as they are weighed, and what they were multiplied by for that. */
interface Input {
  readonly values: Float64Array;
  readonly factor: number;
}

function inputOf({ recipe, folds }: Trial, count: number, problem: Problem, labels: Labels): Input {
  const outputs = folds[0].map((_, k) => joinArrays(folds.slice(0, count).map((fold) => fold[k])));
  if (problem.task === 'regression') {
    // The mean of logarithms gives too low a mean. This is Duan's smearing estimate of how much.
    const isLow = recipe.logShift !== undefined && objectiveFor(problem).quantile === undefined;
    const factor = isLow ? totalRatio(outputs[0], labels) : 1;
    return { values: outputs[0].map((value) => factor * value), factor };
  }
  const { smoothing } = familyOf(recipe);
  const classes = outputs.length;
  const values = new Float64Array(classes * labels.label.length);
  for (const [k, shares] of outputs.entries())
    shares.forEach((share, row) => (values[row * classes + k] = Math.log(share + smoothing)));
  return { values, factor: 1 };
}

/** Weighs trials on the folds that all of them have. */
export class EnsembleSelector {
  readonly #problem: Problem;
  readonly #rows: number;
  readonly #weigher: Weigher;
  readonly #inputs: Map<Trial, Input>;
  readonly #singles = new Map<Trial, Ensemble>();

  constructor({ problem, folds }: CrossValidation, trials: readonly Trial[]) {
    const classes = problem.classes.length;
    const enough = Math.ceil(MAX_CELLS / Math.max(1, classes) / folds[0].label.length);
    const count = Math.min(commonFolds(trials), enough);
    const labels = joinLabels(folds.slice(0, count));
    const spread = problem.balance === 'none' ? INTERCEPT_SPREAD.unbalanced : INTERCEPT_SPREAD.balanced;
    this.#problem = problem;
    this.#rows = labels.label.length;
    this.#inputs = new Map(trials.map((trial) => [trial, inputOf(trial, count, problem, labels)]));
    const all = [...this.#inputs.values()].map(({ values }) => values);
    this.#weigher =
      problem.task === 'regression'
        ? regressorWeigher(problem, labels, all)
        : (inputs): Weights => weighClasses(inputs, labels.label, classes, spread, labels.weight);
  }

  /** One member, calibrated. */
  alone(trial: Trial): Ensemble {
    let ensemble = this.#singles.get(trial) ?? this.#weigh([trial]);
    // A weight below 0 is luck on a model that knows nothing, and would turn its monotone columns around.
    if (ensemble.weights[0] < 0) ensemble = { ...ensemble, weights: [1], intercepts: ensemble.intercepts.map(() => 0) };
    this.#singles.set(trial, ensemble);
    return ensemble;
  }

  best(trials: readonly Trial[]): Ensemble {
    const most = MAX_MEMBERS[this.#problem.effort];
    let ensemble = this.#cheapest(trials.map((trial) => this.alone(trial)));
    // A new member may push an old one out, so there can be more steps than members.
    for (let step = 0; step < 2 * most && ensemble.members.length < most; step++) {
      const { members } = ensemble;
      const others = trials.filter((trial) => !members.includes(trial));
      const next = this.#cheapest([ensemble, ...others.map((trial) => this.#pruned([...members, trial]))]);
      if (next === ensemble) break;
      ensemble = next;
    }
    return ensemble;
  }

  /** What the members and their size cost, as a share of the loss, so that a simpler model wins when it is as good. */
  charge({ members }: Ensemble): number {
    const chargeFor = ({ size, recipe }: Trial): number =>
      LUCK / this.#rows +
      (familyOf(recipe).isSimple ? MIN_GAIN.simple : MIN_GAIN.other) +
      priceOf(withCrosses(size, recipe, this.#problem), this.#problem);
    return members.reduce((sum, member) => sum + chargeFor(member), 0);
  }

  #cheapest(ensembles: readonly Ensemble[]): Ensemble {
    const cost = (ensemble: Ensemble): number => ensemble.loss * (1 + this.charge(ensemble));
    return ensembles.reduce((best, next) => (cost(next) < cost(best) ? next : best));
  }

  #weigh(members: readonly Trial[]): Ensemble {
    const inputs = members.flatMap((trial) => this.#inputs.get(trial) ?? []);
    const { weights, intercepts, loss } = this.#weigher(inputs.map(({ values }) => values));
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    return {
      members,
      weights: weights.map((weight, at) => weight * inputs[at].factor),
      shares: members.length === 1 ? [1] : weights.map((weight) => weight / total),
      intercepts,
      loss,
    };
  }

  #pruned(members: readonly Trial[]): Ensemble {
    if (members.length === 1) return this.alone(members[0]);
    const ensemble = this.#weigh(members);
    const least = Math.min(...ensemble.weights);
    return least < MIN_WEIGHT ? this.#pruned(members.toSpliced(ensemble.weights.indexOf(least), 1)) : ensemble;
  }
}
