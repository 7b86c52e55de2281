// Which recipes a search starts with, as the user's options leave them.
import type { Params } from '@autopipe/core';
import { families, familyOf, searchOrder, type LearnerName, type Recipe, type Shape } from '../../learners/index.js';
import { withoutParams, withParams } from '../../learners/params.js';

/** What the user asks of the model. */
export interface Wanted {
  /** The only learner to try, with the params that the user set. */
  readonly model?: LearnerName;
  readonly params: Params;
  /** Whether the model must have one member. */
  readonly single: boolean;
  readonly small: boolean;
}

/** The recipe with the user's params in place of its own, and nothing left to tune that they set. */
function pinned(recipe: Recipe, params: Params): Recipe {
  const names = Object.keys(params);
  const isFixed = familyOf(recipe).tunedParams.some((name) => names.includes(name));
  const untuned = isFixed ? { ...withoutParams(recipe, 'patience'), tune: undefined } : recipe;
  return { ...withParams(untuned, params), pinned: names };
}

/** The recipes as the user wants them, less those that this makes the same as another. */
export function asWanted(recipes: readonly Recipe[], { small, params }: Wanted, shape: Shape): Recipe[] {
  const sized = small
    ? recipes.filter(({ base }) => !base).map((recipe) => familyOf(recipe).shrink(recipe, shape))
    : recipes;
  const all = sized.map((recipe) => pinned(recipe, params));
  const keys = all.map((recipe) => JSON.stringify({ ...recipe, name: '', tried: '' }));
  return all.filter((_, at) => keys.indexOf(keys[at]) === at);
}

/** The recipes of all families that are tried at this point of a search. */
export function recipesTried(when: Recipe['tried'], { small }: Wanted, shape: Shape): Recipe[] {
  return searchOrder
    .filter((family) => family.suits(shape.problem) && !(small && family.isBulky))
    .flatMap((family) => family.recipes(shape))
    .filter(({ tried }) => tried === when);
}

export function portfolio(wanted: Wanted, shape: Shape): Recipe[] {
  if (wanted.model) return families[wanted.model].recipes(shape).filter(({ base }) => !base);
  return [...recipesTried('first', wanted, shape), ...recipesTried('later', wanted, shape)];
}
