// The neural learners' forward pass: embed each feature, run each network, and average.
import { neuralClassifier, neuralRegressor } from '@autopipe/learn';
import type { NeuralState } from '@autopipe/learn/internal';
import type { Graph } from '../graph/graph.js';
import { doubles, floats, integers } from '../graph/tensor.js';
import { lowering, type Scope } from '../scope.js';
import { featuresOf, rowSums, setClasses, softmax } from './classes.js';
import { links } from './links.js';

type Network = NeuralState['networks'][number];

/** Where a value lies among an embedding's knots, from 1. A gap or an unseen category is at 0. */
function positionOf(graph: Graph, x: string, knots: Float64Array, isCategorical: boolean): string {
  if (isCategorical) {
    const place = graph.cast(graph.placeAmong(knots, x), 'double');
    return graph.where(graph.op('Equal', place, knots.length), 0, graph.op('Add', place, 1));
  }
  const isGap = graph.op('IsNaN', x);
  if (knots.length === 1) return graph.where(isGap, 0, 1);
  // Each stretch between two knots adds the share of it that lies below the value. Halves cannot overflow.
  const starts = knots.slice(0, -1).map((knot) => knot / 2);
  const widths = starts.map((start, at) => knots[at + 1] / 2 - start || Number.MIN_VALUE);
  const shares = graph.op('Div', graph.op('Sub', graph.op('Div', x, 2), doubles(starts)), doubles(widths));
  return graph.where(isGap, 0, graph.op('Add', rowSums(graph, graph.op('Min', graph.op('Max', shares, 0), 1)), 1));
}

/** For each embedding, the table row at or below the position, and how far the position is towards the next. */
interface Positions {
  readonly rows: string;
  readonly nextRows: string;
  readonly fractions: string;
}

function positionsOf(
  graph: Graph,
  features: string,
  { slots, categorical, starts, knots }: NeuralState['encoding'],
): Positions {
  const each = Array.from(slots, (slot, at) => {
    const own = knots.slice(starts[at] + 1, starts[at + 1]);
    return positionOf(graph, graph.columns(features, [slot]), own, categorical[at] === 1);
  });
  // Our kernels take a position as float32.
  const positions = graph.cast(graph.cast(graph.join(each), 'float'), 'double');
  const tableRows = (offsets: string): string =>
    graph.cast(graph.op('Add', offsets, doubles(starts.slice(0, -1))), 'int64');
  const below = graph.op('Floor', positions);
  return {
    rows: tableRows(below),
    nextRows: tableRows(graph.op('Ceil', positions)),
    fractions: graph.op('Unsqueeze', graph.op('Sub', positions, below), integers([2])),
  };
}

/** Weights are stored as the float32 that they are. The runtime widens them once, as it loads the graph. */
const widened = (graph: Graph, values: Float32Array, ...dims: number[]): string =>
  graph.cast(floats(values, dims), 'double');

function embedded(
  graph: Graph,
  { rows, nextRows, fractions }: Positions,
  { tables }: Network,
  tableRows: number,
): string {
  const table = widened(graph, tables, tableRows, tables.length / tableRows);
  const below = graph.op('Gather', table, rows);
  const step = graph.op('Sub', graph.op('Gather', table, nextRows), below);
  return graph.opWith('Flatten', { axis: 1 }, graph.op('Add', below, graph.op('Mul', step, fractions)));
}

/** x (1 + x / √(1 + x²)) / 2 */
function activation(graph: Graph, x: string): string {
  const gate = graph.op('Add', graph.op('Div', x, graph.op('Sqrt', graph.op('Add', graph.op('Mul', x, x), 1))), 1);
  return graph.op('Div', graph.op('Mul', x, gate), 2);
}

/** Without `input`, there is no embedding, and the first layer gives its biases. */
function outputOf(graph: Graph, input: string | undefined, zeros: string, { layers }: Network): string {
  let values = input;
  for (const [at, { weights, biases }] of layers.entries()) {
    const bias = widened(graph, biases, biases.length);
    const sums =
      values === undefined
        ? graph.op('Add', zeros, bias)
        : graph.op('Gemm', values, widened(graph, weights, weights.length / biases.length, biases.length), bias);
    values = at === layers.length - 1 ? sums : activation(graph, sums);
  }
  return values as string;
}

function scoresOf(
  scope: Scope,
  p: { readonly featuresCol: string },
  { encoding, networks, base, scale }: NeuralState,
): string {
  const { graph } = scope;
  const features = featuresOf(scope, p);
  const positions = encoding.slots.length === 0 ? undefined : positionsOf(graph, features, encoding);
  const outputs = networks.map((network) =>
    outputOf(
      graph,
      positions && embedded(graph, positions, network, encoding.knots.length),
      scope.everyRow(0),
      network,
    ),
  );
  return graph.op('Add', graph.op('Mul', graph.chain('Add', outputs), scale / networks.length), doubles(base));
}

export const lowerNeuralRegressor = lowering(neuralRegressor, (scope, p, state) => {
  const link = state.link === 'exp' ? links.exp : links.identity;
  scope.set(p.predictionCol, link(scope.graph, scoresOf(scope, p, state)));
});

export const lowerNeuralClassifier = lowering(neuralClassifier, (scope, p, state) => {
  const { graph } = scope;
  const scores = scoresOf(scope, p, state);
  const raw = state.link === 'logistic' ? graph.join([scope.everyRow(0), scores]) : scores;
  setClasses(scope, p, raw, softmax(graph, raw));
});
