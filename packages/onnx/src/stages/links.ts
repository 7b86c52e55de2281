// From a regressor's score to its prediction.
import { MAX_EXPONENT, type TreeLink } from '@autopipe/learn/internal';
import type { Graph } from '../graph/graph.js';

/** Min and Max do not treat NaN alike in every runtime. */
export const atMost = (graph: Graph, x: string, bound: number): string =>
  graph.where(graph.op('Greater', x, bound), bound, x);

export const sigmoid = (graph: Graph, x: string): string =>
  graph.op('Reciprocal', graph.op('Add', graph.op('Exp', graph.op('Neg', x)), 1));

export type RegressionLink = Exclude<TreeLink, 'votes' | 'logistic' | 'softmax'>;

export const links: Readonly<Record<RegressionLink, (graph: Graph, score: string) => string>> = {
  identity: (_graph, score) => score,
  exp: (graph, score) => graph.op('Exp', atMost(graph, score, MAX_EXPONENT)),
  sigmoid,
};
