// The recipes that are fitted without a search.
import type { Params } from '@autopipe/core';
import { fallbackFamilies, families, type LearnerName, type Recipe, type Shape } from '../../learners/index.js';

/** With fewer rows, trees that nothing has validated are likelier to do harm than good. */
const FEW_ROWS = 300;

/** The named learner with exactly the params given and its own defaults. */
export const givenRecipe = (model: LearnerName, params: Params): Recipe => ({
  name: model,
  model,
  params,
  pinned: Object.keys(params),
  basis: { outliers: 'keep', segments: 1, withScaling: false },
});

/** For when there are no rows or no time to choose a better one. */
export function fallbackRecipe(model: LearnerName | undefined, shape: Shape): Recipe {
  const { fewRows, otherwise } = fallbackFamilies;
  const usual = shape.label.length < FEW_ROWS && fewRows.suits(shape.problem) ? fewRows : otherwise;
  const family = model ? families[model] : usual;
  return {
    name: family.name,
    model: family.name,
    params: family.fallback(shape),
    basis: { outliers: 'fence', segments: 1 },
  };
}
