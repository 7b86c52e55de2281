// What the families' recipes for Spark have in common. A fit there takes seconds at least, so each tries one or two.
import { clamp } from './params.js';

/** Below this many rows, a model must be smaller or more strongly penalised so as not to overfit. */
export const SPARK_FEW_ROWS = 5000;

/** Spark's trees have no penalty on their leaves, so the leaves' size has to keep them from fitting noise. */
const LEAF_ROWS = { perRootRow: 0.25, least: 2, most: 50 };

export const sparkLeafRows = (rows: number): number =>
  clamp(Math.round(LEAF_ROWS.perRootRow * Math.sqrt(rows)), LEAF_ROWS.least, LEAF_ROWS.most);
