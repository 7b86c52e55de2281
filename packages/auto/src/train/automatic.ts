// Training without a pipeline of the user's: columns, search, and the final fits.
import type { Model, Notice } from '@autopipe/core';
import { counted, type FittedStage } from '@autopipe/core/internal';
import type { Profile } from '@autopipe/profile';
import { chooseFeatures, treatmentOf } from '../columns/features.js';
import type { ColumnTreatment, TrainingRecord } from '../report/types.js';
import { inWords, percent } from '../report/wording.js';
import { sampleRows } from '../search/arena.js';
import type { Deadline } from '../search/deadline.js';
import { fitRecipe } from '../search/fitting.js';
import { headStage } from '../search/head.js';
import { learnerStage } from '../search/learners.js';
import type { Problem, Recipe } from '../search/recipe.js';
import { refit } from '../search/refit.js';
import { cautiousPlan, givenPlan, searchedPlan, withGivenThresholds, type Plan } from './plans.js';
import { modelFrom, problemOf, workFrame } from './problem.js';
import { fitOptions, type Table, type Trained } from './table.js';

/** The model that a budget can always fall back on is fitted on at most this many cells. */
const FALLBACK_CELLS = 30_000;
/** About what that takes on an ordinary machine. A slower or busier one searches on fewer rows. */
const FALLBACK_SECONDS = 0.12;

function sizeInWords({ model, params }: Recipe): string {
  if (model === 'gbt' && typeof params.maxIter === 'number') return ` (${counted(params.maxIter, 'round')})`;
  return model === 'forest' && typeof params.numTrees === 'number' ? ` (${counted(params.numTrees, 'tree')})` : '';
}

function describe({ head }: Plan, recipes: readonly Recipe[]): TrainingRecord['chosen'] {
  const weights = recipes.length > 1 && head ? head.weights : [1];
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const members = recipes.map(({ model, name, params }, at) => ({ model, name, params, weight: weights[at] }));
  if (recipes.length === 1) return { description: recipes[0].name + sizeInWords(recipes[0]), members };
  return {
    description: `a blend of ${inWords(members.map(({ name, weight }) => `${name} (${Math.round((100 * weight) / total)}%)`))}`,
    members,
  };
}

const budgetAlert = (text: string): Notice => ({
  code: 'budget',
  message: `${text} A larger --budget gives a better model.`,
});

type Fitted = Pick<Trained, 'model' | 'tested' | 'chosen' | 'alerts'> & { readonly plan: Plan };

async function searchAndFit(table: Table, problem: Problem, deadline: Deadline): Promise<Fitted> {
  const { settings, split } = table;
  const options = fitOptions(settings);
  const all = workFrame(problem, table.frame, table.target.label);
  const training = split ? workFrame(problem, table.training, table.trainingLabel) : all;
  const modelOf = ({ head, recipes }: Plan, stages: readonly FittedStage[], rows: number): Model =>
    modelFrom(table, problem, head ? [...stages, headStage(problem, recipes, head)] : stages, rows);

  const cautious = cautiousPlan(table, problem);
  const fewRows = deadline.isSet
    ? training.take(
        sampleRows(training.numRows, Math.max(300, Math.floor(FALLBACK_CELLS / training.names.length)), options.seed),
      )
    : undefined;
  const started = performance.now();
  const fallback =
    fewRows &&
    modelOf(
      cautious,
      await fitRecipe(problem, cautious.recipes[0], fewRows, { ...options, threads: 1 }),
      fewRows.numRows,
    );

  const slowness = Math.max(1, (performance.now() - started) / 1000 / FALLBACK_SECONDS);

  const given = settings.model === 'auto' ? undefined : givenPlan(problem, settings.model, settings.params);
  const searched =
    settings.folds === 0 ? undefined : await searchedPlan(table, problem, training, { deadline, slowness });
  const plan = withGivenThresholds(searched ?? given ?? cautious, settings.params);
  const frames = split && !plan.fitsOnce ? [training, all] : [training];
  const { fits, recipes } = await refit(problem, plan, frames, options, deadline);
  const [tested, final] = split ? fits : [undefined, fits[0]];
  const stages = final ?? tested;
  if (!stages) {
    if (!fallback) throw new Error('A fit without a deadline cannot run out of time.');
    const alert = budgetAlert(
      `The budget left time only for a simple model with params of its own, fitted on ${counted(fewRows.numRows, 'row')}.`,
    );
    const { candidates, folds, searchedRows } = plan;
    return {
      plan: { ...cautious, candidates, folds, searchedRows },
      model: fallback,
      tested: split && fallback,
      chosen: describe(cautious, cautious.recipes),
      alerts: [alert],
    };
  }
  const rowsOf = (count: number): number => Math.ceil(plan.share * count);
  const alerts = [
    ...(deadline.isSet && !searched && settings.folds !== 0
      ? [budgetAlert('The budget left no time to compare candidates.')]
      : []),
    ...(plan.share < 1 ? [budgetAlert(`The budget left time to fit only ${percent(plan.share)} of the rows.`)] : []),
    ...(split && !tested ? [budgetAlert('The budget left no time to test the model on held-out rows.')] : []),
    ...(final || plan.share < 1
      ? []
      : [budgetAlert('The budget left no time to fit the model again with the held-out rows.')]),
  ];
  const model = modelOf(plan, stages, rowsOf(final ? all.numRows : training.numRows));
  return {
    plan,
    model,
    tested: tested && modelOf(plan, tested, rowsOf(training.numRows)),
    chosen: describe(plan, recipes),
    alerts,
  };
}

/** `profile` is that of the training rows. */
export async function trainAutomatically(table: Table, profile: Profile, deadline: Deadline): Promise<Trained> {
  const { settings, target } = table;
  // A wrong param fails now, and not after the search has begun.
  if (settings.model !== 'auto') learnerStage(settings.model, target.task, settings.params, settings.model);
  const { features, dropped } = chooseFeatures(table.training, profile, settings);
  const { plan, ...fitted } = await searchAndFit(table, problemOf(table, features, dropped), deadline);

  const featureByName = new Map(features.map((one) => [one.name, one]));
  const reasonByName = new Map(dropped.map((one) => [one.column, one]));
  const columns = profile.columns.map((one): ColumnTreatment => {
    const feature = featureByName.get(one.name);
    const reason = reasonByName.get(one.name);
    if (feature) return treatmentOf(feature, one);
    return {
      column: one.name,
      type: one.origType,
      role: reason ? 'dropped' : 'target',
      message: reason?.message ?? 'The column to predict.',
    };
  });
  const { candidates, outOfFold, folds, searchedRows, tunedFor } = plan;
  return { ...fitted, columns, dropped, candidates, outOfFold, folds, searchedRows, tunedFor };
}
