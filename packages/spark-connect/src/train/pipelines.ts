// Fits whole pipelines on the cluster.
import { learnerOf, type PipelineFitter, type Settings, type Target } from '@autopipe/auto/internal';
import type { InputField, Model, Notice, Pipeline } from '@autopipe/core';
import { assembleModel, isNumericType, mergeNotices } from '@autopipe/core/internal';
import type { FoldPredictions } from '@autopipe/tuning/internal';
import { check, Fitter, type CheckedPipeline, type RemotePipeline } from '../fit/fitter.js';
import { foldViews, type Parts } from '../fit/parts.js';
import { mapJobs } from '../fit/pool.js';
import { predictions } from '../fit/predictions.js';
import type { FitContext } from '../fit/remote.js';
import { warnOfSkipped } from '../fit/skipped.js';
import { columnSql } from '../table/names.js';
import { sampleSql } from '../table/schema.js';
import type { Session } from '../transport/session.js';
import type { ClassLabel } from './label.js';
import { binaryBoosting } from './refusals.js';

/** The automatic search compares learners on at most this many rows. The one that wins is fitted on all. */
const SEARCH_ROWS = 1_000_000;
/** The predictions that come back from each fold: enough to tell candidates apart that differ by a few in a thousand. */
const FOLD_PREDICTIONS = { mostRows: 50_000, cells: 500_000 };
/** The longest that a timer can wait. */
const LONGEST_WAIT_MS = 2 ** 31 - 1;

export interface ClusterRows extends Parts {
  readonly settings: Settings;
  readonly target: Target;
  /** Set where the trainer has fixed the classes' order. */
  readonly label?: ClassLabel;
  /** What the session has had to say about fits. */
  readonly notices: readonly Notice[];
}

/** The columns as the model records them. A quantity that was whole in training may have a fraction when it is scored. */
function modelFields({ fields }: FitContext, { settings, label }: ClusterRows): readonly InputField[] {
  if (settings.pipeline) return fields;
  const isClass = (field: InputField): boolean => label !== undefined && field.name === settings.target;
  return fields.map((field) => (isNumericType(field.type) && !isClass(field) ? { ...field, type: 'double' } : field));
}

function checked(pipeline: Pipeline, { fields }: FitContext, { label, target }: ClusterRows): CheckedPipeline {
  const { definition, fitted } = pipeline.stages[learnerOf(pipeline).at];
  if (definition.kind === 'GBTClassifier' && !fitted && target.task === 'multiclass') throw binaryBoosting('pipeline');
  return check(pipeline.stages, label ? [...fields, { name: label.name, type: 'double' }] : fields);
}

async function predictFold(
  session: Session,
  pipeline: Pipeline,
  fitted: RemotePipeline,
  view: string,
  { settings }: ClusterRows,
): Promise<FoldPredictions> {
  // The weight takes the place of the batch, which a search has no use for.
  const batch = settings.weight === undefined ? '1D' : `double(${columnSql(settings.weight)})`;
  const { columns } = learnerOf(pipeline);
  const scored = await predictions(fitted, view, columns, { batch });
  const shares = columns.probabilityCol === undefined ? '' : ', shares';
  const rows = await session.query<[number, number, number, number[]?]>(
    `SELECT label, prediction, batch${shares} FROM ${scored.view}`,
  );
  const columnAt = (at: 0 | 1 | 2): Float64Array => Float64Array.from(rows, (row) => row[at]);
  return {
    scored: {
      label: columnAt(0),
      prediction: columnAt(1),
      weight: settings.weight === undefined ? undefined : columnAt(2),
      probability: rows.at(0)?.[3]?.map((_, k) => Float64Array.from(rows, (row) => row[3]?.[k] ?? 0)),
    },
  };
}

