// Scores one row at a time, in JavaScript, so that a process that scores a few rows compiles no WebAssembly.
import type { VectorColumn } from '@autopipe/core';
import { isMember } from '../ensemble.js';
import { CHILD, COLUMN, END, FIRST, MISSING_LEFT, NODE_WORDS, type Plan } from './plan.js';

/** Returns a function that copies a row's values of the plan's columns into `values`. */
export function rowReader(
  { slots, columnOf }: Plan,
  features: VectorColumn,
  values: Float64Array,
): (row: number) => void {
  if (features.layout === 'dense') {
    const columns = Array.from(slots, (slot) => features.slots[slot]);
    return (row) => {
      for (let column = 0; column < columns.length; column++) values[column] = columns[column][row];
    };
  }
  return (row) => {
    values.fill(0);
    for (let at = features.offsets[row]; at < features.offsets[row + 1]; at++) {
      const column = columnOf.get(features.indices[at]);
      if (column !== undefined) values[column] = features.values[at];
    }
  };
}

function addTrees({ state, nodes, thresholds, leafValues }: Plan, values: Float64Array, totals: Float64Array): void {
  const { roots, sets, leafOutputs } = state;
  for (let tree = 0; tree + 1 < roots.length; tree++) {
    let at = NODE_WORDS * roots[tree];
    for (let column = nodes[at + COLUMN]; column >= 0; column = nodes[at + COLUMN]) {
      const value = values[column];
      const missingLeft = nodes[at + MISSING_LEFT];
      let right: number;
      if (nodes[at + END] > nodes[at + FIRST])
        right = +isMember(sets, nodes[at + FIRST], nodes[at + END], value) ^ missingLeft ^ 1;
      else right = value === value ? +(value > thresholds[at >> 1]) : missingLeft ^ 1;
      at = NODE_WORDS * (nodes[at + CHILD] + right);
    }
    for (let entry = nodes[at + FIRST]; entry < nodes[at + END]; entry++)
      totals[leafOutputs[entry]] += leafValues[entry];
  }
}

/** Returns a loop that writes every row's sums. */
export function rowScorer(plan: Plan, features: VectorColumn, sums: readonly Float64Array[]): () => void {
  const { base } = plan.state;
  const values = new Float64Array(plan.slots.length);
  const totals = new Float64Array(base.length);
  const read = rowReader(plan, features, values);
  const rows = features.length;
  return () => {
    for (let row = 0; row < rows; row++) {
      read(row);
      for (let output = 0; output < base.length; output++) totals[output] = base[output];
      addTrees(plan, values, totals);
      for (let output = 0; output < base.length; output++) sums[output][row] = totals[output];
    }
  };
}
