// What a model's size and scoring time must pay for themselves, as a share of its loss.
import type { Size } from '../../learners/family.js';
import type { Problem } from '../problem.js';

/** So many nodes in the file, or so many steps down trees for each row, must lower the loss by one percent. */
const WORTH_ONE_PERCENT = {
  usual: { nodes: 400_000, visits: 6000 },
  best: { nodes: 10_000_000, visits: 200_000 },
};

export function priceOf({ nodes, visits }: Size, { effort }: Pick<Problem, 'effort'>): number {
  const worth = WORTH_ONE_PERCENT[effort];
  return (nodes / worth.nodes + visits / worth.visits) / 100;
}