export function clusterPipelines(context: FitContext, table: ClusterRows): PipelineFitter {
  const { session, seed } = context;
  const { settings, target, label, folds, holdout, heldRows } = table;
  const trainingRows = target.rows - heldRows;
  const searchedRows = settings.pipeline ? trainingRows : Math.min(trainingRows, SEARCH_ROWS);
  const keptRows = Math.min(FOLD_PREDICTIONS.mostRows, FOLD_PREDICTIONS.cells / Math.max(1, target.classes.length));
  let searched: Promise<string> | undefined;
  let lastFitSeconds = 0;

  async function validateFold(
    timed: Session,
    pipelines: readonly Pipeline[],
    fold: number,
    into: Map<Pipeline, FoldPredictions>,
  ): Promise<void> {
    searched ??=
      searchedRows < trainingRows
        ? session.cached(sampleSql(table.view, searchedRows / trainingRows, seed))
        : Promise.resolve(table.view);
    const [train, validation] = await foldViews(timed, await searched, folds[fold]);
    const share = (keptRows * folds.length) / searchedRows;
    const judged = share < 1 ? await timed.view(`SELECT * FROM ${sampleSql(validation, share, seed + 1)}`) : validation;
    const fitter = new Fitter({ ...context, session: timed }, train);
    await mapJobs(pipelines, (pipeline) => {
      timed.step(
        `Trying candidate ${pipelines.indexOf(pipeline) + 1} of ${pipelines.length} on fold ${fold + 1} of ${folds.length}`,
      );
      return fitter.with(checked(pipeline, context, table), async (fitted) => {
        into.set(pipeline, await predictFold(timed, pipeline, fitted, judged, table));
      });
    });
    await fitter.release();
  }

  async function fit(pipeline: Pipeline, view: string, rows: number): Promise<Model> {
    const stages = checked(pipeline, context, table);
    const fitter = new Fitter(context, view);
    const model = await fitter.with(stages, async (fitted) => {
      if (rows === target.rows) await warnOfSkipped(session, stages, fitted, view, rows);
      session.step('Fetching the model');
      return assembleModel({
        stages: [...(label ? [label.stage] : []), ...(await fitted.fetch())],
        fields: modelFields(context, table),
        target: settings.target,
        provenance: { seed, rows, sparkVersion: session.version },
      });
    });
    await fitter.release();
    return model;
  }

  return {
    folds: () => ({ count: folds.length, rows: searchedRows }),
    async validate(pipelines, chosen, deadline) {
      for (const pipeline of pipelines) checked(pipeline, context, table);
      const timeUp = deadline.isSet
        ? AbortSignal.timeout(Math.min(LONGEST_WAIT_MS, Math.round(1000 * deadline.secondsLeft)))
        : undefined;
      const timed = timeUp ? session.until(timeUp) : session;
      const done: Map<Pipeline, FoldPredictions>[] = [];
      try {
        for (const fold of chosen) {
          const made = new Map<Pipeline, FoldPredictions>();
          // A later fold counts only once all have run it, or the quickest would win when time runs out.
          if (fold === 0) done.push(made);
          await validateFold(timed, pipelines, fold, made);
          if (fold > 0) done.push(made);
        }
      } catch (error) {
        if (!timeUp?.aborted || error !== timeUp.reason) throw error;
      }
      return pipelines.map((pipeline) => done.flatMap((made) => made.get(pipeline) ?? []));
    },
    async fit(pipeline, part, deadline) {
      // A fit on the cluster runs to its end, so it is begun only if there is time for one like the last.
      if (deadline.secondsLeft < lastFitSeconds) return undefined;
      const started = performance.now();
      const isPart = part === 'training' && holdout !== undefined;
      session.step(isPart ? 'Fitting on the training rows' : 'Fitting on all rows');
      const view = isPart ? await session.view(`SELECT * FROM ${table.view} WHERE ${holdout.train}`) : table.view;
      const model = await fit(pipeline, view, isPart ? trainingRows : target.rows);
      lastFitSeconds = (performance.now() - started) / 1000;
      return model;
    },
    notices: () => mergeNotices(table.notices.toReversed()),
  };
}
