// Training with the user's own pipeline, and their grid if they give one.
import {
  pipeline as pipelineOf,
  type Model,
  type Notice,
  type Params,
  type Pipeline,
  type PredictionColumns,
  type Task,
} from '@autopipe/core';
import { counted, freeName, mergeNotices, quote, withParams, writableColumns } from '@autopipe/core/internal';
import { crossValidator, isLargerBetter, tuneThreshold, withThreshold, type MetricName } from '@autopipe/tuning';
import { applyCandidate, evaluatorFor, scoreLabelled } from '@autopipe/tuning/internal';
import type { Candidate, ColumnTreatment } from '../report/types.js';
import { sampleRows } from '../search/arena.js';
import type { Deadline } from '../search/deadline.js';
import { thresholdMetric } from '../search/head.js';
import { balancer } from '../search/learners.js';
import { badOption, type Settings } from './options.js';
import { foldCount, takeKeys } from './partition.js';
import { fitOptions, type Table, type Trained } from './table.js';

/** Params by stage id. */
type Setting = Readonly<Record<string, Params>>;

const BASELINE_ROWS = 50_000;

export function learnerOf({ stages }: Pipeline): { at: number; columns: PredictionColumns } {
  const at = stages.findLastIndex(({ definition }) => definition.predicts !== undefined);
  // Only the task and the columns' names are wanted, which no learner learns.
  const columns =
    at < 0 ? undefined : stages[at].definition.predicts?.(stages[at].params, stages[at].fitted?.state ?? {});
  if (!columns)
    throw badOption(
      'pipeline',
      'The pipeline has no learner, so there is nothing to train. End it with one, such as LinearRegression.',
    );
  return { at, columns };
}

/** The learner settles whether the target is a quantity. */
export function pipelineTask(pipeline: Pipeline, { task }: Settings): Task {
  const isRegression = learnerOf(pipeline).columns.task === 'regression';
  if (task !== undefined && isRegression !== (task === 'regression')) {
    throw badOption(
      'task',
      `The pipeline's learner is a ${isRegression ? 'regressor' : 'classifier'}, so the task cannot be ${task}.`,
    );
  }
  return task ?? (isRegression ? 'regression' : 'multiclass');
}

export function settingsOf(grid: Settings['grid'] = {}): readonly Setting[] {
  if (Array.isArray(grid)) return grid.length > 0 ? (grid as Setting[]) : [{}];
  let all: Setting[] = [{}];
  for (const [id, params] of Object.entries(grid as Readonly<Record<string, Params>>)) {
    for (const [param, values] of Object.entries(params)) {
      if (!Array.isArray(values) || values.length === 0)
        throw badOption('grid', `The grid needs a list of values for ${quote(param)} of ${quote(id)}.`);
      all = all.flatMap((setting) =>
        values.map((value: unknown) => ({ ...setting, [id]: { ...setting[id], [param]: value } })),
      );
    }
  }
  return all;
}

/** The pipeline for this target, with a balancing stage before its learner if one was asked for. */
export function prepared(
  { settings: { target, balance, drop }, frame }: Pick<Table, 'settings' | 'frame'>,
  given: Pipeline,
): Pipeline {
  const { at, columns } = learnerOf(given);
  const others = frame.names.filter((name) => name !== target);
  const written = given.transformSchema(frame.drop(...drop).schema).map(({ name }) => name);
  if (
    [...others, ...writableColumns(given.stages, others)].includes(columns.labelCol) ||
    !written.includes(columns.labelCol)
  ) {
    throw badOption(
      'target',
      `The pipeline learns ${quote(columns.labelCol)}, which does not stem from the target ${quote(target)}.`,
    );
  }
  if (balance === 'none') return pipelineOf(given.stages, { target });
  const learner = given.stages[at];
  if (balance === 'weights' && learner.params.weightCol !== undefined)
    throw badOption(
      'balance',
      "The pipeline's learner has weights of its own. Add a ClassWeights stage to it instead.",
    );
  const weightCol = freeName('weight', (name) => written.includes(name));
  const balancing = balancer(balance, {
    labelCol: columns.labelCol,
    featuresCol: String(learner.params.featuresCol),
    weightCol,
  });
  return pipelineOf(
    given.stages.toSpliced(at, 1, balancing, balance === 'weights' ? withParams(learner, { weightCol }) : learner),
    { target },
  );
}

export const nameOf = (setting: Setting): string =>
  Object.entries(setting)
    .flatMap(([id, params]) =>
      Object.entries(params).map(([param, value]) => `${id}.${param}=${JSON.stringify(value)}`),
    )
    .join(' ') || 'the pipeline as given';

