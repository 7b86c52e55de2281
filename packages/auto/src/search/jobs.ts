// The work that the search hands to threads: one recipe on one set of rows.
import { Frame, type FitOptions, type FrameData, type StageData } from '@autopipe/core';
import { stageToData, type FittedStage } from '@autopipe/core/internal';
import type { TaskContext, ThreadTask } from '@autopipe/core/threads';
import { countRounds, type TreeEnsemble } from '@autopipe/learn/internal';
import { computeMetric } from '@autopipe/tuning/internal';
import { findCombinations, type Combinations } from './combinations.js';
import { doublesOf, fitRecipe, Fitting } from './fitting.js';
import type { Predictions, Problem, Recipe } from './recipe.js';

export interface FitJob {
  readonly problem: Problem;
  readonly recipe: Recipe;
  readonly training: FrameData;
  readonly seed: number;
}

export interface FoldJob extends FitJob {
  readonly validation: FrameData;
}

export interface FoldResult {
  /** The validation loss at each value of what the recipe tunes. Empty when it tunes nothing. */
  readonly losses: ArrayLike<number>;
  /** Predictions at some of those values, by their place. */
  readonly predictions: readonly (readonly [place: number, predictions: Predictions])[];
  readonly nodes: number;
  readonly seconds: number;
}

/** Progress is where a job that runs on the caller's own thread hears that it must stop. */
const optionsFor = ({ seed }: Pick<FitJob, 'seed'>, context: TaskContext): FitOptions => ({
  seed,
  threads: 1,
  onProgress: ({ done, total }) => context.progress(done, total),
});

const ensembleOf = ({ fitted }: FittedStage): TreeEnsemble => fitted.state as TreeEnsemble;

async function validate(job: FoldJob, options: FitOptions): Promise<Omit<FoldResult, 'seconds'>> {
  const { problem, recipe } = job;
  const validation = new Frame(job.validation);
  const fitting = await Fitting.start(problem, recipe, { training: new Frame(job.training), validation }, options);
  if (typeof recipe.tune === 'object') {
    const label = doublesOf(validation, problem.names.label);
    const all: Predictions[] = [];
    for (const regParam of recipe.tune) all.push(fitting.predict(await fitting.fitLearner({ regParam })));
    const lossOf = (made: Predictions): number =>
      problem.task === 'regression'
        ? computeMetric('mse', { label, prediction: made[0] })
        : computeMetric('logLoss', { label, probability: made }, { eps: 1e-6 });
    return { losses: all.map(lossOf), predictions: [...all.entries()], nodes: 0 };
  }
  const learner = await fitting.fitLearner({}, recipe.tune === 'rounds');
  const nodes = recipe.model === 'linear' ? 0 : ensembleOf(learner).feature.length;
  if (recipe.tune === undefined) return { losses: [], predictions: [[0, fitting.predict(learner)]], nodes };
  const place = Math.max(0, countRounds(ensembleOf(learner)) - 1);
  return { losses: ensembleOf(learner).validationLoss ?? [], predictions: [[place, fitting.predict(learner)]], nodes };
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
