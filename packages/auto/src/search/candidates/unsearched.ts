// The recipes that are fitted without a search.
import type { Params } from '@autopipe/core';
import { fallbackFamilies, families, type LearnerName, type Recipe, type Shape } from '../../learners/index.js';
import { withObjective } from '../../learners/objectives.js';
import type { Problem } from '../problem.js';

/** With fewer rows, trees that nothing has validated are likelier to do harm than good. */
const FEW_ROWS = 300;
/** Only gaps are filled, so that the coefficients are in the columns' own units. */
const UNCHANGED = { outliers: 'keep', segments: 1, withScaling: false } as const;

/** The named learner with exactly the params given and its own defaults. */
export function givenRecipe(model: LearnerName, params: Params, problem: Problem): Recipe {
  const family = families[model];
  const needs = family.needs.numbers === 'as-is' ? {} : { numbers: UNCHANGED };
  return withObjective({ name: model, model, params, pinned: Object.keys(params), needs }, family, problem);
}

/** For when there are no rows or no time to choose a better one. */
export function fallbackRecipe(model: LearnerName | undefined, shape: Shape): Recipe {
  const { fewRows, otherwise } = fallbackFamilies;
  const { problem, label } = shape;
  const isFewRows =
    label.length < FEW_ROWS && fewRows.suits(problem) && fewRows.objectives.includes(problem.objective.name);
  const usual = isFewRows ? fewRows : otherwise;
  const family = model ? families[model] : usual;
  return withObjective({ name: family.name, model: family.name, params: family.fallback(shape) }, family, problem);
}
