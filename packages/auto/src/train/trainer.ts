// Training, step by step, on any back end.
import type { Model, Notice, Prediction } from '@autopipe/core';
import { annotateModel, inTurns, withTrainingValues, yieldToEventLoop } from '@autopipe/core/internal';
import type { Profile } from '@autopipe/profile';
import { modelBaseline } from '@autopipe/profile/internal';
import { predictionOf } from '@autopipe/tuning/internal';
import type { CheckResults } from '../checks/check.js';
import { dataChecks, gatherEvidence, runChecks } from '../checks/index.js';
import { addressAlerts } from '../columns/privacy.js';
import { insightsOf } from '../effects/index.js';
import { columnsOf, gridCandidates } from '../pipelines/candidates.js';
import { comparePipelines } from '../pipelines/compare.js';
import { costOf } from '../report/cost.js';
import type { TrainReport } from '../report/types.js';
import { Deadline } from '../search/deadline.js';
import { assess } from './assess.js';
import type { Backend, ChosenColumns } from './backend.js';
import { withDecisions } from './decisions.js';
import type { Settings } from './options.js';
import { holdoutShare } from './partition.js';
import { recordOf, storedRecord } from './record.js';
import type { Setup } from './setup.js';
import { checkLabels, readTarget } from './target.js';

export interface TrainResult<
  Input extends object = object,
  Value extends Prediction['prediction'] = Prediction['prediction'],
> {
  /** Fitted on every row that has a target. On a large table the holdout is so small a share that it stays out. */
  readonly model: Model<Input, Value>;
  readonly report: TrainReport;
  /** Of the training rows, as far as choosing columns needed it: without distributions or duplicates. */
  readonly profile: Profile;
}

/** The share of a budget that fitting may use. The rest is for scoring the holdout and describing the data. */
const FITTING_SHARE = 0.85;
/** Assessing passes over all rows again, and takes about this many times as long as the first look at them did. */
const ASSESSING_TIME = 1.3;

/** With a pipeline of the user's there is no column to choose, and the search is over their grid. */
async function chooseColumns(backend: Backend, { settings, target, table, training }: Setup): Promise<ChosenColumns> {
  if (!settings.pipeline) return table.chooseColumns(training);
  const candidates = gridCandidates(settings.pipeline, backend.fields, settings);
  return {
    ...columnsOf(candidates[0].pipeline, backend.fields, settings),
    alerts: [],
    search: (deadline) => comparePipelines({ table, candidates, target, settings }, deadline),
  };
}

async function checkData({ settings, target, table, training }: Setup, chosen: ChosenColumns): Promise<CheckResults> {
  const featureFreaks = await chosen.freaks?.();
  const freaks = [...table.targetFreaks, ...(featureFreaks ?? [])];
  await yieldToEventLoop();
  const { columns, alerts } = chosen;
  const holdoutWeight = training.weight && (await table.sample('holdout')).weight;
  const { profile } = table;
  const evidence = { settings, target, split: table, freaks, training, holdoutWeight, profile, columns, alerts };
  return runChecks(dataChecks, gatherEvidence(evidence));
}

export async function runTraining(
  backend: Backend,
  settings: Settings,
  started = performance.now(),
): Promise<TrainResult> {
  const elapsed = (): number => (performance.now() - started) / 1000;
  const deadline = new Deadline((settings.budget ?? Infinity) - elapsed());
  const begin = async (step: string): Promise<void> => {
    settings.onProgress?.({ step, done: 0, total: 1 });
    await yieldToEventLoop();
    settings.signal?.throwIfAborted();
  };

  await begin('Looking at the target');
  const target = await readTarget(backend, settings);
  const table = await backend.split(target, holdoutShare(target.rows, settings));
  const training = await table.sample('training');
  checkLabels(target, training.label, settings);
  const setup = { settings, target, table, training };

  await begin('Looking at the columns');
  const columns = await chooseColumns(backend, setup);
  await yieldToEventLoop();

  // The search mostly waits for other threads, so the data is checked meanwhile.
  const fitting = new Deadline(FITTING_SHARE * deadline.secondsLeft - ASSESSING_TIME * elapsed());
  const [selection, checked] = await Promise.all([columns.search(fitting), checkData(setup, columns)]);
  const fitted = await withDecisions(await selection.refit(fitting), setup);

  await begin('Checking the model');
  const assessment = await assess(fitted, setup, checked.isDiscredited, deadline);
  const { evaluation, importances, unseen } = assessment;
  const insights = await insightsOf(fitted.model, {
    target: settings.target,
    rows: training,
    columns: columns.columns,
    importances,
    unseen,
    hasTime: () => deadline.secondsLeft > 0,
    signal: settings.signal,
  });

  const alerts: Notice[] = [
    ...checked.alerts,
    ...target.alerts,
    ...table.alerts,
    ...columns.alerts,
    ...fitted.alerts,
    ...addressAlerts(fitted.model),
  ];
  const record = recordOf({ settings, target, table, columns, fitted, assessment, insights, alerts });
  const { frame } = await table.sample('all');
  const informed = await inTurns(withTrainingValues(fitted.model, frame), settings.signal);
  const predicted = unseen && { prediction: predictionOf(unseen.scored), probabilities: unseen.scored.probability };
  const model = annotateModel(informed, {
    provenance: { ...fitted.model.data.provenance, ...settings.provenance },
    baseline: await inTurns(modelBaseline(informed, table.given ?? frame, predicted), settings.signal),
    training: storedRecord(record, table.profile),
  });
  await yieldToEventLoop();
  const cost = costOf(model, frame, { elapsed, deadline, isSingleFit: settings.folds === 0 });
  return { model, profile: table.profile, report: { ...record, ...(evaluation && { evaluation }), cost } };
}
