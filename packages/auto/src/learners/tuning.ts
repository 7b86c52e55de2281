// The ways of tuning a recipe on a fold.
import type { FittedStage } from '@autopipe/core/internal';
import type { Predictions } from '../search/problem.js';
import type { PreparedFold, Recipe, TuningCurve } from './family.js';
import { withoutParams, withParams } from './params.js';

export async function fitOnce(fold: PreparedFold, nodesOf: (learner: FittedStage) => number): Promise<TuningCurve> {
  const learner = await fold.fit();
  return { losses: [], predictions: [[0, fold.predict(learner)]], nodes: nodesOf(learner) };
}

export async function tryValues(fold: PreparedFold, param: string, values: readonly number[]): Promise<TuningCurve> {
  const all: Predictions[] = [];
  for (const value of values) all.push(fold.predict(await fold.fit({ [param]: value })));
  return { losses: all.map((made) => fold.loss(made)), predictions: [...all.entries()], nodes: 0 };
}

/** The recipe with what it tunes fixed at this place on its curve. */
export function fixedAt({ tune, ...recipe }: Recipe, place: number): Recipe {
  if (!tune) return recipe;
  if (tune.values) return withParams(recipe, { [tune.param]: tune.values[place] });
  return withParams(withoutParams(recipe, 'patience'), { [tune.param]: place + 1 });
}
