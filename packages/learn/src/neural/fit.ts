// The neural learners' `fit`: from a stage's params to a job for each thread.
import { AutopipeError, type FitContext, type VectorColumn } from '@autopipe/core';
import { allRows, counted, deriveSeed, toDense, yieldToEventLoop } from '@autopipe/core/internal';
import { runHere, runOnThreads, threadCount } from '@autopipe/core/threads';
import { weightedMean } from '../objectives/averages.js';
import { objectiveOf, type Objective, type ObjectiveChoice } from '../objectives/index.js';
import { links } from '../objectives/links.js';
import { stoppingRows, type StoppingInputs, type TrainingRows } from '../training-rows.js';
import { chooseEncoding, positionWriter } from './encoding.js';
import type { NeuralParams } from './params.js';
import { EMBEDDING_WIDTH, MAX_SLOTS, type Encoding, type NeuralState } from './state.js';
import { trainNetworks, type NetworkJob, type TrainedNetwork } from './train.js';

const PATIENCE = 16;
/** Small batches give a small table enough steps, and large ones make the most of the kernels. */
const BATCH = { perEpoch: 16, fewestRows: 32, mostRows: 256 };
/** Below this many multiplications, a fit is over sooner than a thread could take it. */
const LEAST_THREADED_MULTIPLICATIONS = 1e8;
/** Positions worked out between turns of the event loop. */
const POSITIONS_PER_TURN = 2 ** 19;

async function positionsOf(encoding: Encoding, features: VectorColumn, signal?: AbortSignal): Promise<Float32Array> {
  const count = encoding.slots.length;
  const write = positionWriter(encoding, features);
  const positions = new Float32Array(features.length * count);
  const rowsPerTurn = Math.ceil(POSITIONS_PER_TURN / count);
  for (let row = 0; row < features.length; row++) {
    write(row, positions, row * count);
    if ((row + 1) % rowsPerTurn !== 0) continue;
    await yieldToEventLoop();
    signal?.throwIfAborted();
  }
  return positions;
}

/** Networks learn best when what they must give, and the gradients that they get, are of about unit size. */
function unitsOf(
  { link, quantile, hessian }: Objective,
  { labels, weights }: TrainingRows,
  [start]: Float64Array,
): Pick<NetworkJob, 'scale' | 'residualUnit'> {
  if (link === 'exp') return { scale: 1, residualUnit: hessian(links.exp.predict(start), links.exp.predict(start)) };
  if (link !== 'identity') return { scale: 1, residualUnit: 1 };
  const distances = labels.map((label) => Math.abs(label - start));
  if (quantile !== undefined) return { scale: weightedMean(distances, weights), residualUnit: 1 };
  const squares = distances.map((distance) => distance ** 2);
  const deviation = Math.sqrt(weightedMean(squares, weights));
  return { scale: deviation, residualUnit: deviation || 1 };
}

/** A network that stopped sooner counts with its last loss. */
function meanLosses(trained: readonly TrainedNetwork[]): Float64Array {
  const length = Math.max(...trained.map(({ losses }) => losses.length));
  return Float64Array.from(
    { length },
    (_, epoch) =>
      trained.reduce((sum, { losses }) => sum + losses[Math.min(epoch, losses.length - 1)], 0) / trained.length,
  );
}

async function runJob(job: NetworkJob, context: FitContext): Promise<TrainedNetwork[]> {
  const { widths, seeds } = job;
  const weights = widths.slice(1).reduce((sum, width, at) => sum + width * widths[at], 0);
  const onThreads = weights * job.fittedRows.length * job.epochs * seeds.length >= LEAST_THREADED_MULTIPLICATIONS;
  const threads = onThreads ? Math.min(seeds.length, threadCount(trainNetworks, context.threads)) : 1;
  const border = (thread: number): number => Math.ceil((thread * seeds.length) / threads);
  const jobs = Array.from({ length: threads }, (_, at) => ({ ...job, seeds: seeds.slice(border(at), border(at + 1)) }));
  let furthest = 0;
  const onProgress = (done: number, total: number): void => {
    furthest = Math.max(furthest, Math.floor((done * job.epochs) / total));
    context.progress(furthest, job.epochs);
  };
  const parts = await (onThreads ? runOnThreads : runHere)(trainNetworks, jobs, { signal: context.signal, onProgress });
  return parts.flat();
}

export async function fitNetworks(
  inputs: StoppingInputs,
  choice: ObjectiveChoice,
  p: NeuralParams,
  context: FitContext,
): Promise<NeuralState> {
  const { features } = inputs;
  if (features.size > MAX_SLOTS) {
    const message = `A neural network takes at most ${counted(MAX_SLOTS, 'feature')}, and there are ${counted(features.size, 'feature')}. Use a linear or tree learner.`;
    throw new AutopipeError('limit-exceeded', message, { column: features.name });
  }
  const seed = p.seed ?? context.seed;
  const rows = stoppingRows(inputs, choice.classes ?? 0, p, context);
  const { weights } = rows;
  const fittedRows = allRows(features.length).filter((row) => !weights || weights[row] > 0);
  const objective = objectiveOf(choice.name, choice);
  const base = objective.start(rows.labels, weights);
  const units = unitsOf(objective, rows, base);
  if (!Number.isFinite(units.scale + rows.weightUnit)) {
    const message = 'The labels or weights are too large to square. Scale them down.';
    throw new AutopipeError('bad-value', message, { column: inputs.label.name });
  }
  const encoding = await chooseEncoding(toDense(features), fittedRows, context.signal);
  const usualBatch = Math.min(
    BATCH.mostRows,
    Math.max(BATCH.fewestRows, Math.ceil(fittedRows.length / BATCH.perEpoch)),
  );
  const job: NetworkJob = {
    ...rows,
    ...units,
    encoding,
    widths: [EMBEDDING_WIDTH * encoding.slots.length, ...p.layers, base.length],
    objective: choice,
    base,
    positions: await positionsOf(encoding, features, context.signal),
    fittedRows,
    epochs: p.maxIter,
    patience: p.patience ?? PATIENCE,
    batchSize: p.batchSize ?? usualBatch,
    dropout: p.dropout,
    stepSize: p.stepSize,
    weightDecay: p.weightDecay,
    seeds: Array.from({ length: p.numNetworks }, (_, at) => deriveSeed(seed, at)),
  };
  const trained = await runJob(job, context);
  const networks = trained.map(({ network }) => network);
  const state = { link: objective.link, numFeatures: features.size, base, scale: units.scale, encoding, networks };
  return rows.heldRows.length > 0 ? { ...state, validationLoss: meanLosses(trained) } : state;
}
