// Trains networks on rows that are already positions. Each network has its own seed and one thread, so the result does
// not depend on how many threads there are.
import { deriveSeed, seededRandom } from '@autopipe/core/internal';
import type { ThreadTask } from '@autopipe/core/threads';
import { objectiveOf, type Objective, type ObjectiveChoice } from '../objectives/index.js';
import { links } from '../objectives/links.js';
import type { Batch } from './batch.js';
import { Optimizer, type StepSettings } from './optimizer.js';
import { parameterLayout, saveNetwork } from './parameters.js';
import type { Encoding, Network } from './state.js';

export interface NetworkJob extends StepSettings {
  readonly encoding: Encoding;
  readonly widths: readonly number[];
  readonly objective: ObjectiveChoice;
  readonly base: Float64Array;
  readonly scale: number;
  /** What a residual is divided by, so that gradients are near 1 in any unit of the label. */
  readonly residualUnit: number;
  /** Rows × embeddings. */
  readonly positions: Float32Array;
  readonly labels: Float64Array;
  readonly weights: Float64Array | undefined;
  readonly fittedRows: Int32Array;
  readonly heldRows: Int32Array;
  readonly heldWeights: Float64Array;
  readonly epochs: number;
  readonly patience: number;
  readonly batchSize: number;
  readonly dropout: number;
  /** One for each network that this thread trains. */
  readonly seeds: readonly number[];
}

export interface TrainedNetwork {
  readonly network: Network;
  /** The validation loss after each epoch, if there are validation rows. */
  readonly losses: readonly number[];
}

/** The most rows that the reference embedding is averaged over. */
const REFERENCE_ROWS = 4096;

/** Embeds the listed rows a batch at a time, and calls `step` with each batch's rows and the place of its first. */
function eachBatch(
  batch: Batch,
  parameters: Float32Array,
  { positions, encoding }: NetworkJob,
  list: Int32Array,
  step: (rows: Int32Array, first: number) => void,
): void {
  const count = encoding.slots.length;
  // Batches of equal size, since a small last one would take a step as long as the others on a noisier gradient.
  const size = Math.ceil(list.length / Math.ceil(list.length / batch.size));
  for (let first = 0; first < list.length; first += size) {
    const rows = list.subarray(first, first + size);
    for (let at = 0; at < rows.length; at++) {
      for (let own = 0; own < count; own++) batch.positions[at * count + own] = positions[rows[at] * count + own];
    }
    batch.embed(parameters, rows.length);
    step(rows, first);
  }
}

/** Turns one row's outputs into its predictions. */
function predictRow(
  { base, scale }: NetworkJob,
  { link }: Objective,
  outputs: Float32Array,
  start: number,
  to: Float64Array,
): void {
  let top = -Infinity;
  for (let k = 0; k < to.length; k++) {
    to[k] = base[k] + scale * outputs[start + k];
    top = Math.max(top, to[k]);
  }
  if (link !== 'softmax') {
    to[0] = links[link].predict(to[0]);
    return;
  }
  let total = 0;
  for (let k = 0; k < to.length; k++) total += to[k] = Math.exp(to[k] - top);
  for (let k = 0; k < to.length; k++) to[k] /= total;
}

/** One wild row must not throw the weights far, nor overflow them. This is in units of `residualUnit`. */
const LARGEST_RESIDUAL = 1000;

function trainEpoch(
  optimizer: Optimizer,
  job: NetworkJob,
  objective: Objective,
  order: Int32Array,
  seed: number,
): void {
  const { batch, parameters } = optimizer;
  const { labels, weights, residualUnit } = job;
  const deltas = batch.deltas[batch.deltas.length - 1];
  const width = deltas.length / batch.size;
  const predictions = new Float64Array(job.base.length);
  eachBatch(batch, parameters, job, order, (rows, first) => {
    const outputs = batch.forward(parameters, rows.length, job.dropout, deriveSeed(seed, first));
    for (let at = 0; at < rows.length; at++) {
      const label = labels[rows[at]];
      const share = (weights ? weights[rows[at]] : 1) / rows.length;
      predictRow(job, objective, outputs, at * width, predictions);
      for (let k = 0; k < predictions.length; k++) {
        const target = objective.link === 'softmax' ? Number(label === k) : label;
        const residual = objective.residual(target, predictions[k]) / residualUnit;
        deltas[at * width + k] = -share * Math.max(-LARGEST_RESIDUAL, Math.min(LARGEST_RESIDUAL, residual));
      }
    }
    optimizer.step(rows.length);
  });
}

