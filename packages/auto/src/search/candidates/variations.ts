// What a generous budget buys: recipes drawn at random around those that are doing best.
import { seededRandom } from '@autopipe/core/internal';
import { familyOf, type Recipe, type Shape } from '../../learners/index.js';
import { EnsembleSelector } from '../blending/selection.js';
import type { Deadline } from '../deadline.js';
import type { CrossValidation } from '../validation/folds.js';
import { compareRecipes, type Leaderboard } from '../validation/halving.js';
import { asWanted, type Wanted } from './portfolio.js';

/** Larger batches keep more threads busy, and smaller ones learn sooner from what has won. */
const BATCH_SIZE = 4;
/** Beside the ensemble's members, this many of the leaders are varied. */
const LEADERS = 2;
/** A variation takes shorter steps, so a batch needs about this many times its parent's time. */
const SLOWDOWN = 2;

export async function tryVariations(
  cv: CrossValidation,
  start: Leaderboard,
  { wanted, shape, deadline, batches }: { wanted: Wanted; shape: Shape; deadline: Deadline; batches: number },
): Promise<Leaderboard> {
  const random = seededRandom(cv.options.seed);
  let leaderboard = start;
  for (let batch = 0; batch < batches && deadline.secondsLeft > 0; batch++) {
    const { finalists, cut } = leaderboard;
    const variable = [...finalists, ...cut].filter(({ recipe }) => 'vary' in familyOf(recipe));
    const { members } = new EnsembleSelector(cv, finalists).best(finalists);
    const parents = [...members.filter((trial) => variable.includes(trial)), ...variable.slice(0, LEADERS)];
    const slowest = Math.max(...parents.map(({ seconds }) => seconds));
    if (parents.length === 0 || deadline.secondsLeft < SLOWDOWN * slowest * cv.folds.length) break;
    const recipes = Array.from({ length: BATCH_SIZE }, (_, at): Recipe => {
      const { recipe } = parents[random.below(parents.length)];
      const varied = familyOf(recipe).vary?.(recipe, shape, random) ?? recipe;
      return { ...varied, name: `variation ${batch * BATCH_SIZE + at + 1}` };
    });
    leaderboard = await compareRecipes(cv, asWanted(recipes, wanted, shape), deadline, leaderboard);
  }
  return leaderboard;
}
