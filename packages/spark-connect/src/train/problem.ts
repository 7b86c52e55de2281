// From the data to all that is settled before a learner is fitted: the target, the parts, the profile and the plan.
import type { TrainingRecord } from '@autopipe/auto';
import { pipelineTask, type Settings } from '@autopipe/auto/internal';
import { AutopipeError, type Notice } from '@autopipe/core';
import { counted } from '@autopipe/core/internal';
import type { Profile } from '@autopipe/profile';
import { assembleProfile, TOP_VALUES } from '@autopipe/profile/internal';
import { withVectorSizes } from '../fit/fitter.js';
import { cutParts, requireFolds, type Parts } from '../fit/parts.js';
import { fieldNamed } from '../fit/search.js';
import { summarize } from '../profile/summarize.js';
import { countRows, rowsOf, type Table } from '../table/schema.js';
import type { Session } from '../transport/session.js';
import { levelLimit } from './features.js';
import { automaticPlan, pipelinePlan, type Plan } from './plans.js';
import { readTarget, type Target } from './target.js';

export interface Problem extends Parts {
  readonly settings: Settings;
  /** With the rows that lack a target. */
  readonly totalRows: number;
  readonly target: Target;
  readonly validation: TrainingRecord['validation'];
  /** Of the training rows. */
  readonly profile: Profile;
  readonly plan: Plan;
  readonly alerts: readonly Notice[];
}

const DEFAULT_FOLDS = 3;
const DEFAULT_HOLDOUT = 0.2;
const MAX_HOLDOUT_ROWS = 50_000;
const MIN_ROWS_TO_HOLD_OUT = 30;
const FEW_HELD_OUT = 50;
/** Classes of this many rows come out evenly by chance, which spares the cluster a shuffle. */
const LARGE_CLASS = 100_000;

function holdoutAlerts({ heldRows }: Parts, rows: number, { holdout }: Settings): Notice[] {
  if (holdout === 0 || heldRows >= FEW_HELD_OUT) return [];
  const message =
    heldRows === 0
      ? `With only ${counted(rows, 'row')}, none are held out, so the model is untested.`
      : `The holdout has only ${counted(heldRows, 'row')}, so its score is rough.`;
  return [{ code: 'few-rows', message }];
}

export async function poseProblem(session: Session, table: Table, settings: Settings): Promise<Problem> {
  const { fields } = table;
  const { pipeline, seed } = settings;
  session.step('Looking at the target');
  const totalRows = await countRows(session, table.view);
  if (totalRows === 0) throw new AutopipeError('no-rows', 'The table has no rows to train on.');
  const target = await readTarget(
    session,
    table,
    totalRows,
    settings,
    pipeline ? pipelineTask(pipeline, settings) : settings.task,
  );
  const given = pipeline && pipelinePlan(settings, target, fields, pipeline);

  session.step('Splitting the rows');
  const { rows } = target;
  const [time, group] = [settings.time, settings.group].map((name) => fieldNamed(fields, name));
  const strata = target.classes.some(({ count }) => count < LARGE_CLASS) ? target.field : undefined;
  const holdout =
    settings.holdout ?? (rows < MIN_ROWS_TO_HOLD_OUT ? 0 : Math.min(DEFAULT_HOLDOUT, MAX_HOLDOUT_ROWS / rows));
  const cutting = { rows, holdout, folds: settings.folds ?? DEFAULT_FOLDS, seed, time, group, strata };
  const parts = await cutParts(session, `(SELECT * FROM ${table.view} WHERE ${target.condition})`, cutting);
  requireFolds(parts, settings.folds ?? 0, 'folds');
  const method = time ? 'time' : group ? 'grouped' : strata ? 'stratified' : 'random';

  session.step('Looking at the columns');
  const training = { view: `(SELECT * FROM ${parts.view} WHERE ${parts.holdout?.train ?? 'true'})`, fields };
  const summary = await summarize(session, training, rows - parts.heldRows, ({ type }) =>
    type === 'string' ? Math.max(TOP_VALUES, levelLimit(settings)) : TOP_VALUES,
  );
  const profile = assembleProfile(summary);
  const plan = given ?? automaticPlan(settings, target, fields, profile, summary.columns);
  const labelled = plan.label
    ? await session.view({ withColumns: { input: rowsOf(parts.view), aliases: [plan.label.alias] } })
    : parts.view;
  return {
    ...parts,
    view: await withVectorSizes(session, { view: labelled, fields }),
    ...{ settings, totalRows, target, profile, plan },
    validation: { method, folds: parts.folds.length, column: (time ?? group)?.name },
    alerts: [...target.alerts, ...holdoutAlerts(parts, rows, settings), ...plan.alerts],
  };
}
