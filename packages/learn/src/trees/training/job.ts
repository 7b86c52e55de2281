// A fit as plain data, which is all that a worker thread gets.
import type { ObjectiveChoice } from '../../objectives/index.js';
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
  /** Their mean distance from it. */
  readonly deviation: number;
}

export interface Boosting {
  readonly method: 'boosting';
  readonly objective: ObjectiveChoice;
  readonly stepSize: number;
  readonly fullFirstStep: boolean;
  readonly smallGradient: number;
  readonly patience: number;
  readonly tolerance: number;
}

/** How many significant bits a tree's numbers keep. */
export interface Precision {
  readonly leafBits: number;
  readonly coverBits: number;
  readonly gainBits: number;
  /** Bits after the point of a class's share in a leaf. Absent if shares are not rounded. */
  readonly shareBits?: number;
}

export interface Recipe {
  readonly shape: EnsembleShape;
  readonly rows: number;
  /** Trees for a forest. */
  readonly rounds: number;
  readonly seed: number;
  readonly growth: Growth;
  readonly ensemble: Forest | Boosting;
  readonly precision: Precision;
  /** Whether any feature has a monotone constraint. */
  readonly isMonotone: boolean;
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
  /** By feature: 1 if the prediction may only rise with it, -1 if it may only fall, and otherwise 0. */
  readonly directions: Int8Array;
}

export interface Job extends Recipe {
  readonly memory: WebAssembly.Memory;
  readonly layout: Layout;
  readonly legend: Legend;
  readonly thread: number;
}
