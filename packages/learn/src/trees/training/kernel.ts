// The host's view of assembly/trees, and the steps of growing a tree that forests and boosting have in common.
import { deriveSeed } from '@autopipe/core/internal';
import { plain, shared } from '../../generated/trees.js';
import { roundToBits } from '../../rounding.js';
import { compile, instantiate, setGlobals } from '../../webassembly.js';
import type { EnsembleWriter } from '../writer.js';
import type { Job } from './job.js';
import { BLOCK } from './layout.js';
import { MOST_DRAWS } from './load.js';

export interface Kernel {
  readonly gradientUnit: WebAssembly.Global;
  readonly hessianUnit: WebAssembly.Global;
  meet(): void;
  transposeCodes(from: number, to: number): void;

  differences(scores: number, center: number, from: number, to: number): void;
  logisticResiduals(scores: number, from: number, to: number): void;
  classResiduals(probabilities: number, label: number, curvature: number, from: number, to: number): void;
  softmax(scores: number, probabilities: number, stride: number, count: number, from: number, to: number): void;

  startSample(): void;
  takeAll(from: number, to: number): number;
  takeSample(chances: number, small: number, seed: number, thinningSeed: number, from: number, to: number): number;
  quantize(from: number, to: number, taken: number): void;
  growTree(seed: number): number;
  applyTree(scores: number, rows: number): void;

  nodeChild(id: number): number;
  nodeFeature(id: number): number;
  nodeCut(id: number): number;
  nodeMissingLeft(id: number): number;
  nodeMemberCount(id: number): number;
  nodeMember(id: number, at: number): number;
  nodeGain(id: number): number;
  nodeStart(id: number): number;
  nodeEnd(id: number): number;
  nodeRows(id: number): number;
  nodeResidual(id: number): number;
  nodeHessian(id: number): number;
  setNodeValue(id: number, value: number): void;
}

export type BlockStep = (from: number, to: number) => void;

/** Runs a step on every `stride`-th block of rows. Threads take blocks in turn, so that sorted rows spread evenly. */
export function eachBlock(rows: number, first: number, stride: number, step: BlockStep): void {
  for (let from = first * BLOCK; from < rows; from += stride * BLOCK) step(from, Math.min(rows, from + BLOCK));
}

const modules: { plain?: WebAssembly.Module; shared?: WebAssembly.Module } = {};

/** This thread's instance of the kernel, ready to grow trees. */
export function openKernel({ memory, layout, growth, rows, thread }: Job): Kernel {
  const module =
    memory.buffer instanceof ArrayBuffer ? (modules.plain ??= compile(plain)) : (modules.shared ??= compile(shared));
  const words = new Int32Array(memory.buffer);
  const team = {
    sleep: (address: number, value: number): unknown => Atomics.wait(words, address >>> 2, value),
    wake: (address: number): unknown => Atomics.notify(words, address >>> 2),
  };
  const kernel = instantiate(module, memory, { team }) as Kernel;
  const { threads, sharesTree, common } = layout;
  for (const globals of [common, layout.own[thread], growth, { thread, threads, sharesTree }])
    setGlobals(kernel, globals);
  new Uint8Array(memory.buffer).fill(0, ...layout.blank[thread]);
  if (common.rowCodes) {
    eachBlock(rows, thread, threads, (from, to) => kernel.transposeCodes(from, to));
    kernel.meet();
  }
  return kernel;
}

const powerOfTwoAbove = (value: number): number => 2 ** Math.ceil(Math.log2(Math.max(value, 1e-280)));

/** Sets the finest units in which no sum overflows 62 bits, given bounds on a row's residual and hessian. */
export function setUnits(
  kernel: Kernel,
  { layout, maxWeight, bootstrap }: Job,
  residual: number,
  hessian: number,
): void {
  const { countBits } = layout.common;
  const weight = maxWeight * (bootstrap ? MOST_DRAWS : 1);
  kernel.gradientUnit.value = powerOfTwoAbove(residual * weight) / 2 ** Math.min(50, 62 - countBits);
  kernel.hessianUnit.value = powerOfTwoAbove(hessian * weight) / 2 ** (countBits + Math.min(50, 62 - 2 * countBits));
}

export interface Sampling {
  readonly seed: number;
  /** The address of the chances of drawing a row, or 0 to take all. */
  readonly chances: number;
  readonly smallGradient: number;
  readonly thinningSeed: number;
}

/** Lists this thread's rows for the next tree, with the gradients of what `residuals` writes. Returns how many. */
export function sampleRows(kernel: Kernel, job: Job, sampling: Sampling, residuals: BlockStep): number {
  const { layout, growth } = job;
  const { chances, smallGradient, thinningSeed } = sampling;
  const takesAll = !chances && !smallGradient && !layout.common.weights && !growth.fitsLabels;
  const seed = deriveSeed(sampling.seed, 0);
  let total = 0;
  kernel.startSample();
  eachBlock(job.rows, layout.sharesTree ? job.thread : 0, layout.sharesTree ? layout.threads : 1, (from, to) => {
    residuals(from, to);
    const taken = takesAll
      ? kernel.takeAll(from, to)
      : kernel.takeSample(chances, smallGradient, seed, thinningSeed, from, to);
    if (growth.classes === 0) kernel.quantize(from, to, taken);
    total += taken;
  });
  return total;
}

/** Leaves room to add up every split's gain without overflow. */
const LARGEST_GAIN = 1e290;

/** The grown tree's nodes level by level. In this order a model file need not say where a node's children are. */
export function nodesByLevel(kernel: Kernel): number[] {
  const order = [0];
  for (const id of order) {
    const left = kernel.nodeChild(id);
    if (left > 0) order.push(left, left + 1);
  }
  return order;
}

/** Copies the next of the kernel's splits by level, with thresholds and categories in place of codes. */
export function writeSplit(
  kernel: Kernel,
  { legend, weightUnit, precision }: Job,
  id: number,
  writer: EnsembleWriter,
  gainScale = 1,
): void {
  const feature = kernel.nodeFeature(id);
  const members = kernel.nodeMemberCount(id);
  const beforeFirst = legend.starts[feature] - 1;
  const edge = beforeFirst + kernel.nodeCut(id);
  const threshold = members > 0 ? 0 : edge < legend.starts[feature + 1] ? legend.edges[edge] : Infinity;
  const gain = roundToBits(Math.min(LARGEST_GAIN, kernel.nodeGain(id) * gainScale * weightUnit), precision.gainBits);
  writer.addSplit(legend.slots[feature], writer.nextChild, threshold, kernel.nodeMissingLeft(id), gain, 0);
  for (let at = 0; at < members; at++) writer.addMember(legend.edges[beforeFirst + kernel.nodeMember(id, at)]);
}
