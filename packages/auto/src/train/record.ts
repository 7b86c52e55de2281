// The last step: how training went, as plain data for the report and the model file.
import type { Notice } from '@autopipe/core';
import type { Profile } from '@autopipe/profile';
import { withoutPrivateText } from '@autopipe/profile/internal';
import type { Insights } from '../effects/index.js';
import type { TrainingRecord } from '../report/types.js';
import type { Assessment } from './assess.js';
import type { ChosenColumns, Fitted } from './backend.js';
import type { Setup } from './setup.js';

interface Outcome extends Omit<Setup, 'training'> {
  readonly columns: ChosenColumns;
  readonly fitted: Fitted;
  readonly assessment: Assessment;
  readonly insights: Insights;
  /** Those of every step before the assessment. */
  readonly alerts: readonly Notice[];
}

function validationOf({ settings: { time, group }, target, fitted: { folds } }: Outcome): TrainingRecord['validation'] {
  if (time !== undefined) return { method: 'time', column: time, folds };
  if (group !== undefined) return { method: 'grouped', column: group, folds };
  return { method: target.task === 'regression' ? 'random' : 'stratified', folds };
}

/** What concerns the verdict comes first. */
function alertsOf({ alerts, assessment }: Outcome): Notice[] {
  const { verdict } = assessment;
  const noBetter: Notice[] =
    verdict.code === 'no-better' ? [{ code: 'no-better-than-baseline', message: verdict.message }] : [];
  const tooGood = assessment.alerts.filter(({ code }) => code === 'too-good');
  return [...noBetter, ...tooGood, ...alerts, ...assessment.alerts.filter((alert) => !tooGood.includes(alert))];
}

export function recordOf(outcome: Outcome): TrainingRecord {
  const { settings, target, table, columns, fitted, assessment } = outcome;
  const { model, tunedFor } = fitted;
  const { classes, threshold = 0.5, task = target.task } = model.output ?? {};
  const { scoring } = target;
  const counts = new Map(target.classes.map(({ name, count }) => [name, count]));
  const record: TrainingRecord = {
    task,
    target: settings.target,
    metric: scoring.name,
    largerIsBetter: scoring.name === 'custom' ? scoring.largerIsBetter : undefined,
    objective: settings.objective,
    quantile: settings.objective === 'quantile' ? target.objective.quantile : undefined,
    weight: settings.weight,
    monotone: Object.keys(settings.monotone).length > 0 ? settings.monotone : undefined,
    mistakeCosts:
      assessment.mistakeCosts ??
      (settings.cost && { falsePositive: settings.cost[0], falseNegative: settings.cost[1] }),
    seed: settings.seed,
    classes: classes?.map((name) => ({ name, count: counts.get(name) ?? 0 })),
    rows: {
      total: target.totalRows,
      used: table.rows.used,
      missingTarget: target.totalRows - target.weightless - target.rows,
      training: table.rows.training,
      holdout: table.rows.holdout,
      searched: fitted.searchedRows,
    },
    validation: validationOf(outcome),
    used: model.inputs.map(({ name }) => name),
    dropped: columns.dropped,
    columns: columns.columns,
    alerts: alertsOf(outcome),
    candidates: fitted.candidates,
    chosen: fitted.chosen,
    holdout: assessment.holdout,
    baseline: assessment.baseline,
    setAside: assessment.setAside ?? (table.setAside && { count: table.setAside.count, heldOut: 0 }),
    ranges: assessment.ranges,
    interval: assessment.interval,
    verdict: assessment.verdict,
    threshold: task === 'binary' && classes ? { value: threshold, positive: classes[1], tunedFor } : undefined,
    importances: assessment.importances,
    ...outcome.insights,
  };
  // What is returned, what is saved and what is printed as JSON are then the same value.
  return JSON.parse(JSON.stringify(record)) as TrainingRecord;
}

/** A model travels further than its report, so its alerts do not quote the rare values that they are about. */
export function storedRecord(record: TrainingRecord, profile: Profile): TrainingRecord {
  const { alerts, dropped, columns, classes = [] } = record;
  const known = classes.map(({ name }) => name);
  return { ...record, ...withoutPrivateText({ alerts, dropped, columns }, profile, known) };
}
