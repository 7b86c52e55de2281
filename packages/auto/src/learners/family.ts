// What the search needs to know about a kind of learner. It asks a family for all of this, and never for its name.
import type { Params, StageKind, Task } from '@autopipe/core';
import type { FittedStage, Random } from '@autopipe/core/internal';
import type { ObjectiveName } from '@autopipe/learn/internal';
import type { Needs } from '../columns/preparation.js';
import type { Predictions, Problem } from '../search/problem.js';

export type LearnerName = 'linear' | 'tree' | 'forest' | 'gbt' | 'neural';

/** A learner with its params and the preparation that it gets. It is plain data, which can cross a thread. */
export interface Recipe {
  /** Unique within a search, and shown to people. */
  readonly name: string;
  readonly model: LearnerName;
  readonly params: Params;
  /**
   * When a search over all families tries it. `first` and `later` are in the first round, in that order, for a budget
   * that ends early. `close` is in the second, if its family has done well. Without this, only when its family is named.
   */
  readonly tried?: 'first' | 'later' | 'close';
  /** Set when it has fewer steps than would be best, for lack of time. */
  readonly isCutShort?: boolean;
  /** The params that the user set, which nothing may change. */
  readonly pinned?: readonly string[];
  /** The param that is still to be chosen on validation folds: one of `values`, or else by early stopping. */
  readonly tune?: {
    readonly param: string;
    readonly values?: readonly number[];
    /** How many of `values` in a row may be no better than the best, before the rest are passed over. */
    readonly patience?: number;
  };
  /** Where its features are prepared otherwise than its family's. */
  readonly needs?: Partial<Needs>;
  /** Read nothing but the time that this feature counts. */
  readonly timeAxis?: string;
  /** Learn ln(target + logShift) in place of the target. */
  readonly logShift?: number;
  /** A linear model that is fitted first, so that this learner only has to learn what it leaves. */
  readonly base?: Recipe;
}

/** What recipes are scaled to. */
export interface Shape {
  readonly problem: Problem;
  /** The labels of one fold's training rows. */
  readonly label: Float64Array;
}

/** One fold, prepared for one recipe. */
export interface PreparedFold {
  /** How many slots its vector of features has. */
  readonly slots: number;
  /** Fits the recipe's learner with these params changed. `stopsEarly` shows it the validation rows' loss. */
  fit(changes?: Params, stopsEarly?: boolean): Promise<FittedStage>;
  /** What the recipe predicts for the validation rows, with this as its learner. */
  predict(learner: FittedStage): Predictions;
  /** What its lasso predicts at each of these falling penalties, each fit starting from the one before. */
  penaltyPath(regParams: readonly number[]): Promise<Iterable<Predictions>>;
  loss(predictions: Predictions): number;
}

/** How a recipe did on one fold, along the param that it tunes. */
export interface TuningCurve {
  /** The validation loss at each value of the param. Empty when the recipe tunes nothing. */
  readonly losses: ArrayLike<number>;
  /** Predictions at some of those values, by their place. */
  readonly predictions: readonly (readonly [place: number, predictions: Predictions])[];
  /** Of the learner that made the last of those predictions. */
  readonly size: Size;
}

/** What a fitted learner costs its users. Both are counted and not timed, so that a seed always gives the same model. */
export interface Size {
  /** Bytes in the model file, in units of a tree's node. */
  readonly nodes: number;
  /** The time to score a row, in units of one step down a tree. */
  readonly visits: number;
}

/** From the fold that a recipe was tuned on to the rows that it is fitted on for good. */
export interface Growth {
  readonly problem: Problem;
  /** How many times a fold's rows there are. */
  readonly factor: number;
  /** Whether that is so many that the fold's number of rounds says too little, and must be found afresh. */
  readonly isFar: boolean;
  /** What its size on the fold costs, as a share of the loss ÷ its share of the blend. */
  readonly price: number;
  /** Rows × features × trees that one fit may take. */
  readonly maxWork: number;
}

/** A fit's time goes with its steps: rounds of boosting, or trees of a forest. */
export interface Steps {
  /** The param that counts them. */
  readonly param: string;
  /** What one is called. */
  readonly noun: string;
  /** Below this many, a short budget should rather give up rows than steps. */
  readonly fewest: number;
  /** Whether each makes the model larger. */
  readonly addsToSize: boolean;
  /** The same work in `factor` times as many steps. */
  pace(recipe: Recipe, factor: number): Recipe;
}

export interface LearnerFamily {
  readonly name: LearnerName;
  /** What it is called in a sentence. */
  readonly spoken: string;
  readonly stages: Readonly<Record<'regressor' | 'classifier', StageKind>>;
  /** How its features are prepared. */
  readonly needs: Needs;
  /** What its learners can minimise. */
  readonly objectives: readonly ObjectiveName[];
  /** Whether they take the param `monotone`. */
  readonly canBeMonotone: boolean;
  /** Whether they gain from arithmetic on columns and from crosses of categories. */
  readonly takesCombinations: boolean;
  /** Whether it gives a training row that row's own label, and still does fairly well on new rows. */
  readonly recallsRows?: boolean;
  /** Whether people can read its model at a glance, which wins it a close contest. */
  readonly isSimple: boolean;
  /** What a blend adds to its probabilities before it takes their logarithms. */
  readonly smoothing: number;
  /** Whether it can give a class a probability of 0, which a model must never do. */
  readonly givesZeros: boolean;
  /** Whether it can read the problem's features. */
  suits(problem: Problem): boolean;
  /** The most promising first. `tuned` are its recipes of the first round, for those that depend on how they went. */
  recipes(shape: Shape, tuned?: readonly Recipe[]): Recipe[];
  /** Params that are quick to fit and hard to overfit, for when there are no rows or no time to choose better ones. */
  fallback(shape: Shape): Params;
  /** Fits a recipe on a fold, at each value of what it tunes. */
  tune(recipe: Recipe, fold: PreparedFold): Promise<TuningCurve>;
  /** The params that, when the user sets one, leave nothing to tune. */
  readonly tunedParams: readonly string[];
  /** The recipe for a user who asks for a small model. */
  shrink(recipe: Recipe, shape: Shape): Recipe;
  /** Whether it is too large to be a small model, or a large table's only member, unless the user names it. */
  readonly isBulky: boolean;
  /** The recipe for more rows than it was tuned on. */
  scale(recipe: Recipe, growth: Growth): Recipe;
  /** Absent when a fit is one step. */
  readonly steps?: Steps;
  /** A recipe drawn at random near this one, for a generous budget. Absent when tuning leaves nothing to find. */
  vary?(recipe: Recipe, shape: Shape, random: Random): Recipe;
  /** Absent when Spark has no such learner. */
  readonly spark?: {
    readonly tasks: readonly Task[];
    recipes(rows: number): Params[];
  };
}
