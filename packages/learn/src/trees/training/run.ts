// Decides where a fit runs, runs it, and joins what the threads grew.
import { AutopipeError, type FitContext, type VectorColumn } from '@autopipe/core';
import { counted } from '@autopipe/core/internal';
import { runHere, runOnThreads, threadCount } from '@autopipe/core/threads';
import { objectiveOf } from '../../objectives/index.js';
import { treesPerRound, type TreeEnsemble } from '../ensemble.js';
import { EnsembleWriter } from '../writer.js';
import type { Recipe } from './recipe.js';
import { planLayout, type Layout, type Team } from './layout.js';
import { legendOf, loadTable } from './load.js';
import { borrowMemory, MOST_BYTES, returnMemory } from './memories.js';
import type { TrainingRows } from '../../training-rows.js';
import type { BinnedFeature } from './table.js';
import { growTrees } from './task.js';

/** Work is counted in codes read. A job below this takes a few milliseconds, less than starting a thread. */
const SMALL_JOB = 4e6;
const WORK_PER_THREAD = 3e7;
/** Threads that share a tree meet twice for each split, which pays only if each has this many codes and rows. */
const CODES_PER_SHARER = 2 ** 18;
const ROWS_PER_SHARER = 4096;
/** A row count and a sum of hessians share one 64-bit integer. */
const MOST_ROWS = 2 ** 26 - 2;

function tooLarge(rows: number, features: number, bytes: number): AutopipeError {
  const need =
    bytes > MOST_BYTES
      ? `need ${(bytes / 2 ** 30).toFixed(1)} GB, and WebAssembly can address 4 GB`
      : `take at most ${counted(MOST_ROWS, 'row')}`;
  const table = `With ${counted(rows, 'row')} and ${counted(features, 'feature')}`;
  return new AutopipeError(
    'limit-exceeded',
    `${table}, these trees ${need}. Train on a sample, use fewer features, classes or leaves, or train on Spark.`,
  );
}

/** Refuses, before any binning, a table that cannot fit whatever its values are. */
export function checkSize({ length, size, layout }: VectorColumn, outputs: number): void {
  const bytes = length * ((layout === 'dense' ? size : 0) + 28 + 16 * outputs);
  if (bytes > MOST_BYTES || length > MOST_ROWS) throw tooLarge(length, size, bytes);
}

const codeCount = (features: readonly BinnedFeature[]): number =>
  features.reduce((sum, feature) => sum + feature.codes.length, 0);

function chooseTeam({ ensemble, shape, rows, rounds }: Recipe, codes: number, most: number): Team {
  if (ensemble.method === 'forest') return { threads: Math.min(most, rounds), sharesTree: false };
  // A quantile cannot be pooled from the threads' parts.
  const canShare = objectiveOf(ensemble.objective.name).quantile === undefined;
  const useful = canShare ? Math.floor(Math.min(codes / CODES_PER_SHARER, rows / ROWS_PER_SHARER)) : 1;
  const sharers = Math.max(1, Math.min(most, useful));
  const trees = treesPerRound(shape);
  const apart = Math.min(most, trees);
  return trees / Math.ceil(trees / apart) >= 0.85 * sharers
    ? { threads: apart, sharesTree: false }
    : { threads: sharers, sharesTree: true };
}

/** Puts the trees of threads that worked apart back in order: each had every `parts.length`-th class, or tree. */
function interleave(parts: readonly TreeEnsemble[], { shape, rounds, ensemble }: Recipe): TreeEnsemble {
  const period = ensemble.method === 'forest' ? rounds : shape.numOutputs;
  const total = parts.reduce((sum, part) => sum + part.treeWeights.length, 0);
  const next = parts.map(() => 0);
  const writer = new EnsembleWriter();
  for (let tree = 0; tree < total; tree++) {
    const owner = (tree % period) % parts.length;
    writer.copyTree(parts[owner], next[owner]++);
  }
  return { ...parts[0], ...writer.finish(shape) };
}

/** About how many codes a fit reads. */
function workOf({ growth, rounds, rows, shape }: Recipe, features: readonly BinnedFeature[]): number {
  const codes = codeCount(features);
  const bins = features.reduce((sum, feature) => sum + feature.count, 0);
  const leaves = Math.min(growth.maxLeaves || Infinity, 2 ** growth.maxDepth, rows);
  const perLevel = (codes * growth.nodeFeatures) / Math.max(1, features.length) + 8 * rows;
  const perTree = perLevel * Math.log2(leaves + 1) + leaves * Math.min(bins, codes / leaves) * 4;
  return rounds * treesPerRound(shape) * perTree;
}

/** Each thread takes memory of its own, so there are fewer where `mostThreads` would not fit. */
function layoutFor(
  recipe: Recipe,
  features: readonly BinnedFeature[],
  rows: TrainingRows,
  mostThreads: number,
): Layout {
  const team = chooseTeam(recipe, codeCount(features), mostThreads);
  const layout = planLayout(recipe, features, rows.weights !== undefined, rows.heldRows.length, team);
  if (layout.bytes <= MOST_BYTES) return layout;
  if (layout.threads === 1) throw tooLarge(recipe.rows, features.length, layout.bytes);
  return layoutFor(recipe, features, rows, layout.threads - 1);
}

export async function runRecipe(
  recipe: Recipe,
  features: readonly BinnedFeature[],
  rows: TrainingRows,
  context: FitContext,
): Promise<TreeEnsemble> {
  const { rounds } = recipe;
  const work = workOf(recipe, features);
  const onThreads = work >= SMALL_JOB && threadCount(growTrees, 2) > 1;
  const threads = onThreads ? Math.min(threadCount(growTrees, context.threads), Math.ceil(work / WORK_PER_THREAD)) : 1;
  const layout = layoutFor(recipe, features, rows, threads);
  const memory = borrowMemory(layout.bytes, onThreads);
  try {
    loadTable(memory.buffer, layout, recipe, features, rows);
    const legend = legendOf(features);
    const jobs = Array.from({ length: layout.threads }, (_, thread) => ({ ...recipe, memory, layout, legend, thread }));
    const onProgress = (done: number, total: number): void => context.progress(done, total);
    const parts = await (onThreads ? runOnThreads : runHere)(growTrees, jobs, { signal: context.signal, onProgress });
    context.progress(rounds, rounds);
    return layout.sharesTree || parts.length === 1 ? parts[0] : interleave(parts, recipe);
  } finally {
    returnMemory(memory, onThreads);
  }
}
