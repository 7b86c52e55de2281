// The refit step: from what the search chose to a model, and its twin that has not seen the holdout.
import type { Frame, Model, Notice } from '@autopipe/core';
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
import { withTrueTotal } from './totals.js';

export type Refitted = Pick<Trained, 'model' | 'tested' | 'chosen' | 'alerts' | 'tunedFor'> &
  Validated & {
    /** How many rows `model` was fitted on. */
    readonly fittedRows: number;
  };

const NOTHING_VALIDATED: Validated = { candidates: [], folds: 0, searchedRows: 0 };

function withSize(recipe: Recipe): string {
  const { steps } = familyOf(recipe);
  const count = steps && recipe.params[steps.param];
  return steps && typeof count === 'number' ? `${recipe.name} (${counted(count, steps.noun)})` : recipe.name;
}

function describe({ shares }: Selection, recipes: readonly Recipe[]): TrainingRecord['chosen'] {
  const members = recipes.map(({ model, name, params }, at) => ({ model, name, params, weight: shares[at] }));
  if (recipes.length === 1) return { description: withSize(recipes[0]), members };
  const parts = members.map(({ name, weight }) => `${name} (${Math.round(100 * weight)}%)`);
  return { description: `a blend of ${inWords(parts)}`, members };
}

const budgetAlert = (text: string): Notice => ({
  code: 'budget',
  ...worded(phrase`The budget left ${text}. A larger ${option('budget')} gives a better model.`),
});

const cutShortAlert = (): Notice => ({
  code: 'cut-short',
  ...worded(
    phrase`The table is so large that boosting was given fewer rounds than it could have used. To let it run for longer, set ${option('budget')} to the seconds that you can spare.`,
  ),
});

/** Fits what the search chose: on the training rows for the holdout to test, and then on all rows. */
export async function refitModel(table: Table, found: SearchResult, deadline: Deadline): Promise<Refitted> {
  const { settings, split } = table;
  const { problem, training, selection, fallback, validated = NOTHING_VALIDATED } = found;
  const modelOf = (
    { head, recipes }: Selection,
    stages: readonly FittedStage[],
    rows: number,
    frame?: Frame,
  ): Model => {
    if (!head) return modelFrom(table, problem, stages, rows);
    const corrected = frame && found.keepsTotals ? withTrueTotal(problem, { head, recipes, stages }, frame) : head;
    return modelFrom(table, problem, [...stages, headStage(problem, recipes, corrected)], rows);
  };

  const frames = [training];
  if (found.fitsTwice && !selection.fitsOnce)
    frames.push(workFrame(problem, table.frame, { label: table.target.label, weight: table.weight }));
  const { fits, recipes } = await fitMembers(problem, selection, frames, fitOptions(settings), deadline);
  const { share } = selection;
  const rowsIn = (frame: Frame): number => Math.ceil(share * frame.numRows);
  const models = fits.map((stages, at) => stages && modelOf(selection, stages, rowsIn(frames[at]), frames[at]));
  const last = models.findLastIndex((model) => model !== undefined);
  const model = models.at(last);
  if (!model) {
    if (!fallback) throw new Error('A fit without a deadline cannot run out of time.');
    const simple = modelOf(fallback.selection, fallback.stages, fallback.rows);
    const rows = counted(fallback.rows, 'row');
    return {
      ...validated,
      outOfFold: undefined,
      outOfFoldRows: undefined,
      model: simple,
      tested: split && simple,
      fittedRows: fallback.rows,
      chosen: describe(fallback.selection, fallback.selection.recipes),
      alerts: [budgetAlert(`time only for a simple model with params of its own, fitted on ${rows}`)],
    };
  }

  const tested = split && models[0];
  const isCutShort = recipes.some((recipe) => recipe.isCutShort);
  const shortfalls: string[] = [];
  if (deadline.isSet && !found.validated && settings.folds !== 0) shortfalls.push('no time to compare candidates');
  if (share < 1) shortfalls.push(`time to fit only ${percent(share)} of the rows`);
  if (split && !tested) shortfalls.push('no time to test the model on held-out rows');
  if (isCutShort && deadline.isSet) shortfalls.push('time for fewer rounds than the model could have used');
  if (found.fitsTwice && last === 0 && share === 1)
    shortfalls.push('no time to fit the model again with the held-out rows');
  return {
    ...validated,
    model,
    tested,
    fittedRows: rowsIn(frames[last]),
    chosen: describe(selection, recipes),
    tunedFor: selection.tunedFor,
    alerts: [...shortfalls.map(budgetAlert), ...(isCutShort && !deadline.isSet ? [cutShortAlert()] : [])],
  };
}
