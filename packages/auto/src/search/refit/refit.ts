// The refit step: from what the search chose to a model, and its twin that has not seen the holdout.
import type { Model, Notice } from '@autopipe/core';
import { counted, inWords, option, percent, phrase, worded, type FittedStage } from '@autopipe/core/internal';
import { familyOf, type Recipe } from '../../learners/index.js';
import type { TrainingRecord } from '../../report/types.js';
import { fitOptions, type Table, type Trained } from '../../train/table.js';
import { headStage } from '../blending/head.js';
import type { Deadline } from '../deadline.js';
import { workFrame } from '../from-table.js';
import type { SearchResult, Selection, Validated } from '../search.js';
import { fitMembers } from './fits.js';
import { modelFrom } from './model.js';

export type Refitted = Pick<Trained, 'model' | 'tested' | 'chosen' | 'alerts' | 'tunedFor'> & Validated;

const NOTHING_VALIDATED: Validated = { candidates: [], folds: 0, searchedRows: 0 };

function withSize(recipe: Recipe): string {
  const { steps } = familyOf(recipe);
  const count = steps && recipe.params[steps.param];
  return steps && typeof count === 'number' ? `${recipe.name} (${counted(count, steps.noun)})` : recipe.name;
}

function describe({ head }: Selection, recipes: readonly Recipe[]): TrainingRecord['chosen'] {
  const weights = recipes.length > 1 && head ? head.weights : [1];
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const members = recipes.map(({ model, name, params }, at) => ({ model, name, params, weight: weights[at] }));
  if (recipes.length === 1) return { description: withSize(recipes[0]), members };
  const shares = members.map(({ name, weight }) => `${name} (${Math.round((100 * weight) / total)}%)`);
  return { description: `a blend of ${inWords(shares)}`, members };
}

const budgetAlert = (text: string): Notice => ({
  code: 'budget',
  ...worded(phrase`The budget left ${text}. A larger ${option('budget')} gives a better model.`),
});

/** Fits what the search chose: on the training rows for the holdout to test, and then on all rows. */
export async function refitModel(table: Table, found: SearchResult, deadline: Deadline): Promise<Refitted> {
  const { settings, split } = table;
  const { problem, training, selection, fallback, validated = NOTHING_VALIDATED } = found;
  const modelOf = ({ head, recipes }: Selection, stages: readonly FittedStage[], rows: number): Model =>
    modelFrom(table, problem, head ? [...stages, headStage(problem, recipes, head)] : stages, rows);

  const frames = [training];
  if (split && !selection.fitsOnce) frames.push(workFrame(problem, table.frame, table.target.label));
  const { fits, recipes } = await fitMembers(problem, selection, frames, fitOptions(settings), deadline);
  const tested = split && fits[0];
  const final = split ? fits.at(1) : fits[0];
  const stages = final ?? tested;
  if (!stages) {
    if (!fallback) throw new Error('A fit without a deadline cannot run out of time.');
    const model = modelOf(fallback.selection, fallback.stages, fallback.rows);
    const rows = counted(fallback.rows, 'row');
    return {
      ...validated,
      outOfFold: undefined,
      outOfFoldRows: undefined,
      model,
      tested: split && model,
      chosen: describe(fallback.selection, fallback.selection.recipes),
      alerts: [budgetAlert(`time only for a simple model with params of its own, fitted on ${rows}`)],
    };
  }

  const { share } = selection;
  const shortfalls: string[] = [];
  if (deadline.isSet && !found.validated && settings.folds !== 0) shortfalls.push('no time to compare candidates');
  if (share < 1) shortfalls.push(`time to fit only ${percent(share)} of the rows`);
  if (split && !tested) shortfalls.push('no time to test the model on held-out rows');
  if (!final && share === 1) shortfalls.push('no time to fit the model again with the held-out rows');
  return {
    ...validated,
    model: modelOf(selection, stages, Math.ceil(share * (final ? problem.rows : training.numRows))),
    tested: tested && modelOf(selection, tested, Math.ceil(share * training.numRows)),
    chosen: describe(selection, recipes),
    tunedFor: selection.tunedFor,
    alerts: shortfalls.map(budgetAlert),
  };
}
