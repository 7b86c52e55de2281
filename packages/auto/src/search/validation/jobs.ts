// The work that the search hands to threads: one recipe on one set of rows.
import { Frame, type FitOptions, type FrameData, type StageData } from '@autopipe/core';
import { stageToData } from '@autopipe/core/internal';
import { warmThreads, type TaskContext, type ThreadTask } from '@autopipe/core/threads';
import type { TuningCurve } from '../../learners/family.js';
import { familyOf, type Recipe } from '../../learners/index.js';
import { screenCombinations, type Screened } from '../candidates/screening.js';
import type { Problem } from '../problem.js';
import { fitRecipe, Fitting } from './fitting.js';
import { preparedFold, type FoldData } from './fold-cache.js';
import type { CrossValidation } from './folds.js';
import { PreparedRows } from './prepared-rows.js';

interface Job {
  readonly problem: Problem;
  readonly seed: number;
}

interface FoldJob extends Job, FoldData {}

export interface FoldResult extends TuningCurve {
  readonly seconds: number;
}

export function foldJob({ problem, folds, options }: CrossValidation, at: number): FoldJob {
  const { id, training, validation } = folds[at];
  return { problem, id, training: training.data, validation: validation.data, seed: options.seed + at };
}

/** Progress is where a job that runs on the caller's own thread hears that it must stop. */
const optionsFor = ({ seed }: Job, context: TaskContext): FitOptions => ({
  seed,
  threads: 1,
  onProgress: ({ done, total }) => context.progress(done, total),
});

export const validateRecipe: ThreadTask<FoldJob & { readonly recipe: Recipe }, FoldResult> = {
  name: 'validateRecipe',
  from: import.meta.url,
  async run(job, context) {
    const { problem, recipe } = job;
    const started = performance.now();
    const fitting = await Fitting.start(problem, recipe, preparedFold(job), optionsFor(job, context));
    const curve = await familyOf(recipe).tune(recipe, fitting);
    return { ...curve, seconds: (performance.now() - started) / 1000 };
  },
};

export const fitMember: ThreadTask<Job & { readonly recipe: Recipe; readonly training: FrameData }, StageData[]> = {
  name: 'fitMember',
  from: import.meta.url,
  async run(job, context) {
    const stages = await fitRecipe(job.problem, job.recipe, new Frame(job.training), optionsFor(job, context));
    return stages.map(stageToData);
  },
};

export const screenFeatures: ThreadTask<Omit<FoldJob, 'id'>, Screened> = {
  name: 'screenFeatures',
  from: import.meta.url,
  run(job, context) {
    const rows = new PreparedRows(new Frame(job.training), new Frame(job.validation));
    return screenCombinations(job.problem, rows, optionsFor(job, context));
  },
};

/** Has workers load the search's code while the table is still being looked at. */
export const warmSearchThreads = (threads?: number): void => warmThreads(fitMember, threads);
