import { AutopipeError, Pipeline, type Model } from '@autopipe/core';
import { annotateModel, assembleModel, dryRun, missingColumn, placeStages } from '@autopipe/core/internal';
import { baselineOf } from '@autopipe/profile/internal';
import type { Search, SearchResult } from '@autopipe/tuning';
import { applyCandidate, summariseScores } from '@autopipe/tuning/internal';
import { openScratch } from '../table/files.js';
import { checkReading, openTable, type ClusterReadOptions } from '../table/open.js';
import { countRows } from '../table/schema.js';
import { Session } from '../transport/session.js';
import { inputBaselines, predictionBaselines } from './baseline.js';
import { check, Fitter, withVectorSizes, type CheckedPipeline } from './fitter.js';
import { predictions } from './predictions.js';
import type { FitContext } from './remote.js';
import { crossValidate, searchParts } from './search.js';
import { warnOfSkipped } from './skipped.js';
import { checkStage } from './support.js';

export interface ClusterFitOptions extends ClusterReadOptions {
  /** Seeds the folds and the learners. Spark's draws also depend on how the data is partitioned. Default 0. */
  readonly seed?: number;
}

/** The pipeline with the stages that were waiting for the columns' types, so that a candidate's params go on top. */
export const resolved = (pipeline: Pipeline, fields: FitContext['fields']): Pipeline =>
  pipeline.stages.some((stage) => stage.resolve)
    ? new Pipeline(
        dryRun(placeStages(pipeline.stages), fields).stages.map((stage) => ({ ...stage, resolve: undefined })),
        pipeline,
      )
    : pipeline;

async function fitModel(
  context: FitContext,
  view: string,
  checked: CheckedPipeline,
  { target, rows, tableVersion }: { target?: string; rows: number; tableVersion?: string },
): Promise<Model> {
  const { session, fields, seed } = context;
  session.step('Fitting on all rows');
  return new Fitter(context, view).with(checked, async (fitted) => {
    await warnOfSkipped(session, checked, fitted, view, rows);
    session.step('Fetching the model');
    const provenance = { seed, rows, tableVersion, sparkVersion: session.version };
    const model = assembleModel({ stages: await fitted.fetch(), fields, target, provenance });
    const { inputs, output } = model;
    const [columns, predicted] = await Promise.all([
      inputBaselines(session, { view, fields: inputs }, rows),
      output &&
        predictions(fitted, view, output, { batch: '0' }).then((scored) =>
          predictionBaselines(session, scored, rows, output),
        ),
    ]);
    return annotateModel(model, { baseline: baselineOf(columns, predicted, true) });
  });
}

/** Fits a pipeline, or runs a search, on a path or a `table:NAME` that a Spark cluster reads. The model scores here. */
export function fitOnSpark(pipeline: Pipeline, data: string, options: ClusterFitOptions): Promise<Model>;
export function fitOnSpark(search: Search, data: string, options: ClusterFitOptions): Promise<SearchResult>;
export function fitOnSpark(
  estimator: Pipeline | Search,
  data: string,
  options: ClusterFitOptions,
): Promise<Model | SearchResult>;
export async function fitOnSpark(
  estimator: Pipeline | Search,
  data: string,
  options: ClusterFitOptions,
): Promise<Model | SearchResult> {
  const given = estimator instanceof Pipeline ? estimator : estimator.estimator;
  const search = estimator instanceof Pipeline ? undefined : estimator;
  const settings = search?.data.candidates ?? [{}];
  const seed = options.seed ?? search?.data.validation.seed ?? 0;
  if (!Number.isSafeInteger(seed)) {
    throw new AutopipeError('bad-param', `seed must be a whole number, not ${seed}.`, { param: 'seed' });
  }
  checkReading(data, options.read);
  for (const setting of settings) applyCandidate(given, setting).stages.forEach(checkStage);

  return Session.run(options, async (session) => {
    const { fields, version: tableVersion, ...opened } = await openTable(session, data, options.read);
    const pipelines = settings.map((setting) => applyCandidate(resolved(given, fields), setting));
    const candidates = pipelines.map(({ stages }) => check(stages, fields));
    const labelCol = search?.evaluator.params.labelCol;
    if (labelCol !== undefined && !candidates[0].types.has(labelCol)) {
      throw missingColumn(labelCol, [...candidates[0].types.keys()]);
    }
    const [scratch, rows, view] = await Promise.all([
      openScratch(session),
      countRows(session, opened.view),
      withVectorSizes(session, { ...opened, fields }),
    ]);
    if (rows === 0) throw new AutopipeError('no-rows', 'The table has no rows to fit on.', { file: data });
    const context = { session, scratch, fields, seed };
    const about = { target: given.target, rows, tableVersion };
    if (!search) return fitModel(context, view, candidates[0], about);

    const parts = await searchParts(session, { view, fields }, rows, search, seed);
    const {
      candidates: scores,
      bestIndex,
      notice,
    } = summariseScores(await crossValidate(context, parts, candidates, search), search.evaluator);
    if (notice) session.warn(notice);
    const bestModel = await fitModel(context, parts.view, candidates[bestIndex], about);
    const avgMetrics = scores.map(({ mean }) => mean);
    return {
      bestModel,
      bestIndex,
      bestPipeline: pipelines[bestIndex],
      bestParams: settings[bestIndex],
      avgMetrics,
      validationMetrics: avgMetrics,
      stdMetrics: scores.map(({ std }) => std),
      candidates: scores.map((one, at) => ({ params: settings[at], ...one })),
      transform: (frame, scoreOptions) => bestModel.transform(frame, scoreOptions),
    } satisfies SearchResult;
  });
}
