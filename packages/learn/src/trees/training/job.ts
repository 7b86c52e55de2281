// What a thread is handed: a recipe, with where its data lies.
import type { Layout } from './layout.js';
import type { Recipe } from './recipe.js';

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
