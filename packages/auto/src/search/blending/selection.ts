// Chooses a blend's members and weights from out-of-fold predictions.
import { familyOf, type Recipe } from '../../learners/index.js';
import type { Predictions } from '../problem.js';
import type { CrossValidation } from '../validation/folds.js';
import { rowInfluence, weighClasses, weighValues, type Weights } from './weights.js';

/** A recipe with its predictions on the first few folds. */
export interface Trial {
  readonly recipe: Recipe;
  /** The recipe before anything was tuned. */
  readonly origin: Recipe;
  readonly folds: readonly Predictions[];
  /** Of one fold's model, and of fitting it. */
  readonly nodes: number;
  readonly seconds: number;
}

export interface Ensemble extends Weights {
  readonly members: readonly Trial[];
}

const MAX_MEMBERS = 4;
const MIN_WEIGHT = 0.03;
/** A member must lower the loss by this share to be worth its time, and by as much again for each of so many nodes. */
const MIN_GAIN = 0.0008;
const NODES_PER_GAIN = 25_000;
/** More rows times classes than this add time and no precision. */
const MAX_CELLS = 250_000;

export const commonFolds = (trials: readonly Trial[]): number => Math.min(...trials.map(({ folds }) => folds.length));

export function joinArrays(parts: readonly Float64Array[]): Float64Array {
  const all = new Float64Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
  return all;
}

/** Weighs trials on the folds that all of them have. */
export class EnsembleSelector {
  readonly #cv: CrossValidation;
  readonly #folds: number;
  readonly #label: Float64Array;
  readonly #influence: Float64Array | undefined;
  readonly #inputs = new Map<Trial, Float64Array>();
  readonly #singles = new Map<Trial, Ensemble>();

  constructor(cv: CrossValidation, trials: readonly Trial[]) {
    const folds = commonFolds(trials);
    const rows = MAX_CELLS / Math.max(1, cv.problem.classes.length);
    let used = 0;
    let seen = 0;
    while (used < folds && seen < rows) seen += cv.folds[used++].label.length;
    this.#cv = cv;
    this.#folds = used;
    this.#label = joinArrays(cv.folds.slice(0, used).map((fold) => fold.label));
    const isSquared = cv.problem.task === 'regression' && cv.metric !== 'mae';
    this.#influence = isSquared
      ? rowInfluence(
          trials.map((trial) => this.#inputOf(trial)),
          this.#label,
        )
      : undefined;
  }

  /** One member, calibrated. */
  alone(trial: Trial): Ensemble {
    const ensemble = this.#singles.get(trial) ?? this.weigh([trial]);
    this.#singles.set(trial, ensemble);
    return ensemble;
  }

  weigh(members: readonly Trial[]): Ensemble {
    const { problem, metric } = this.#cv;
    const inputs = members.map((trial) => this.#inputOf(trial));
    // Balancing shifts every class's odds, which the intercepts must be free to undo.
    const weights =
      problem.task === 'regression'
        ? weighValues(inputs, this.#label, { absolute: metric === 'mae', influence: this.#influence })
        : weighClasses(inputs, this.#label, problem.classes.length, problem.balance === 'none' ? 0.1 : 3);
    return { ...weights, members };
  }

  /** Forward selection from the best single member. */
  best(trials: readonly Trial[]): Ensemble {
    let ensemble = trials
      .map((trial) => this.alone(trial))
      .reduce((best, next) => (this.#cost(next) < this.#cost(best) ? next : best));
    for (let step = 0; step < 2 * MAX_MEMBERS && ensemble.members.length < MAX_MEMBERS; step++) {
      const { members } = ensemble;
      const grown = trials
        .filter((trial) => !members.includes(trial))
        .map((trial) => this.#pruned([...members, trial]));
      const next = grown.reduce((best, other) => (this.#cost(other) < this.#cost(best) ? other : best), ensemble);
      if (next === ensemble) break;
      ensemble = next;
    }
    return ensemble;
  }

  /** The loss, with a charge for each member and its size, so that a simpler model wins when it is as good. */
  #cost({ loss, members }: Ensemble): number {
    // Any further weight lowers the loss by about this share on the rows that it is fitted to.
    const luck = 0.5 / this.#label.length;
    const charge = ({ nodes, recipe }: Trial): number =>
      luck + MIN_GAIN * ((familyOf(recipe).isSimple ? 0.5 : 1) + nodes / NODES_PER_GAIN);
    return loss * members.reduce((factor, member) => factor + charge(member), 1);
  }

  #pruned(members: readonly Trial[]): Ensemble {
    if (members.length === 1) return this.alone(members[0]);
    const ensemble = this.weigh(members);
    const least = Math.min(...ensemble.weights);
    return least < MIN_WEIGHT ? this.#pruned(members.toSpliced(ensemble.weights.indexOf(least), 1)) : ensemble;
  }

  #inputOf(trial: Trial): Float64Array {
    const known = this.#inputs.get(trial);
    if (known) return known;
    const outputs = trial.folds[0].map((_, k) => joinArrays(trial.folds.slice(0, this.#folds).map((fold) => fold[k])));
    const smoothing = familyOf(trial.recipe).smoothing;
    const input =
      outputs.length === 1
        ? outputs[0]
        : new Float64Array(outputs.length * this.#label.length).map((_, at) =>
            Math.log(outputs[at % outputs.length][Math.floor(at / outputs.length)] + smoothing),
          );
    this.#inputs.set(trial, input);
    return input;
  }
}
