import { linearRegression, logisticRegression } from '@autopipe/learn';
import type { Graph } from '../graph/graph.js';
import { doubles } from '../graph/tensor.js';
import { lowering } from '../scope.js';
import { featuresOf, opposed, setClasses, softmax } from './classes.js';
import { links, sigmoid } from './links.js';

/** `weights` has a row for each of the outputs. */
export function affine(
  graph: Graph,
  features: string,
  weights: ArrayLike<number>,
  intercepts: ArrayLike<number>,
): string {
  const matrix = doubles(weights, [intercepts.length, weights.length / intercepts.length]);
  return graph.opWith('Gemm', { transB: 1 }, features, matrix, doubles(intercepts));
}

export const lowerLinearRegression = lowering(linearRegression, (scope, p, state) => {
  const { graph } = scope;
  const margin = affine(graph, featuresOf(scope, p), state.coefficients, [state.intercept]);
  scope.set(p.predictionCol, links[state.link ?? 'identity'](graph, margin));
});

export const lowerLogisticRegression = lowering(logisticRegression, (scope, p, state) => {
  const { graph } = scope;
  const margins = affine(graph, featuresOf(scope, p), state.coefficients, state.intercepts);
  if (state.multinomial) {
    setClasses(scope, p, margins, softmax(graph, margins));
    return;
  }
  const raw = opposed(graph, margins);
  setClasses(scope, p, raw, sigmoid(graph, raw), p.thresholds ? undefined : p.threshold);
});