/** Cross-validates the settings. Under a budget it takes them in growing batches, and keeps those that finish. */
async function compare(
  table: Table,
  estimator: Pipeline,
  all: readonly Setting[],
  numFolds: number,
  run: Run,
  deadline: Deadline,
): Promise<{ candidates: Candidate[]; tested?: Model }> {
  const { settings, metric, target, training } = table;
  const evaluator = evaluatorFor(metric, learnerOf(estimator).columns);
  const split = {
    groupCol: settings.group,
    timeCol: settings.time,
    stratifyCol: target.task === 'regression' ? undefined : settings.target,
  };
  const sign = isLargerBetter(metric) ? -1 : 1;
  let found: { candidates: Candidate[]; tested?: Model } = { candidates: [] };
  for (let done = 0; done < all.length; done = found.candidates.length) {
    const estimatorParamMaps = all.slice(done, deadline.isSet ? 2 * done + 1 : undefined);
    const result = await run(deadline, (options) =>
      crossValidator({ estimator, estimatorParamMaps, evaluator, numFolds, ...split }).fit(training, options),
    );
    if (!result) break;
    const tried = result.candidates.map(({ params, mean, std }): Candidate => ({
      model: 'pipeline',
      name: nameOf(params),
      params,
      score: mean,
      spread: std,
      folds: numFolds,
      weight: 0,
    }));
    const candidates = [...found.candidates, ...tried].sort((a, b) => sign * (a.score - b.score));
    found = { candidates, tested: tried.includes(candidates[0]) ? result.bestModel : found.tested };
  }
  return found;
}

/** Runs a fit with the user's options, unless the deadline comes first. */
type Run = <T>(
  deadline: Deadline,
  work: (options: ReturnType<typeof fitOptions>) => Promise<T>,
) => Promise<T | undefined>;

export function treatments(
  { frame, settings }: Pick<Table, 'settings' | 'frame'>,
  { inputs }: Model,
): Pick<Trained, 'columns' | 'dropped'> {
  const roles = { string: 'category', date: 'date', timestamp: 'date', vector: 'vector' } as const;
  const columns = frame.schema.map(({ name: column, type }): ColumnTreatment => {
    if (column === settings.target) return { column, type, role: 'target', message: 'The column to predict.' };
    if (!inputs.some(({ name }) => name === column))
      return { column, type, role: 'dropped', message: `${quote(column)} is not read by the pipeline.` };
    return {
      column,
      type,
      role: type in roles ? roles[type as keyof typeof roles] : 'number',
      message: 'Read by the pipeline.',
    };
  });
  return {
    columns,
    dropped: columns
      .filter(({ role }) => role === 'dropped')
      .map(({ column, message }) => ({ column, code: 'unread', message })),
  };
}

export async function trainPipeline(table: Table, given: Pipeline, deadline: Deadline): Promise<Trained> {
  const { settings, split, training, frame, target, metric } = table;
  const estimator = prepared(table, given);
  const all = settingsOf(settings.grid);
  const folds = settings.folds ?? foldCount(split ? takeKeys(table.keys(), split.train) : table.keys(), settings);
  if (folds === 0 && all.length > 1)
    throw badOption('folds', `The grid has ${all.length} settings, which cannot be compared without folds.`);
  const notices: Notice[] = [];
  const options = { ...fitOptions(settings), onNotice: (notice: Notice): void => void notices.push(notice) };
  const run: Run = (until, work) =>
    until.within(settings.signal, (signal, check) =>
      work({ ...options, signal, onProgress: (progress) => (check(), settings.onProgress?.(progress)) }),
    );

  const compared =
    folds === 0 ? { candidates: [] } : await compare(table, estimator, all, folds, run, deadline.share(0.6));
  const best = (compared.candidates.at(0)?.params as Setting | undefined) ?? all[0];
  const chosen = applyCandidate(estimator, best);
  let tunedFor: MetricName | undefined =
    folds > 0 && target.task === 'binary'
      ? thresholdMetric({ task: target.task, balance: settings.balance }, metric)
      : undefined;
  const splitBy = { numFolds: folds, groupCol: settings.group, timeCol: settings.time };
  const tuned =
    tunedFor &&
    (await run(deadline.share(0.6), (fit) =>
      tuneThreshold(chosen, training, { ...fit, ...splitBy, metric: tunedFor }),
    ));
  if (!tuned) tunedFor = undefined;

  // A pipeline cannot be made cheaper, so its first fit is seen through whatever the budget says.
  const tested = tuned?.model ?? compared.tested ?? (await chosen.fit(training, options));
  const refitted = split && (await run(deadline, (fit) => chosen.fit(frame, fit)));
  const model = refitted && tuned ? withThreshold(refitted, tuned.threshold) : (refitted ?? tested);
  const late = [
    ...(folds > 0 && compared.candidates.length < all.length
      ? [`compare only ${compared.candidates.length} of ${counted(all.length, 'setting')}`]
      : []),
    ...(split && !refitted ? ['fit the model without the held-out rows only'] : []),
  ];
  const member = { model: 'pipeline', name: nameOf(best), params: best, weight: 1 };
  return {
    model,
    tested: split && tested,
    trainingLabel:
      split &&
      scoreLabelled(
        tested,
        training.numRows > BASELINE_ROWS
          ? training.take(sampleRows(training.numRows, BASELINE_ROWS, settings.seed))
          : training,
      ).scored.label,
    ...treatments(table, model),
    candidates: compared.candidates.map((candidate, at) => ({ ...candidate, weight: Number(at === 0) })),
    chosen: {
      description: Object.keys(best).length > 0 ? `the pipeline with ${member.name}` : member.name,
      members: [member],
    },
    alerts: [
      ...mergeNotices(notices).filter(({ code }) => code !== 'rare-class'),
      ...late.map((text) => ({ code: 'budget', message: `The budget left time to ${text}.` })),
    ],
    folds,
    searchedRows: folds > 0 ? training.numRows : 0,
    tunedFor,
  };
}
