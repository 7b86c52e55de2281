// Measures a fitted model on the holdout, beside the naive baseline.
import { Frame, type Model } from '@autopipe/core';
import { inTurns, yieldToEventLoop } from '@autopipe/core/internal';
import { objectiveOf, type Objective } from '@autopipe/learn/internal';
import type { Evaluation, Metrics } from '@autopipe/tuning';
import {
  allMetrics,
  evaluateScored,
  RANGE_LEVEL,
  rangeFigures,
  scoreLabelled,
  scoringFor,
  type Scored,
  type Scoring,
} from '@autopipe/tuning/internal';
import type { ResultEvidence } from '../checks/check.js';
import { resultChecks, runChecks } from '../checks/index.js';
import { workPerRow } from '../effects/index.js';
import { permutationImportance } from '../explain/index.js';
import { constantPredictions } from '../report/baseline.js';
import { bootstrap, LEVEL, type Intervals } from '../report/bootstrap.js';
import type { TrainingRecord } from '../report/types.js';
import { verdictOn, type Comparison } from '../report/verdict.js';
import { sampleRows } from '../columns/sample.js';
import type { Deadline } from '../search/deadline.js';
import type { Fitted } from './backend.js';
import { rowsToTestRanges } from './decisions.js';
import type { Setup } from './setup.js';

type Measured = 'holdout' | 'baseline' | 'interval' | 'importances' | 'setAside' | 'mistakeCosts' | 'ranges';

export interface Assessment extends Pick<TrainingRecord, Measured | 'verdict' | 'alerts'> {
  readonly evaluation?: Evaluation;
  /** Predictions for rows that they were not fitted on, with those rows where they are at hand. */
  readonly unseen?: { readonly scored: Scored; readonly frame?: Frame };
}

interface Measurement extends Omit<Assessment, 'verdict' | 'alerts'> {
  readonly comparison?: Comparison;
}

/** Permutation importance walks about this many trees or columns in all, over this many rows, this often at most. */
const IMPORTANCE = { work: 2e7, fewestRows: 100, mostRows: 3000, mostRepeats: 5 };
/** Under a budget it gets this share of the time left, and is left out if that covers fewer than this many rows. */
const HURRIED_IMPORTANCE = { timeShare: 0.4, fewestRows: 10 };
/** The rows from which the baseline of a user's pipeline is taken. */
const BASELINE_ROWS = 50_000;

const hasBalancedProbabilities = ({ isCalibrated }: Fitted, { settings }: Setup): boolean =>
  settings.balance !== 'none' && !isCalibrated;

function importancesOf(
  model: Model,
  frame: Frame,
  { settings }: Setup,
  affordableRows: number,
): TrainingRecord['importances'] {
  const passes = model.inputs.length + 1;
  const usual = Math.min(
    IMPORTANCE.mostRows,
    Math.max(IMPORTANCE.fewestRows, IMPORTANCE.work / passes / workPerRow(model)),
  );
  const maxRows = Math.floor(Math.min(usual, (HURRIED_IMPORTANCE.timeShare * affordableRows) / passes));
  if (maxRows < HURRIED_IMPORTANCE.fewestRows) return [];
  const repeats = Math.max(1, Math.min(IMPORTANCE.mostRepeats, Math.floor(maxRows / frame.numRows)));
  return permutationImportance(model, frame, {
    seed: settings.seed,
    signal: settings.signal,
    weightCol: settings.weight,
    maxRows,
    repeats,
  });
}

/** The baseline for these rows. A user's pipeline may learn a function of the target, or number its classes its own way. */
function baselineFor(model: Model, judged: Scored, { settings, target, training }: Setup): Scored {
  if (!settings.pipeline) return constantPredictions(target.objective, training, judged);
  const rows = training.frame.take(sampleRows(training.frame.numRows, BASELINE_ROWS, settings.seed));
  const { scored } = scoreLabelled(model, rows, { weightCol: settings.weight });
  const classes = model.output?.classes?.length;
  const objective: Objective = classes === undefined ? target.objective : objectiveOf('softmax', { classes });
  return constantPredictions(objective, scored, judged);
}

/** What the verdict goes by: the chosen metric, unless it is undefined on these rows or would judge the balancing. */
function verdictScoring(scored: Scored, fitted: Fitted, setup: Setup): Scoring {
  const { scoring, task } = setup.target;
  if (scoring.name === 'logLoss' && hasBalancedProbabilities(fitted, setup)) return scoringFor('balancedAccuracy');
  // An area is undefined on rows of one class, and R² on rows with a single value.
  return Number.isFinite(scoring.measure(scored)) ? scoring : scoringFor(task === 'regression' ? 'rmse' : 'accuracy');
}

function compare(
  scoring: Scoring,
  scored: Scored,
  naive: Scored,
  { target }: Setup,
): Omit<Comparison, 'gain' | 'isHoldout'> {
  const { objective } = target;
  const constants = objective.task === 'regression' ? [objective, objectiveOf('squared'), objectiveOf('absolute')] : [];
  const scores = constants
    .map((one) => scoring.measure(constantPredictions(one, scored, scored)))
    .filter(Number.isFinite);
  return {
    scoring,
    objective,
    score: scoring.measure(scored),
    naive: scoring.measure(naive),
    bestConstant: scores.length > 0 ? (scoring.largerIsBetter ? Math.max : Math.min)(...scores) : undefined,
    rows: scored.label.length,
  };
}

