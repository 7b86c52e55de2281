// From a classifier's raw scores to its probabilities and its choice.
import type { ParamsOf } from '@autopipe/core/internal';
import type { logisticRegression } from '@autopipe/learn';
import type { Graph } from '../graph/graph.js';
import { doubles, integers } from '../graph/tensor.js';
import type { Scope } from '../scope.js';

/** The params that every classifier has. */
export type ClassifierParams = Pick<
  ParamsOf<typeof logisticRegression>,
  'predictionCol' | 'probabilityCol' | 'rawPredictionCol' | 'thresholds'
>;

/** The raw scores of two classes, from the second's. */
export const opposed = (graph: Graph, score: string): string => graph.join([graph.op('Neg', score), score]);

export const rowSums = (graph: Graph, matrix: string): string => graph.op('ReduceSum', matrix, integers([1]));

/** Written out, so that an infinite score wins as it does for us. */
export function softmax(graph: Graph, raw: string): string {
  const top = graph.op('ReduceMax', raw, integers([1]));
  const odds = graph.where(graph.op('Equal', raw, Infinity), 1, graph.op('Exp', graph.op('Sub', raw, top)));
  return graph.op('Div', odds, rowSums(graph, odds));
}

/** The first class with the largest probability ÷ threshold. */
function choice(graph: Graph, probability: string, thresholds?: readonly number[]): string {
  const scores = thresholds ? graph.op('Div', probability, doubles(thresholds)) : probability;
  return graph.opWith('ArgMax', { axis: 1 }, graph.where(graph.op('IsNaN', scores), -Infinity, scores));
}

/** Sets a classifier's three outputs. With `threshold`, the second of two classes wins above that probability. */
export function setClasses(
  scope: Scope,
  p: ClassifierParams,
  raw: string,
  probability: string,
  threshold?: number,
): void {
  const { graph } = scope;
  const winner =
    threshold === undefined
      ? choice(graph, probability, p.thresholds)
      : graph.op('Greater', graph.columns(probability, [1]), threshold);
  scope.set(p.rawPredictionCol, raw);
  scope.set(p.probabilityCol, probability);
  scope.set(p.predictionCol, graph.cast(winner, 'double'));
}

/** A learner stops at a row that has no vector at all. */
export function featuresOf(scope: Scope, { featuresCol }: { readonly featuresCol: string }): string {
  const { tensor, isNull } = scope.value(featuresCol);
  if (isNull !== undefined) scope.refuse('error', isNull, featuresCol, 'is missing.');
  return tensor;
}
