// Compares whole pipelines by cross-validation, on either back end: the user's grid, or the learners that Spark has.
import type { Model, Notice } from '@autopipe/core';
import { counted, yieldToEventLoop } from '@autopipe/core/internal';
import { withThreshold } from '@autopipe/tuning';
import {
  inClassOrder,
  meanAndStd,
  pooled,
  type FoldPredictions,
  type Scored,
  type Scoring,
} from '@autopipe/tuning/internal';
import type { Candidate } from '../report/types.js';
import { Deadline } from '../search/deadline.js';
import { thresholdScoring } from '../search/index.js';
import type { Fitted, Selection, SplitTable, Target } from '../train/backend.js';
import type { Settings } from '../train/options.js';
import type { PipelineCandidate } from './candidates.js';

/** The share of the time left that comparing may use. The rest is for the two last fits. */
const COMPARING_SHARE = 0.5;

export interface PipelineSearch {
  readonly table: Pick<SplitTable, 'pipelines' | 'rows' | 'sample'>;
  readonly candidates: readonly PipelineCandidate[];
  readonly target: Target;
  readonly settings: Settings;
  /** If set, all run on the first fold, and only this many of the best on the others. */
  readonly finalists?: number;
}

interface Result extends Pick<Candidate, 'score' | 'spread' | 'folds'> {
  readonly candidate: PipelineCandidate;
  readonly predictions: readonly FoldPredictions[];
  /** The classes in the order that `outOfFold` and `threshold` go by. */
  readonly classes?: readonly string[];
  readonly outOfFold: Scored;
  readonly threshold?: number;
}

/** What the threshold between two classes is tuned for, if it is tuned. */
const tunedScoring = ({ target: { task, scoring }, settings: { balance } }: PipelineSearch): Scoring | undefined =>
  task === 'binary' ? thresholdScoring({ task, balance }, scoring) : undefined;

function resultOf(
  candidate: PipelineCandidate,
  predictions: readonly FoldPredictions[],
  search: PipelineSearch,
): Result {
  const names = [...new Set(predictions.flatMap((fold) => fold.classes ?? []))];
  const classes = names.length > 0 ? names : undefined;
  const folds = predictions.map((fold) => inClassOrder(fold, classes));
  const all = pooled(folds);
  const threshold = all.probability?.length === 2 ? tunedScoring(search)?.bestThreshold(all) : undefined;
  const decided = (scored: Scored): Scored =>
    threshold === undefined ? scored : { ...scored, prediction: undefined, threshold };
  const measure = (scored: Scored): number => (scored.label.length > 0 ? search.target.scoring.measure(scored) : NaN);
  const scores = folds
    .map((fold, at) => (threshold === undefined ? predictions[at].score : undefined) ?? measure(decided(fold)))
    .filter(Number.isFinite);
  const { mean, std } = meanAndStd(scores);
  return {
    candidate,
    predictions,
    classes,
    outOfFold: decided(all),
    threshold,
    score: mean,
    spread: std,
    folds: predictions.length,
  };
}

/** The best first. One that ran on more folds is ahead of one that was cut early. */
function ranked(results: readonly Result[], { largerIsBetter }: Scoring): Result[] {
  const sign = largerIsBetter ? -1 : 1;
  return results
    .filter(({ score }) => Number.isFinite(score))
    .sort((a, b) => b.folds - a.folds || sign * (a.score - b.score));
}

async function crossValidate(search: PipelineSearch, deadline: Deadline): Promise<Result[]> {
  const { table, candidates, target, finalists } = search;
  const folds = Array.from({ length: table.pipelines.folds().count }, (_, fold) => fold);
  // Dealing the rows into folds was one long step, and copying the first fold is another.
  await yieldToEventLoop();
  const run = async (
    running: readonly Pick<Result, 'candidate' | 'predictions'>[],
    on: readonly number[],
  ): Promise<Result[]> => {
    const pipelines = running.map(({ candidate }) => candidate.pipeline);
    const made = on.length > 0 && running.length > 0 ? await table.pipelines.validate(pipelines, on, deadline) : [];
    const results = running.map(({ candidate, predictions }, at) =>
      resultOf(candidate, [...predictions, ...(made.at(at) ?? [])], search),
    );
    return ranked(results, target.scoring);
  };
  const everyone = candidates.map((candidate) => ({ candidate, predictions: [] }));
  if (finalists === undefined) return run(everyone, folds);
  const firstRound = await run(everyone, folds.slice(0, 1));
  return [...(await run(firstRound.slice(0, finalists), folds.slice(1))), ...firstRound.slice(finalists)];
}

