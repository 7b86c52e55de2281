// Which objective a recipe is fitted by.
import { objectiveOf, type Objective, type ObjectiveName } from '@autopipe/learn/internal';
import type { Problem } from '../search/problem.js';
import type { LearnerFamily, Recipe } from './family.js';
import { withParams } from './params.js';

/** What a learner minimises when it is told nothing. */
const usual = { regression: 'squared', binary: 'logistic', multiclass: 'softmax' } as const;

export const USUAL_OBJECTIVES: readonly ObjectiveName[] = Object.values(usual);

export const usualObjective = ({ task }: Pick<Problem, 'task'>): ObjectiveName => usual[task];

export function objectiveFor({ objective }: Problem, recipe?: Recipe): Objective {
  const own = recipe?.params.objective as ObjectiveName | undefined;
  return objectiveOf(own ?? objective.name, objective);
}

/**
 * Whether the family may take part. One that lacks the objective still may where only the metric implies it, since a
 * blend can shift its predictions. A deviance needs them above 0, which no shift ensures.
 */
export function canServe(family: LearnerFamily, problem: Problem): boolean {
  if (problem.monotone && !family.canBeMonotone) return false;
  if (family.objectives.includes(problem.objective.name)) return true;
  return !problem.isObjectiveGiven && objectiveFor(problem).link !== 'exp';
}

/** The recipe, set to minimise the problem's objective if its family can. */
export function withObjective(recipe: Recipe, family: LearnerFamily, { objective }: Problem): Recipe {
  const { name, quantile } = objective;
  if (USUAL_OBJECTIVES.includes(name) || !family.objectives.includes(name)) return recipe;
  const told = withParams(recipe, quantile === undefined ? { objective: name } : { objective: name, quantile });
  return withParams(told, recipe.params);
}
