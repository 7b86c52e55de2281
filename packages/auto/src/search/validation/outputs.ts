// The names of the columns that a recipe's learner writes.
import type { Recipe } from '../../learners/index.js';
import { added } from '../../columns/feature.js';
import type { Problem } from '../problem.js';

export function outputsOf(
  { names, task }: Problem,
  { name }: Recipe,
): { predictionCol: string; probabilityCol?: string; rawPredictionCol?: string } {
  const predictionCol = added(names, 'prediction', name);
  if (task === 'regression') return { predictionCol };
  return {
    predictionCol,
    probabilityCol: added(names, 'probability', name),
    rawPredictionCol: added(names, 'raw', name),
  };
}

/** The columns that a blend reads for a recipe. */
export function memberColumns(problem: Problem, recipe: Recipe): string[] {
  const { predictionCol, probabilityCol = predictionCol } = outputsOf(problem, recipe);
  return [...(recipe.base ? memberColumns(problem, recipe.base) : []), probabilityCol];
}
