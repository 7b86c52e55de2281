import type { TrainingRecord, TrainOptions, TrainResult } from '@autopipe/auto';
import { microsecondsPerRow, settle, thresholdMetric, verdictOnFigures, type Settings } from '@autopipe/auto/internal';
import { AutopipeError, columnFrom, Frame, type Field, type Model, type Notice } from '@autopipe/core';
import { annotateModel, blankFrame, counted, mergeNotices } from '@autopipe/core/internal';
import type { Profile } from '@autopipe/profile';
import { baselineOf } from '@autopipe/profile/internal';
import { inputBaselines } from '../fit/baseline.js';
import type { Workshop } from '../fit/remote.js';
import { openScratch } from '../table/files.js';
import { checkReading, openTable, type ClusterReadOptions } from '../table/open.js';
import { sampleSql } from '../table/schema.js';
import { Session } from '../transport/session.js';
import { assess, comparisonOf } from './assess.js';
import { finish, inputsOf, type Finished } from './finish.js';
import { findLeaks } from './leaks.js';
import { checkSettings, describeChoice } from './plans.js';
import { poseProblem, type Problem } from './problem.js';
import { race, type Standing } from './race.js';
import type { Prior } from './outcomes.js';

export interface ClusterTrainOptions extends TrainOptions, ClusterReadOptions {
  /** Trains on this random share of the rows. */
  readonly sample?: number;
}

export interface ClusterTrainResult extends TrainResult {
  /** The table as the cluster read it. */
  readonly schema: readonly Field[];
}

/** The automatic search compares learners on at most this many rows. The one that wins is fitted on all. */
const SEARCH_ROWS = 1_000_000;
const FINALISTS = 2;
/** The share of what is left of a budget that the search may use. */
const SEARCH_SHARE = 0.4;

interface Searched {
  readonly standings: readonly Standing[];
  readonly prior?: Prior;
  readonly rows: number;
  readonly tunedFor?: NonNullable<TrainingRecord['threshold']>['tunedFor'];
  readonly isCutShort: boolean;
}

async function search(workshop: Workshop, problem: Problem, secondsLeft: number): Promise<Searched> {
  const { settings, target, plan, folds, profile } = problem;
  if (folds.length === 0) return { standings: [], rows: 0, isCutShort: false };
  const rows = settings.pipeline ? profile.rows : Math.min(profile.rows, SEARCH_ROWS);
  const view =
    rows < profile.rows
      ? await workshop.session.cached(sampleSql(problem.view, rows / profile.rows, settings.seed))
      : problem.view;
  const tunedFor =
    target.task === 'binary'
      ? thresholdMetric({ task: target.task, balance: settings.balance }, target.metric)
      : undefined;
  const timeUp = Number.isFinite(secondsLeft)
    ? AbortSignal.timeout(Math.min(2 ** 31 - 1, Math.max(0, Math.round(1000 * SEARCH_SHARE * secondsLeft))))
    : undefined;
  const finalists = settings.pipeline ? Infinity : FINALISTS;
  const { standings, prior } = await race(workshop, plan, target, { view, folds, finalists, tunedFor, timeUp });
  return {
    standings,
    prior,
    rows,
    tunedFor: standings.length > 0 ? tunedFor : undefined,
    isCutShort: timeUp?.aborted ?? false,
  };
}

function effortAlerts(
  { settings, target, plan }: Problem,
  { standings, tunedFor, isCutShort }: Searched,
  { isRefitted }: Finished,
): Notice[] {
  const late = [
    ...(isCutShort
      ? [
          `compare ${standings.length} of ${counted(plan.contenders.length, 'candidate')}, on ${counted(standings.at(0)?.candidate.folds ?? 0, 'fold')}`,
        ]
      : []),
    ...(isRefitted ? [] : ['fit the model without the held-out rows only']),
  ];
  const alerts = late.map((text) => ({ code: 'budget', message: `The budget left time to ${text}.` }));
  if (settings.balance === 'none') return alerts;
  const shifted = 'probabilities are those of balanced classes, so they overstate the rare ones.';
  return target.task === 'binary' && !tunedFor
    ? [
        ...alerts,
        {
          code: 'untuned-threshold',
          message: `With no folds to tune it on, the threshold stays at 0.5. The ${shifted}`,
        },
      ]
    : [...alerts, { code: 'balanced-probabilities', message: `The ${shifted}` }];
}

