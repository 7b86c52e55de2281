// What a model's size and scoring time must pay for themselves, as a share of its loss.
import type { Recipe, Size } from '../../learners/family.js';
import type { Problem } from '../problem.js';

/** So many nodes in the file, or so many steps down trees for each row, must lower the loss by one percent. */
const WORTH_ONE_PERCENT = {
  usual: { nodes: 1_000_000, visits: 6000 },
  best: { nodes: 20_000_000, visits: 200_000 },
};

export function priceOf({ nodes, visits }: Size, { effort }: Pick<Problem, 'effort'>): number {
  const worth = WORTH_ONE_PERCENT[effort];
  return (nodes / worth.nodes + visits / worth.visits) / 100;
}

/** A cross looks a row up in a table, which keeps about this many nodes' worth of bytes for each training row. */
const CROSS = { visits: 100, nodesPerRow: 0.3 };

/** A learner's size, with that of the crosses that its recipe needs. */
export function withCrosses({ nodes, visits }: Size, { needs }: Recipe, { rows }: Pick<Problem, 'rows'>): Size {
  const count = needs?.crosses?.length ?? 0;
  return { nodes: nodes + count * CROSS.nodesPerRow * rows, visits: visits + count * CROSS.visits };
}
