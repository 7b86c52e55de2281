// The ways of tuning a recipe on a fold.
import type { FittedStage } from '@autopipe/core/internal';
import type { Predictions } from '../search/problem.js';
import type { PreparedFold, Recipe, Size, TuningCurve } from './family.js';
import { withoutParams, withParams } from './params.js';

export async function fitOnce(fold: PreparedFold, sizeOf: (learner: FittedStage) => Size): Promise<TuningCurve> {
  const learner = await fold.fit();
  return { losses: [], predictions: [[0, fold.predict(learner)]], size: sizeOf(learner) };
}

/** The predictions at each of a param's values. A fit is made only when it is asked for. */
export async function* fitsAt(
  fold: PreparedFold,
  param: string,
  values: readonly number[],
): AsyncGenerator<Predictions> {
  for (const value of values) yield fold.predict(await fold.fit({ [param]: value }));
}

/** Follows a path from the strongest penalty to the weakest, until the loss has turned. */
export async function alongPath(
  fold: PreparedFold,
  path: Iterable<Predictions> | AsyncIterable<Predictions>,
  { size, patience = Infinity }: { size: Size; patience?: number },
): Promise<TuningCurve> {
  const predictions: Predictions[] = [];
  const losses: number[] = [];
  for await (const made of path) {
    predictions.push(made);
    losses.push(fold.loss(made));
    if (losses.length - 1 - losses.lastIndexOf(Math.min(...losses)) >= patience) break;
  }
  return { losses, predictions: [...predictions.entries()], size };
}

/** Fits once, and lets the learner stop at its best step. */
export async function byEarlyStopping(
  fold: PreparedFold,
  sizeOf: (learner: FittedStage) => Size,
): Promise<TuningCurve> {
  const learner = await fold.fit({}, true);
  const { validationLoss: losses = new Float64Array() } = learner.fitted.state as { validationLoss?: Float64Array };
  const place = losses.reduce((best, loss, at) => (loss < losses[best] ? at : best), 0);
  return { losses, predictions: [[place, fold.predict(learner)]], size: sizeOf(learner) };
}

/** The recipe with what it tunes fixed at this place on its curve. */
export function fixedAt({ tune, ...recipe }: Recipe, place: number): Recipe {
  if (!tune) return recipe;
  if (tune.values) return withParams(recipe, { [tune.param]: tune.values[place] });
  return withParams(withoutParams(recipe, 'patience'), { [tune.param]: place + 1 });
}
