import {
  AutopipeError,
  column,
  Pipeline,
  type FitOptions,
  type Frame,
  type Model,
  type Notice,
  type PipelineData,
  type ScoreOptions,
  type Stage,
} from '@autopipe/core';
import { dryRun, labelPorts, parseParams, quote, suggest } from '@autopipe/core/internal';
import * as z from 'zod';
import { evaluateIfDefined, type Evaluator, type EvaluatorData } from '../evaluation/evaluators.js';
import type { SplitColumns } from '../folds/keys.js';
import { applyCandidate, candidateStages, interner, resolvePipeline, type Candidate } from './candidates.js';
import { leftOutNotices, leftOutOf, type Fold, type LeftOut } from './fold.js';
import type { ParamGrid } from './grid.js';
import { classColumnOf } from './label.js';
import { runTrials, type Trials } from './run.js';
import { summarise, type FoldScores } from './scores.js';
import { checkValidation, splitsFor, type Validation } from './validation.js';

export interface SearchParams extends SplitColumns {
  readonly estimator: Pipeline | Stage<unknown>;
  /** By default, the estimator is validated as it is. */
  readonly estimatorParamMaps?: ParamGrid | readonly Candidate[];
  readonly evaluator: Evaluator;
  /** Seeds the split. By default, the seed given to `fit`. */
  readonly seed?: number;
  /** The most fits at once. By default, one for each thread. The results do not depend on it. */
  readonly parallelism?: number;
}

/** A search as plain data. */
export interface SearchData {
  readonly pipeline: PipelineData;
  readonly candidates: readonly Candidate[];
  readonly evaluator: EvaluatorData;
  readonly validation: Validation;
}

export interface CandidateScores extends FoldScores {
  readonly params: Candidate;
}

export interface SearchResult {
  /** The best candidate, fitted on all rows. Of equals, the first is best. */
  readonly bestModel: Model;
  /** The same, not yet fitted. */
  readonly bestPipeline: Pipeline;
  readonly bestParams: Candidate;
  readonly bestIndex: number;
  /** In the grid's order. */
  readonly candidates: readonly CandidateScores[];
  /** Each candidate's `mean` and `std`, under Spark's names. `validationMetrics` is `avgMetrics` again. */
  readonly avgMetrics: readonly number[];
  readonly stdMetrics: readonly number[];
  readonly validationMetrics: readonly number[];
  /** `bestModel.transform`. */
  transform(frame: Frame, options?: ScoreOptions): Frame;
}

/** What `crossValidator` and `trainValidationSplit` give. */
export interface Search {
  readonly estimator: Pipeline;
  readonly evaluator: Evaluator;
  readonly parallelism?: number;
  readonly data: SearchData;
  fit(frame: Frame, options?: FitOptions): Promise<SearchResult>;
}

/** Dry-runs every candidate, splits the rows, and gives all that `runTrials` needs but the measure. */
export function planTrials(search: Search, frame: Frame, options: FitOptions): Omit<Trials<unknown>, 'measure'> {
  const { estimator, evaluator, data, parallelism } = search;
  const { labelCol } = evaluator.params;
  const shared = interner();
  const candidates = candidateStages(resolvePipeline(estimator, frame.schema), data.candidates).map((given) => {
    const { stages, schema } = dryRun(given, frame.schema);
    const names = schema.map((field) => field.name);
    if (names.includes(labelCol)) return stages.map(shared);
    const message = `${evaluator.kind} needs the labelCol ${quote(labelCol)}, which is neither in the data nor written by a stage. ${suggest(labelCol, names)}`;
    throw new AutopipeError('missing-column', message, { column: labelCol });
  });
  const classCol = evaluator.kind.endsWith('ClassificationEvaluator')
    ? classColumnOf(candidates[0], labelCol)
    : undefined;
  const splits = splitsFor(data.validation, frame, classCol, options);
  const measured = Object.values(evaluator.params).filter((value) => typeof value === 'string');
  return { candidates, frame, splits, labelCol, measured, parallelism };
}

/** A stage that arrives fitted is the same in every fold, so it may know the validation rows' labels. */
export function fittedBefore({ stages }: Pipeline): Notice[] {
  const stage = stages.find((one) => one.fitted && one.definition.fit && labelPorts(one).length > 0);
  if (!stage) return [];
  const message = `${stage.definition.kind} is already fitted, and learned from labels. If those were of these rows, the scores are too good: pass it unfitted.`;
  return [{ code: 'already-fitted', message }];
}