/** The usual metrics, and those that this model was fitted and chosen by. */
function metricsOf(scored: Scored, { target, settings }: Setup, usual = allMetrics(target.task, scored)): Metrics {
  const own = [scoringFor(target.objective.metric, settings), target.scoring].filter(({ name }) => !(name in usual));
  const values = own.map((scoring) => [scoring.name, scoring.measure(scored)] as const);
  return { ...usual, ...Object.fromEntries(values.filter(([, value]) => Number.isFinite(value))) };
}

function mistakeCostsOf({ confusion }: Evaluation, { settings }: Setup): TrainingRecord['mistakeCosts'] {
  if (!settings.cost || !confusion) return undefined;
  const [falsePositive, falseNegative] = settings.cost;
  const [[rightNo, falseAlarms], [misses, rightYes]] = confusion;
  const rows = rightNo + falseAlarms + misses + rightYes;
  const alwaysYes = falsePositive * (rightNo + falseAlarms);
  const alwaysNo = falseNegative * (misses + rightYes);
  const perRow = (falsePositive * falseAlarms + falseNegative * misses) / rows;
  return { falsePositive, falseNegative, perRow, baselinePerRow: Math.min(alwaysYes, alwaysNo) / rows };
}

async function measureOutOfFold(fitted: Fitted, setup: Setup): Promise<Measurement> {
  const { outOfFold, model } = fitted;
  if (!outOfFold || outOfFold.label.length === 0) return { importances: [] };
  const scoring = verdictScoring(outOfFold, fitted, setup);
  const naive = baselineFor(model, outOfFold, setup);
  const { gain } = await inTurns(bootstrap(scoring, outOfFold, naive, setup.settings), setup.settings.signal);
  return {
    importances: [],
    ranges: model.data.ranges && { level: RANGE_LEVEL },
    unseen: { scored: outOfFold, frame: fitted.outOfFoldFrame },
    comparison: { ...compare(scoring, outOfFold, naive, setup), gain, isHoldout: false },
  };
}

async function measureHoldout(tested: Model, fitted: Fitted, setup: Setup, deadline: Deadline): Promise<Measurement> {
  const { settings, table, target } = setup;
  const weighing = { weightCol: settings.weight };
  const { frame } = await table.sample('holdout');
  await yieldToEventLoop();
  const started = performance.now();
  const { output, scored, rows } = scoreLabelled(tested, frame, weighing);
  const secondsPerRow = (performance.now() - started) / 1000 / frame.numRows;
  await yieldToEventLoop();
  const usual = evaluateScored(output, scored, rows);
  const ranges = tested.data.ranges && rangeFigures(tested, await rowsToTestRanges(fitted, setup), weighing);
  const evaluation = { ...usual, metrics: metricsOf(scored, setup, usual.metrics), ...(ranges && { ranges }) };
  const naive = baselineFor(tested, scored, setup);

  const scoring = verdictScoring(scored, fitted, setup);
  const resampling = {
    clusters: rows.used === frame.numRows ? table.holdoutClusters() : undefined,
    seed: settings.seed,
  };
  const intervalsBy = (by: Scoring): Promise<Intervals> =>
    inTurns(bootstrap(by, scored, naive, resampling), settings.signal);
  const intervals = await intervalsBy(scoring);
  const isDefined = target.scoring.name in evaluation.metrics;
  const { score: range } = scoring === target.scoring || !isDefined ? intervals : await intervalsBy(target.scoring);
  await yieldToEventLoop();

  const freaks = table.setAside?.heldOut;
  const withFreaks = freaks?.numRows
    ? scoreLabelled(tested, Frame.concat([frame.select(...freaks.names), freaks]), weighing).scored
    : undefined;
  const withSetAside = withFreaks && { rows: withFreaks.label.length - rows.used, score: scoring.measure(withFreaks) };
  return {
    holdout: evaluation.metrics,
    baseline: metricsOf(naive, setup),
    interval: isDefined ? { ...range, level: LEVEL } : undefined,
    setAside: table.setAside && {
      count: table.setAside.count,
      heldOut: freaks?.numRows ?? 0,
      holdout: withFreaks && metricsOf(withFreaks, setup),
    },
    ranges,
    mistakeCosts: mistakeCostsOf(evaluation, setup),
    importances: importancesOf(tested, frame, setup, deadline.secondsLeft / (secondsPerRow || Number.MIN_VALUE)),
    evaluation,
    unseen: { scored, frame: rows.used === frame.numRows ? frame : undefined },
    comparison: { ...compare(scoring, scored, naive, setup), gain: intervals.gain, isHoldout: true, withSetAside },
  };
}

/** `isDiscredited` says whether the data has already given a reason to distrust the score. */
export async function assess(
  fitted: Fitted,
  setup: Setup,
  isDiscredited: boolean,
  deadline: Deadline,
): Promise<Assessment> {
  const { tested, outOfFold, tunedFor } = fitted;
  const { comparison, ...measured } = tested
    ? await measureHoldout(tested, fitted, setup, deadline)
    : await measureOutOfFold(fitted, setup);
  const { evaluation, baseline, importances } = measured;
  const evidence: ResultEvidence = {
    settings: setup.settings,
    target: setup.target,
    holdout: evaluation && baseline && { evaluation, baseline, importances },
    outOfFold,
    hasBalancedProbabilities: hasBalancedProbabilities(fitted, setup),
    isThresholdTuned: tunedFor !== undefined,
    isDiscredited,
  };
  const results = await runChecks(resultChecks, evidence);
  return {
    ...measured,
    alerts: results.alerts,
    verdict: verdictOn(comparison, isDiscredited || results.isDiscredited),
  };
}