function recordOf(
  problem: Problem,
  searched: Searched,
  { model, holdout }: Finished,
  earlier: readonly Notice[],
): TrainingRecord {
  const { settings, target, plan, totalRows, heldRows } = problem;
  const { standings, prior, tunedFor } = searched;
  const best = standings.at(0);
  const { classes, threshold = 0.5, task = target.task } = model.output ?? {};
  const isBalanced = settings.balance !== 'none';
  const contender = best?.contender ?? plan.contenders[0];
  const outOfFold =
    best && prior !== undefined
      ? comparisonOf({ cells: best.outOfFold, prior, threshold: best.threshold }, target, {
          isHoldout: false,
          isBalanced,
        })
      : undefined;
  const { alerts, ...assessed } = holdout
    ? assess(holdout, target, earlier, isBalanced)
    : { verdict: verdictOnFigures(outOfFold, earlier), importances: [], alerts: earlier };
  const { verdict } = assessed;
  const record: TrainingRecord = {
    ...{ task, target: settings.target, metric: target.metric, seed: settings.seed },
    classes: classes?.map((name) => ({ name, count: target.classes.find((one) => one.name === name)?.count ?? 0 })),
    rows: {
      total: totalRows,
      used: target.rows,
      missingTarget: totalRows - target.rows,
      training: target.rows - heldRows,
      holdout: heldRows,
      searched: searched.rows,
    },
    validation: problem.validation,
    used: model.inputs.map(({ name }) => name),
    ...plan.describe(model),
    alerts:
      verdict.code === 'no-better'
        ? [{ code: 'no-better-than-baseline', message: verdict.message }, ...alerts]
        : alerts,
    candidates: standings.map(({ candidate }, at) => ({ ...candidate, weight: Number(at === 0) })),
    chosen: {
      description: describeChoice(contender),
      members: [{ model: contender.model, name: contender.name, params: contender.params, weight: 1 }],
    },
    ...assessed,
    threshold: task === 'binary' && classes ? { value: threshold, positive: classes[1], tunedFor } : undefined,
  };
  return JSON.parse(JSON.stringify(record)) as TrainingRecord;
}

/** With no rows here to time it on, each column's most frequent value stands in. */
function scoringCost(model: Model, { columns }: Profile): number {
  const typical = model.inputs.map((field) => {
    const value =
      field.type === 'vector' ? undefined : columns.find(({ name }) => name === field.name)?.mostFrequentValue;
    return [
      field.name,
      value === undefined ? blankFrame([field], 1).column(field.name) : columnFrom([value], field.type),
    ] as const;
  });
  return microsecondsPerRow(model, new Frame(typical, 1));
}

/** The options, checked as far as they can be without the data's columns. */
function earlySettings(options: TrainOptions): Settings {
  const { target, time, group, drop = [], keep = [] } = options;
  const names = [...new Set([target, time, group, drop, keep].flat())].filter((name) => typeof name === 'string');
  return settle(
    blankFrame(
      names.map((name) => ({ name, type: 'string' })),
      0,
    ),
    options,
  );
}

/** `train` on a path or a `table:NAME` that a Spark cluster reads. It compares the learners that Spark has. */
export async function trainOnSpark(data: string, options: ClusterTrainOptions): Promise<ClusterTrainResult> {
  const started = performance.now();
  const { engine: _engine, scratch: _scratch, read, sample = 1, ...training } = options;
  if (!(sample > 0 && sample <= 1))
    throw new AutopipeError('bad-param', `sample must be above 0 and at most 1, not ${sample}.`, { param: 'sample' });
  checkSettings(earlySettings(training));
  checkReading(data, read);
  const secondsLeft = (): number => (options.budget ?? Infinity) - (performance.now() - started) / 1000;
  const notices: Notice[] = [];
  // These are about the fit, so they belong in its report, and only once.
  const onNotice = (notice: Notice): void =>
    ['under-sampled', 'spark-warning', 'skipped'].includes(notice.code)
      ? void notices.push(notice)
      : options.onNotice?.(notice);

  return Session.run({ ...options, onNotice }, async (session) => {
    const [{ view, fields, version }, scratch] = await Promise.all([
      openTable(session, data, read),
      openScratch(session),
    ]);
    const settings = settle(blankFrame(fields, 0), training);
    const problem = await poseProblem(session, { view: sampleSql(view, sample, settings.seed + 1), fields }, settings);
    const { target, plan, profile } = problem;
    const workshop = { session, scratch, fields, seed: settings.seed };
    const trainingRows = `(SELECT * FROM ${problem.view} WHERE ${problem.holdout?.train ?? 'true'})`;
    const leaks = await findLeaks(
      session,
      { view: trainingRows, fields: inputsOf(workshop, problem, plan.contenders[0]) },
      profile.rows,
      target,
    );
    const searched = await search(workshop, problem, secondsLeft());
    const finished = await finish(
      workshop,
      problem,
      searched.standings.at(0) ?? { contender: plan.contenders[0] },
      (seconds) => seconds < secondsLeft(),
    );

    const alerts = [
      ...leaks,
      ...problem.alerts,
      ...mergeNotices(notices.toReversed()),
      ...effortAlerts(problem, searched, finished),
    ];
    const record = recordOf(problem, searched, finished, alerts);
    const inputs = await inputBaselines(session, { view: problem.view, fields: finished.model.inputs }, target.rows);
    const model = annotateModel(finished.model, {
      provenance: { ...finished.model.data.provenance, tableVersion: version, ...settings.provenance },
      baseline: baselineOf(inputs, finished.predicted, !finished.holdout),
      training: record,
    });
    const cost = {
      seconds: Math.round(performance.now() - started) / 1000,
      modelBytes: model.toBytes().length,
      microsecondsPerRow: scoringCost(model, profile),
    };
    const report = { ...record, ...(finished.holdout && { evaluation: finished.holdout.evaluation }), cost };
    return { model, report, profile, schema: fields.map(({ name, type }) => ({ name, type })) };
  });
}