/** The model may number the two classes the other way round than the folds did. */
function withTunedThreshold(model: Model, { threshold, classes }: Partial<Result> = {}): Model {
  if (threshold === undefined || model.output?.task !== 'binary') return model;
  const isReversed = classes !== undefined && model.output.classes?.[1] !== classes[1];
  return withThreshold(model, isReversed ? 1 - threshold : threshold);
}

function searchAlerts({ table, candidates }: PipelineSearch, results: readonly Result[], hasBudget: boolean): Notice[] {
  const planned = table.pipelines.folds().count;
  const folds = results.at(0)?.folds ?? 0;
  if (results.length === candidates.length && folds === planned) return [];
  if (hasBudget) {
    const done = `${results.length} of ${counted(candidates.length, 'setting')}, on ${counted(folds, 'fold')}`;
    return [{ code: 'budget', message: `The budget left time to compare only ${done}.` }];
  }
  if (planned === 0 || results.length > 0) return [];
  const message =
    'The metric is undefined on every fold, so the first candidate is taken untested. Such a fold has too few rows, one class only, or a constant label.';
  return [{ code: 'not-validated', message }];
}

/** The folds' row numbers end to end, if they are known. */
function validatedRows(folds: readonly FoldPredictions[]): Int32Array | undefined {
  const rows = new Int32Array(folds.reduce((sum, fold) => sum + (fold.rows?.length ?? 0), 0));
  let at = 0;
  for (const fold of folds) {
    if (!fold.rows) return undefined;
    rows.set(fold.rows, at);
    at += fold.rows.length;
  }
  return rows;
}

async function refit(
  search: PipelineSearch,
  results: readonly Result[],
  alerts: readonly Notice[],
  deadline: Deadline,
): Promise<Fitted> {
  const { pipelines, rows } = search.table;
  const best = results.at(0);
  const { pipeline, description, ...member } = best?.candidate ?? search.candidates[0];
  // A pipeline cannot be made cheaper, so its first fit is seen through whatever the budget says.
  const first = await pipelines.fit(pipeline, 'training', new Deadline());
  if (!first) throw new Error('A fit without a deadline cannot run out of time.');
  const last = rows.holdout > 0 ? await pipelines.fit(pipeline, 'all', deadline) : first;
  const late = last
    ? []
    : [{ code: 'budget', message: 'The budget left time to fit the model without the held-out rows only.' }];
  const rowNumbers = best && validatedRows(best.predictions);
  const outOfFold = best && inClassOrder({ scored: best.outOfFold, classes: best.classes }, first.output?.classes);
  return {
    model: withTunedThreshold(last ?? first, best),
    tested: rows.holdout > 0 ? withTunedThreshold(first, best) : undefined,
    candidates: results.map(({ candidate: { model, name, params }, score, spread, folds }, at) => ({
      model,
      name,
      params,
      score,
      spread,
      folds,
      weight: Number(at === 0),
    })),
    chosen: { description, members: [{ ...member, weight: 1 }] },
    alerts: [...pipelines.notices(), ...alerts, ...late],
    outOfFold: outOfFold && { ...outOfFold, threshold: withTunedThreshold(first, best).output?.threshold },
    outOfFoldFrame: rowNumbers && (await search.table.sample('training')).frame.take(rowNumbers),
    folds: pipelines.folds().count,
    searchedRows: results.length > 0 ? pipelines.folds().rows : 0,
    tunedFor: best?.threshold === undefined ? undefined : tunedScoring(search)?.name,
    isCalibrated: false,
  };
}

export async function comparePipelines(search: PipelineSearch, deadline: Deadline): Promise<Selection> {
  const comparing = deadline.share(COMPARING_SHARE);
  const results = await crossValidate(search, comparing);
  const alerts = searchAlerts(search, results, comparing.isSet);
  return { refit: (until) => refit(search, results, alerts, until) };
}
