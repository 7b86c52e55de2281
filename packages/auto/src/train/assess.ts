// Measures a trained model on the holdout, and gathers the reasons to doubt the result.
import type { Model, Notice } from '@autopipe/core';
import { breathe, stagesOf } from '@autopipe/core/internal';
import type { TreeEnsemble } from '@autopipe/learn/internal';
import type { Profile } from '@autopipe/profile';
import type { Evaluation } from '@autopipe/tuning';
import { allMetrics, evaluateScored, scoreLabelled, type Scored } from '@autopipe/tuning/internal';
import { permutationImportance } from '../explain/index.js';
import { findLeaks, survey } from '../checks/leaks.js';
import { missedClassAlert, tooGoodAlert } from '../checks/results.js';
import { duplicateAlert, groupAlert, orderAlert } from '../checks/structure.js';
import { bootstrap, LEVEL } from '../report/bootstrap.js';
import type { TrainingRecord } from '../report/types.js';
import { figuresOf, naivePredictions, verdictOn, type Comparison } from '../report/verdict.js';
import type { Deadline } from '../search/deadline.js';
import { measure } from '../search/head.js';
import { clustersOf, takeKeys } from './partition.js';
import type { Table, Trained } from './table.js';

export interface Assessment extends Pick<
  TrainingRecord,
  'holdout' | 'baseline' | 'interval' | 'verdict' | 'importances' | 'alerts'
> {
  readonly evaluation?: Evaluation;
  /** Predictions for rows that they were not fitted on. */
  readonly unseen?: Scored;
}

/** Permutation importance walks about this many trees or columns in all. */
const IMPORTANCE_WORK = 2e7;
const MIN_IMPORTANCE_ROWS = 100;
const MAX_IMPORTANCE_ROWS = 3000;

/** What a row costs to score, by the model's shape and not by the clock, so that the same seed gives the same figures. */
const workPerRow = (model: Model): number =>
  stagesOf(model).reduce(
    (sum, { fitted }) =>
      sum + ((fitted.state as Partial<TreeEnsemble> | null)?.treeWeights?.length ?? model.inputs.length),
    0,
  );

/** Reasons for doubt that the training rows give. A pipeline's alerts cover only the columns that it reads. */
export async function dataAlerts(table: Table, profile: Profile, inputs: readonly string[]): Promise<Notice[]> {
  const { settings, target, split, training, frame } = table;
  const classes = target.classes.map(({ name }) => name);
  const data = survey(
    { frame: training.select(...inputs), label: table.trainingLabel, target: settings.target, classes },
    settings.seed,
  );
  const read = new Set<string | undefined>([...inputs, settings.target]);
  const alerts = [
    ...findLeaks(data),
    ...profile.alerts.filter(({ code, column }) => code === 'similar-values' && read.has(column)),
  ];
  if (!split && settings.folds === 0) return alerts;
  return [
    ...alerts,
    ...(settings.time === undefined ? orderAlert(training, profile, data) : []),
    ...(settings.group === undefined ? groupAlert(profile, data) : []),
    ...(split ? await duplicateAlert(frame.select(...new Set([...inputs, settings.target])), split) : []),
  ];
}

const baselineFor = (
  table: Table,
  { model, trainingLabel = table.trainingLabel }: Trained,
  { label }: Scored,
): Scored => naivePredictions(trainingLabel, model.output?.classes?.length ?? 0, label);

function withoutHoldout(table: Table, trained: Trained, alerts: readonly Notice[]): Assessment {
  const { outOfFold } = trained;
  const { metric, settings } = table;
  let comparison: Comparison | undefined;
  if (outOfFold && Number.isFinite(measure(metric, outOfFold))) {
    const baseline = baselineFor(table, trained, outOfFold);
    comparison = {
      ...figuresOf(metric, outOfFold, baseline),
      gain: bootstrap(metric, outOfFold, baseline, settings).gain,
      isHoldout: false,
    };
  }
  return { verdict: verdictOn(comparison, alerts), importances: [], alerts, unseen: outOfFold };
}

export async function assess(
  table: Table,
  trained: Trained,
  earlier: readonly Notice[],
  deadline: Deadline,
): Promise<Assessment> {
  const { split, settings, target } = table;
  const { tested } = trained;
  if (!split || !tested) return withoutHoldout(table, trained, earlier);
  const { seed, signal, balance } = settings;
  const frame = table.frame.take(split.validation);
  const started = performance.now();
  const { output, scored, rows } = scoreLabelled(tested, frame);
  const secondsPerRow = (performance.now() - started) / 1000 / frame.numRows;
  await breathe();
  const evaluation = evaluateScored(output, scored, rows);
  const naive = baselineFor(table, { ...trained, model: tested }, scored);
  const baseline = allMetrics(target.task, naive);

  // An area is undefined on a holdout with one class, and R² on one with a single value.
  const isDefined = evaluation.metrics[table.metric] !== undefined;
  const metric = isDefined ? table.metric : target.task === 'regression' ? 'rmse' : 'accuracy';
  const clusters = rows.used === frame.numRows ? clustersOf(takeKeys(table.keys(), split.validation)) : undefined;
  await breathe();
  const { score, gain } = bootstrap(metric, scored, naive, { clusters, seed });
  await breathe();

  const passes = tested.inputs.length + 1;
  const usual = Math.min(
    MAX_IMPORTANCE_ROWS,
    Math.max(MIN_IMPORTANCE_ROWS, IMPORTANCE_WORK / passes / workPerRow(tested)),
  );
  const maxRows = Math.floor(Math.min(usual, (0.4 * deadline.secondsLeft) / passes / (secondsPerRow || 1e-9)));
  const repeats = Math.max(1, Math.min(5, Math.floor(maxRows / frame.numRows)));
  const importances = maxRows >= 10 ? permutationImportance(tested, frame, { seed, signal, maxRows, repeats }) : [];

  const isExplained = earlier.some(({ code }) => code === 'leak');
  const alerts = [
    ...(isExplained ? [] : tooGoodAlert(evaluation, baseline, importances)),
    ...earlier,
    ...missedClassAlert(evaluation, balance !== 'none'),
  ];
  const verdict = verdictOn({ ...figuresOf(metric, scored, naive), gain, isHoldout: true }, alerts);
  return {
    holdout: evaluation.metrics,
    baseline,
    ...(isDefined && { interval: { ...score, level: LEVEL } }),
    verdict,
    importances,
    alerts,
    evaluation,
    unseen: scored,
  };
}
