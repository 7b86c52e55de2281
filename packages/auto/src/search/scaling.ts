// Scales a recipe from the rows that it was tuned on to the rows that it is to be fitted on.
import type { Trial } from './mixing.js';
import { outputCount, type Problem, type Recipe } from './recipe.js';

/** Members are given smaller steps or more trees only up to their share, by weight, of this many nodes. */
export const maxNodes = ({ rows }: Problem): number => Math.min(250_000, 20_000 + 30 * rows);
/** With this many times a fold's rows, the fold's number of rounds says too little, and is found afresh. */
export const FAR_LARGER = 3;
/** Rows × features × trees for one fit of a large table. */
const MAX_WORK = 1.3e10;
const WATCHED_ROWS = 20_000;

export const isPinned = ({ pinned }: Recipe, ...params: string[]): boolean =>
  params.some((name) => pinned?.includes(name));
export const withParams = (recipe: Recipe, params: Recipe['params']): Recipe => ({
  ...recipe,
  params: { ...recipe.params, ...params },
});
const numberOf = (recipe: Recipe, param: string): number => Number(recipe.params[param]);

/** The same distance in `factor` times as many steps, or `factor` times as many trees in a forest. */
export function paced(recipe: Recipe, factor: number): Recipe {
  if (recipe.model === 'forest' && !isPinned(recipe, 'numTrees')) {
    return withParams(recipe, { numTrees: Math.ceil(numberOf(recipe, 'numTrees') * factor) });
  }
  if (recipe.model !== 'gbt' || isPinned(recipe, 'maxIter', 'stepSize')) return recipe;
  const stepSize = Number(Math.min(0.3, numberOf(recipe, 'stepSize') / factor).toPrecision(3));
  return withParams(recipe, { stepSize, maxIter: Math.ceil(numberOf(recipe, 'maxIter') * factor) });
}

/** The recipe for `growth` times the rows that it was tuned on. */
export function grown({ recipe, nodes }: Trial, problem: Problem, growth: number, allowed: number): Recipe {
  if (recipe.model === 'linear' || recipe.model === 'tree') return recipe;
  if (recipe.model === 'forest') return paced(recipe, Math.max(0.8, Math.min(3, allowed / (nodes * growth))));
  if (isPinned(recipe, 'maxIter', 'validationFraction')) return recipe;
  // A far larger table gets larger trees too, which leaves less for further rounds to do.
  const rounds = numberOf(recipe, 'maxIter') * growth ** (growth < FAR_LARGER ? 0.3 : 0.1);
  if (growth < FAR_LARGER) {
    return paced(
      withParams(recipe, { maxIter: Math.ceil(rounds) }),
      Math.max(1, Math.min(2.5, allowed / (nodes * growth ** 0.3))),
    );
  }
  const affordable = Math.max(100, MAX_WORK / (problem.rows * problem.features.length * outputCount(problem)));
  const maxLeaves = Math.min(255, Math.round(numberOf(recipe, 'maxLeaves') * growth ** 0.2));
  const larger = withParams(recipe, {
    maxIter: Math.ceil(1.5 * rounds),
    ...(!isPinned(recipe, 'maxLeaves') && { maxLeaves }),
  });
  const validationFraction = Math.min(0.1, WATCHED_ROWS / problem.rows);
  const slowed = paced(larger, Math.min(1.5, affordable / (1.5 * rounds)));
  return withParams(slowed, {
    maxIter: Math.ceil(Math.min(numberOf(slowed, 'maxIter'), affordable)),
    validationFraction,
    patience: 50,
  });
}
