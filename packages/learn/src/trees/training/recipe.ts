// A fit as plain data, which is all that a worker thread gets.
import type { ObjectiveChoice } from '../../objectives/index.js';
import type { EnsembleShape } from '../writer.js';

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
  /** Of a forest's leaf, whose rounding nothing makes up for. */
  readonly meanBits: number;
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
