// Validates a grid a fold to a thread. Least squares solves a whole grid from one Gram matrix, so a fold's time goes
// to its feature stages, which use one thread. Other learners spread their own fits over the threads.
import { Frame, Pipeline, type FrameData, type PipelineData } from '@autopipe/core';
import { dryRun, labelPorts, placeStages, readPorts, stageToData } from '@autopipe/core/internal';
import { runOnThreads, threadCount, type ThreadTask } from '@autopipe/core/threads';
import { linearRegression } from '@autopipe/learn';
import type { MetricName } from '@autopipe/tuning';
import {
  inLanes,
  predictOutOfFold,
  scoringFor,
  type OutOfFoldOptions,
  type Split,
  type ValidatedFold,
} from '@autopipe/tuning/internal';
import { modelKinds } from '../../search/index.js';

/** A smaller fold is over before a worker has warmed up. */
const ROWS_FOR_THREADS = 200_000;

interface FoldJob extends Pick<OutOfFoldOptions, 'seed' | 'weightCol' | 'maxRows'> {
  readonly pipelines: readonly PipelineData[];
  readonly frame: FrameData;
  readonly split: Split;
  readonly metric: MetricName;
  readonly quantile?: number;
}

/** Gives the fold's predictions, by pipeline. */
export const validateFold: ThreadTask<FoldJob, ValidatedFold[]> = {
  name: 'validateFold',
  from: import.meta.url,
  async run({ pipelines, frame, split, metric, quantile, ...options }) {
    const opened = pipelines.map((data) => Pipeline.fromData(data, modelKinds));
    const scoring = scoringFor(metric, { quantile });
    return (await predictOutOfFold(opened, new Frame(frame), [split], { ...options, scoring, threads: 1 })).flat();
  },
};

export interface GridOptions extends OutOfFoldOptions {
  readonly scoring: NonNullable<OutOfFoldOptions['scoring']>;
  /** What `scoring` was made with. */
  readonly quantile?: number;
}

/** What a worker needs but for its split, or `undefined` where that cannot be sent or would not pay. */
function foldJob(
  pipelines: readonly Pipeline[],
  frame: Frame,
  options: GridOptions,
): Omit<FoldJob, 'split'> | undefined {
  const { seed, weightCol, maxRows, scoring, quantile } = options;
  if (frame.numRows < ROWS_FOR_THREADS || scoring.name === 'custom') return undefined;
  const settled = pipelines.map(({ stages }) => dryRun(placeStages(stages), frame.schema).stages);
  const stages = settled.flat();
  const suits = stages.every(({ definition }) =>
    definition.predicts
      ? definition === linearRegression.definition
      : modelKinds.some((kind) => kind.definition === definition),
  );
  if (!suits) return undefined;
  const ports = stages.flatMap((stage) => [...readPorts(stage), ...labelPorts(stage)]);
  const read = new Set([weightCol, pipelines[0].target, ...ports.map(({ name }) => name)]);
  return {
    pipelines: settled.map((own, at) => ({ stages: own.map(stageToData), target: pipelines[at].target })),
    frame: frame.data.filter(([name]) => read.has(name)),
    metric: scoring.name,
    quantile,
    seed,
    weightCol,
    maxRows,
  };
}

/** As `predictOutOfFold`. This thread takes folds too, which warms it up for the last fit. */
export async function validateGrid(
  pipelines: readonly Pipeline[],
  frame: Frame,
  splits: readonly Split[],
  options: GridOptions,
): Promise<ValidatedFold[][]> {
  const lanes = Math.min(splits.length, threadCount(validateFold, options.threads));
  const job = lanes > 1 ? foldJob(pipelines, frame, options) : undefined;
  if (!job) return predictOutOfFold(pipelines, frame, splits, options);

  const folds: ValidatedFold[][] = [];
  let isBusyHere = false;
  async function validate(split: Split, signal: AbortSignal): Promise<ValidatedFold[]> {
    if (job && isBusyHere) return (await runOnThreads(validateFold, [{ ...job, split }], { signal }))[0];
    isBusyHere = true;
    const made = await predictOutOfFold(pipelines, frame, [split], {
      ...options,
      signal,
      threads: 1,
      onProgress: undefined,
    });
    isBusyHere = false;
    return made.flat();
  }
  let done = 0;
  const report = (): void => options.onProgress?.({ step: 'Validating', done, total: splits.length });
  report();
  await inLanes(splits.length, lanes, options.signal, async (at, signal) => {
    folds[at] = await validate(splits[at], signal);
    done++;
    report();
  });
  return pipelines.map((_, candidate) => folds.map((fold) => fold[candidate]));
}
