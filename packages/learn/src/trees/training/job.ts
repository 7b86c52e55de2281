// A fit as plain data, which is all that a worker thread gets.
import type { EnsembleShape } from '../writer.js';
import type { Layout } from './layout.js';

/** How each tree grows. These are globals of the kernel, which assembly/trees/job.ts describes. */
export type Growth = Readonly<{
  maxDepth: number;
  maxLeaves: number;
  minCount: number;
  minHessian: number;
  minWeightFraction: number;
  minCountFraction: number;
  minInfoGain: number;
  leafL2: number;
  categorySmoothing: number;
  minCategoryCount: number;
  treeFeatures: number;
  nodeFeatures: number;
  randomCuts: boolean;
  fitsLabels: boolean;
  classes: number;
  entropy: boolean;
}>;

export interface Forest {
  readonly method: 'forest';
  /** Whether a leaf holds its classes' weights, as in Spark's single tree, or their shares. */
  readonly counts: boolean;
  /** The labels' mean. */
  readonly center: number;
}

export interface Boosting {
  readonly method: 'boosting';
  readonly loss: 'squared' | 'absolute' | 'logistic' | 'softmax';
  readonly stepSize: number;
  readonly fullFirstStep: boolean;
  readonly smallGradient: number;
  readonly patience: number;
  readonly tolerance: number;
}

export interface Recipe {
  readonly shape: EnsembleShape;
  readonly rows: number;
  /** Trees for a forest. */
  readonly rounds: number;
  readonly seed: number;
  readonly growth: Growth;
  readonly ensemble: Forest | Boosting;
  readonly subsamplingRate: number;
  readonly bootstrap: boolean;
  /** The largest distance of a label from where the fit starts. */
  readonly spread: number;
  /** Weights are divided by their mean, `weightUnit`. The largest is then `maxWeight`. */
  readonly weightUnit: number;
  readonly maxWeight: number;
}

/** What turns the kernel's features and codes back into slots, thresholds and categories. */
export interface Legend {
  readonly slots: Int32Array;
  /** Feature `f` has the edges from `starts[f]` up to `starts[f + 1]`. */
  readonly starts: Int32Array;
  readonly edges: Float64Array;
}

export interface Job extends Recipe {
  readonly memory: WebAssembly.Memory;
  readonly layout: Layout;
  readonly legend: Legend;
  readonly thread: number;
}
