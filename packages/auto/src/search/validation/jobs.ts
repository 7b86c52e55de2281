// The work that the search hands to threads: one recipe on one set of rows.
import { Frame, type FitOptions, type FrameData, type StageData } from '@autopipe/core';
import { stageToData } from '@autopipe/core/internal';
import { warmThreads, type TaskContext, type ThreadTask } from '@autopipe/core/threads';
import { computeMetric } from '@autopipe/tuning/internal';
import type { TuningCurve } from '../../learners/family.js';
import { familyOf, type Recipe } from '../../learners/index.js';
import { findCombinations, type Combinations } from '../combinations.js';
import type { Predictions, Problem } from '../problem.js';
import { doublesOf, fitRecipe, Fitting } from './fitting.js';

export interface FitJob {
  readonly problem: Problem;
  readonly recipe: Recipe;
  readonly training: FrameData;
  readonly seed: number;
}

export interface FoldJob extends FitJob {
  readonly validation: FrameData;
}

export interface FoldResult extends TuningCurve {
  readonly seconds: number;
}

/** Progress is where a job that runs on the caller's own thread hears that it must stop. */
const optionsFor = ({ seed }: Pick<FitJob, 'seed'>, context: TaskContext): FitOptions => ({
  seed,
  threads: 1,
  onProgress: ({ done, total }) => context.progress(done, total),
});

async function validate(job: FoldJob, options: FitOptions): Promise<TuningCurve> {
  const { problem, recipe } = job;
  const validation = new Frame(job.validation);
  const label = doublesOf(validation, problem.names.label);
  const fitting = await Fitting.start(problem, recipe, { training: new Frame(job.training), validation }, options);
  return familyOf(recipe).tune(recipe, {
    fit: (changes, stopsEarly) => fitting.fitLearner(changes, stopsEarly),
    predict: (learner) => fitting.predict(learner),
    loss: (made: Predictions) =>
      problem.task === 'regression'
        ? computeMetric('mse', { label, prediction: made[0] })
        : computeMetric('logLoss', { label, probability: made }, { eps: 1e-6 }),
  });
}

export const validateRecipe: ThreadTask<FoldJob, FoldResult> = {
  name: 'validateRecipe',
  from: import.meta.url,
  async run(job, context) {
    const started = performance.now();
    const result = await validate(job, optionsFor(job, context));
    return { ...result, seconds: (performance.now() - started) / 1000 };
  },
};

export const fitMember: ThreadTask<FitJob, StageData[]> = {
  name: 'fitMember',
  from: import.meta.url,
  run: async (job, context) =>
    (await fitRecipe(job.problem, job.recipe, new Frame(job.training), optionsFor(job, context))).map(stageToData),
};

export const scoutCombinations: ThreadTask<Omit<FitJob, 'recipe'>, Combinations> = {
  name: 'scoutCombinations',
  from: import.meta.url,
  run: (job, context) => findCombinations(job.problem, new Frame(job.training), optionsFor(job, context)),
};

/** Has workers load the search's code while the table is still being looked at. */
export const warmSearchThreads = (threads?: number): void => warmThreads(fitMember, threads);