async function fitSearch(search: Search, frame: Frame, given: FitOptions): Promise<SearchResult> {
  const { estimator, evaluator, data } = search;
  const options = { ...given, seed: given.seed ?? data.validation.seed };
  const measure = (fold: Fold): LeftOut & { score: number } => ({
    score: evaluateIfDefined(evaluator, fold.validation.frame),
    ...leftOutOf(fold),
  });
  const { results, notices } = await runTrials({ ...planTrials(search, frame, options), measure }, options);
  const { candidates, bestIndex, notice } = summarise(
    results.map((folds) => folds.map(({ score }) => score)),
    evaluator,
  );
  for (const item of [...(notice ? [notice] : []), ...fittedBefore(estimator), ...leftOutNotices(results[bestIndex])])
    options.onNotice?.(item);

  const bestParams = data.candidates[bestIndex];
  const bestPipeline = applyCandidate(resolvePipeline(estimator, frame.schema), bestParams);
  const said = new Set<string>();
  const onNotice = (item: Notice): void => {
    said.add(item.code);
    options.onNotice?.(item);
  };
  const bestModel = await bestPipeline.fit(frame, { ...options, onNotice });
  for (const item of notices)
    if (!said.has(item.code)) options.onNotice?.({ ...item, message: `In a fold: ${item.message}` });

  const avgMetrics = candidates.map(({ mean }) => mean);
  return {
    bestModel,
    bestPipeline,
    bestParams,
    bestIndex,
    candidates: candidates.map((scores, at) => ({ params: data.candidates[at], ...scores })),
    avgMetrics,
    stdMetrics: candidates.map(({ std }) => std),
    validationMetrics: avgMetrics,
    transform: (rows, scoreOptions) => bestModel.transform(rows, scoreOptions),
  };
}

const having = <T>(key: string, what: string): z.ZodType<T> =>
  z.custom<T>((value) => typeof value === 'object' && value !== null && key in value, `Expected ${what}`);

const splitParams = {
  stratifyCol: column('Column whose values each part shares alike.').optional(),
  groupCol: column('Column whose equal values stay together.').optional(),
  timeCol: column('Column that puts the rows in order.').optional(),
};

const sharedParams = {
  ...splitParams,
  estimator: z.union(
    [having<Pipeline>('stages', 'a pipeline'), having<Stage<unknown>>('definition', 'a stage')],
    'Expected a pipeline or a stage',
  ),
  estimatorParamMaps: z
    .union(
      [
        having<ParamGrid>('candidates', 'a grid'),
        z.array(z.record(z.string(), z.record(z.string(), z.unknown()))).min(1),
      ],
      'Expected a grid, or a list of params by stage id',
    )
    .default([{}]),
  evaluator: having<Evaluator>('evaluate', 'an evaluator'),
  seed: z.int().optional(),
  parallelism: z.int().min(1).optional(),
};

function createSearch(params: z.output<z.ZodObject<typeof sharedParams>>, validation: Validation): Search {
  const { evaluator, estimatorParamMaps: grid, parallelism } = params;
  const estimator = 'definition' in params.estimator ? new Pipeline([params.estimator]) : params.estimator;
  const candidates = Array.isArray(grid) ? grid : grid.candidates(estimator);
  // Refuses a wrong stage or param now, and not at the first fit.
  candidateStages(estimator, candidates);
  checkValidation(validation);
  const data = {
    pipeline: estimator.data,
    candidates,
    evaluator: { kind: evaluator.kind, params: evaluator.params },
    validation,
  };
  const search: Search = {
    estimator,
    evaluator,
    parallelism,
    data,
    fit: (frame, options = {}) => fitSearch(search, frame, options),
  };
  return search;
}

/** Spark's CrossValidator: scores each candidate on `numFolds` folds (default 3), and refits the best on all rows. */
export function crossValidator(
  params: SearchParams & { readonly numFolds?: number; readonly foldCol?: string },
): Search {
  const schema = z.strictObject({
    ...sharedParams,
    numFolds: z.int().min(2).default(3),
    foldCol: z.string().optional(),
  });
  const { numFolds, foldCol, ...p } = parseParams(schema, params, 'CrossValidator');
  const { stratifyCol, groupCol, timeCol, seed } = p;
  // Spark spells "no foldCol" as an empty name.
  return createSearch(p, {
    kind: 'CrossValidator',
    numFolds,
    foldCol: foldCol || undefined,
    stratifyCol,
    groupCol,
    timeCol,
    seed,
  });
}

/** Spark's TrainValidationSplit: as `crossValidator`, on one split that trains on `trainRatio` (default 0.75). */
export function trainValidationSplit(params: SearchParams & { readonly trainRatio?: number }): Search {
  const schema = z.strictObject({ ...sharedParams, trainRatio: z.number().gt(0).lt(1).default(0.75) });
  const { trainRatio, ...p } = parseParams(schema, params, 'TrainValidationSplit');
  const { stratifyCol, groupCol, timeCol, seed } = p;
  return createSearch(p, { kind: 'TrainValidationSplit', trainRatio, stratifyCol, groupCol, timeCol, seed });
}