function heldLoss({ batch, average }: Optimizer, job: NetworkJob, objective: Objective): number {
  const { labels, heldWeights } = job;
  const predictions = new Float64Array(job.base.length);
  let sum = 0;
  eachBatch(batch, average, job, job.heldRows, (rows, first) => {
    const outputs = batch.forward(average, rows.length);
    for (let at = 0; at < rows.length; at++) {
      const label = labels[rows[at]];
      predictRow(job, objective, outputs, (at * outputs.length) / batch.size, predictions);
      const loss =
        objective.link === 'softmax' ? objective.loss(1, predictions[label]) : objective.loss(label, predictions[0]);
      sum += heldWeights[first + at] * loss;
    }
  });
  return sum / heldWeights.reduce((total, weight) => total + weight, 0);
}

/** Each step of `removeBias` is exact unless the link limits it, and this many cover any ratio that matters. */
const BIAS_STEPS = 4;

/**
 * Adam shortens the step for a rare large gradient, so on skewed labels a network predicts too little. This shifts a
 * mean's output until the training rows' residuals add up to 0, as a linear model's intercept does.
 */
function removeBias({ batch, average }: Optimizer, job: NetworkJob, { link, residual, hessian }: Objective): void {
  const { fittedRows, labels, weights, base, scale } = job;
  const scores = new Float64Array(fittedRows.length);
  eachBatch(batch, average, job, fittedRows, (rows, first) => {
    const outputs = batch.forward(average, rows.length);
    const width = outputs.length / batch.size;
    for (let at = 0; at < rows.length; at++) scores[first + at] = base[0] + scale * outputs[at * width];
  });
  let shift = 0;
  for (let step = 0; step < BIAS_STEPS; step++) {
    let residuals = 0;
    let hessians = 0;
    fittedRows.forEach((row, at) => {
      const prediction = links[link].predict(scores[at] + shift);
      residuals += (weights?.[row] ?? 1) * residual(labels[row], prediction);
      hessians += (weights?.[row] ?? 1) * hessian(labels[row], prediction);
    });
    shift += links[link].step(residuals / hessians);
  }
  const { layers } = batch.layout;
  if (scale > 0) average[layers[layers.length - 1].biases] += shift / scale;
}

function meanEmbedding({ batch, average }: Optimizer, job: NetworkJob, sample: Int32Array): Float32Array {
  const [embedded] = batch.activations;
  const width = embedded.length / batch.size;
  const sums = new Float64Array(job.widths[0]);
  let total = 0;
  eachBatch(batch, average, job, sample, (rows) => {
    rows.forEach((row, at) => {
      const weight = job.weights?.[row] ?? 1;
      for (let unit = 0; unit < sums.length; unit++) sums[unit] += weight * embedded[at * width + unit];
      total += weight;
    });
  });
  return Float32Array.from(sums, (sum) => sum / total);
}

function trainNetwork(job: NetworkJob, seed: number, onEpoch: (done: number) => void): TrainedNetwork {
  const layout = parameterLayout(job.encoding, job.widths);
  const objective = objectiveOf(job.objective.name, job.objective);
  const random = seededRandom(seed);
  const optimizer = new Optimizer(layout, job.batchSize, job, random);
  const order = random.shuffle(Int32Array.from(job.fittedRows));
  const losses: number[] = [];
  const best = { epoch: 0, loss: Infinity, parameters: optimizer.average };
  for (let epoch = 1; epoch <= job.epochs; epoch++) {
    trainEpoch(optimizer, job, objective, random.shuffle(order), deriveSeed(seed, epoch));
    onEpoch(epoch);
    if (job.heldRows.length === 0) continue;
    const loss = heldLoss(optimizer, job, objective);
    losses.push(loss);
    if (loss < best.loss) Object.assign(best, { epoch, loss, parameters: optimizer.average.slice() });
    if (epoch - best.epoch >= job.patience) break;
  }
  optimizer.average.set(best.parameters);
  if (objective.task === 'regression' && objective.quantile === undefined) removeBias(optimizer, job, objective);
  const reference = meanEmbedding(optimizer, job, order.subarray(0, REFERENCE_ROWS));
  return { network: { ...saveNetwork(layout, optimizer.average), reference }, losses };
}

export const trainNetworks: ThreadTask<NetworkJob, TrainedNetwork[]> = {
  name: 'trainNetworks',
  from: import.meta.url,
  run: (job, context) =>
    job.seeds.map((seed, at) =>
      trainNetwork(job, seed, (epoch) => context.progress(at * job.epochs + epoch, job.seeds.length * job.epochs)),
    ),
};
