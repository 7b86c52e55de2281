import type { Params, Stage, Task } from '@autopipe/core';
import { createStage } from '@autopipe/core/internal';
import type { Needs } from '../columns/preparation.js';
import { boosting } from './boosting.js';
import type { LearnerFamily, LearnerName, Recipe } from './family.js';
import { forest } from './forest.js';
import { linear } from './linear.js';
import { neural } from './neural.js';
import { tree } from './tree.js';

export type { LearnerFamily, LearnerName, Recipe, Shape } from './family.js';

/** The cheapest to fit first. */
export const families: Readonly<Record<LearnerName, LearnerFamily>> = { linear, tree, forest, gbt: boosting, neural };

export const learnerNames = Object.keys(families) as LearnerName[];

/** The order in which a search takes them: the likeliest to win first, for a budget that ends early. */
export const searchOrder: readonly LearnerFamily[] = [boosting, linear, forest, neural, tree];

/** Who is trusted without a search: a line on very few rows, and otherwise boosting. */
export const fallbackFamilies = { fewRows: linear, otherwise: boosting };

export const familyOf = ({ model }: Pick<Recipe, 'model'>): LearnerFamily => families[model];

export const needsOf = (recipe: Recipe): Needs => ({ ...familyOf(recipe).needs, ...recipe.needs });

export function learnerStage(model: LearnerName, task: Task, params: Params, id: string): Stage {
  const { regressor, classifier } = families[model].stages;
  return createStage((task === 'regression' ? regressor : classifier).definition, params, id);
}
