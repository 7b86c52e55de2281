// Which recipes a search starts with, as the user's options leave them.
import { AutopipeError, type Params } from '@autopipe/core';
import { inWords, option, phrase } from '@autopipe/core/internal';
import { prepare } from '../../columns/preparation.js';
import {
  families,
  familyOf,
  needsOf,
  searchOrder,
  type LearnerName,
  type Recipe,
  type Shape,
} from '../../learners/index.js';
import { trendLine } from '../../learners/linear.js';
import { canServe, objectiveFor, withObjective } from '../../learners/objectives.js';
import { withoutParams, withParams } from '../../learners/params.js';
import type { Problem } from '../problem.js';

/** What the user asks of the model. */
export interface Wanted {
  /** The only learner to try, with the params that the user set. */
  readonly model?: LearnerName;
  readonly params: Params;
  /** Whether the model must have one member. */
  readonly single: boolean;
  readonly small: boolean;
}

/** Throws if the named family cannot do what else the user asks for. */
export function checkFamily(model: LearnerName, problem: Problem): void {
  const family = families[model];
  if (canServe(family, problem)) return;
  const lack =
    problem.monotone && !family.canBeMonotone ? 'be held monotone' : `minimise the ${problem.objective.name} objective`;
  const able = searchOrder.filter((other) => canServe(other, problem)).map(({ name }) => name);
  const message = phrase`${option('model', model)} cannot ${lack}. Leave it out, or name one that can: ${inWords(able)}.`;
  throw new AutopipeError('bad-param', message, { param: 'model' });
}

/**
 * The recipe on top of the table's trend, if it has one. Trees are flat beyond the last training row, and random
 * folds cannot see that, so this is not left to the contest.
 */
function onTrend(recipe: Recipe, problem: Problem): Recipe {
  if (problem.trend === undefined || recipe.base || objectiveFor(problem, recipe).link !== 'identity') return recipe;
  return { ...recipe, name: `${recipe.name} on a trend`, base: trendLine(problem.trend, recipe) };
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
  const { problem } = shape;
  const all = recipes.map((recipe) => {
    const family = familyOf(recipe);
    const sized = small ? family.shrink(recipe, shape) : recipe;
    return onTrend(pinned(withObjective(sized, family, problem), params), problem);
  });
  const keys = all.map((recipe) =>
    JSON.stringify({ ...recipe, name: '', tried: '', needs: prepare(problem, needsOf(recipe)).columns }),
  );
  return all.filter((_, at) => keys.indexOf(keys[at]) === at);
}

/** The recipes of all families that are tried at this point of a search. */
export function recipesTried(
  when: Recipe['tried'],
  { small, single }: Wanted,
  shape: Shape,
  tuned: readonly Recipe[] = [],
): Recipe[] {
  const { problem } = shape;
  return searchOrder
    .filter((family) => family.suits(problem) && canServe(family, problem) && !(single && family.isBulky))
    .flatMap((family) =>
      family.recipes(
        shape,
        tuned.filter((recipe) => familyOf(recipe) === family),
      ),
    )
    .filter(({ tried, base }) => tried === when && !(small && base));
}

export function portfolio(wanted: Wanted, shape: Shape): Recipe[] {
  if (wanted.model) {
    // The user's params may name a loss, or suit only the usual one.
    const hasParams = Object.keys(wanted.params).length > 0;
    return families[wanted.model]
      .recipes(shape)
      .filter(({ base, params }) => !base && !(hasParams && params.objective));
  }
  return [...recipesTried('first', wanted, shape), ...recipesTried('later', wanted, shape)];
}
