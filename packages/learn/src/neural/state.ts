// The fitted state of the neural learners. docs/reference/learners.md describes the forward pass.
import { float64Array, int32Array } from '@autopipe/core';
import * as z from 'zod';
import type { LinkName } from '../objectives/links.js';

/** An embedding gives this many numbers, which is one SIMD vector. */
export const EMBEDDING_WIDTH = 4;
/** A network takes a dense vector. More slots than this come from hashing, and would make its first layer huge. */
export const MAX_SLOTS = 4096;
export const MAX_LAYER_WIDTH = 2 ** 16;

/** How a row's features become positions in the embeddings' tables. Position 0 is a gap or an unseen category. */
export interface Encoding {
  /** The slot that each embedding reads. A slot with many categories has two. */
  readonly slots: Int32Array;
  /** 1 if the slot holds categories. */
  readonly categorical: Uint8Array;
  /** Embedding `e` has the table rows from `starts[e]` up to `starts[e + 1]`. */
  readonly starts: Int32Array;
  /** The value that each table row stands for: a category's index, or a quantile. They rise from an embedding's row 1. */
  readonly knots: Float64Array;
}

export interface Layer {
  /** Inputs × outputs, an input's weights together. */
  readonly weights: Float32Array;
  readonly biases: Float32Array;
}

export interface Network {
  /** Four numbers for each table row. */
  readonly tables: Float32Array;
  readonly layers: readonly Layer[];
  /** The mean embedding of the training rows, against which a row is explained. */
  readonly reference: Float32Array;
}

/** Output `k` scores `base[k]` plus `scale` times the mean of the networks' outputs. */
export interface NeuralState {
  readonly link: LinkName;
  readonly numFeatures: number;
  readonly base: Float64Array;
  readonly scale: number;
  readonly encoding: Encoding;
  readonly networks: readonly Network[];
  /** With early stopping, the networks' mean loss on the validation rows after each epoch that was tried. */
  readonly validationLoss?: Float64Array;
}

/** The widths of the embedded row, of each hidden layer, and of the output. */
export const widthsOf = ({ reference, layers }: Network): number[] => [
  reference.length,
  ...layers.map(({ biases }) => biases.length),
];

function isValidEncoding({ slots, categorical, starts, knots }: Encoding, numFeatures: number): boolean {
  if (categorical.length !== slots.length || starts.length !== slots.length + 1) return false;
  if (starts[0] !== 0 || starts[slots.length] !== knots.length || !knots.every(Number.isFinite)) return false;
  return slots.every((slot, at) => {
    const own = knots.subarray(starts[at] + 1, starts[at + 1]);
    const rises = own.every((knot, place) => place === 0 || knot > own[place - 1]);
    return slot >= 0 && slot < numFeatures && starts[at + 1] - starts[at] > 1 && rises;
  });
}

function isValidNetwork(network: Network, { encoding, base, networks }: NeuralState): boolean {
  const { tables, layers, reference } = network;
  const widths = widthsOf(network);
  const arrays = [tables, reference, ...layers.flatMap(({ weights, biases }) => [weights, biases])];
  return (
    tables.length === EMBEDDING_WIDTH * encoding.knots.length &&
    reference.length === EMBEDDING_WIDTH * encoding.slots.length &&
    widths.at(-1) === base.length &&
    widths.join() === widthsOf(networks[0]).join() &&
    widths.every((width) => width <= MAX_LAYER_WIDTH) &&
    layers.every(({ weights }, at) => weights.length === widths[at] * widths[at + 1]) &&
    arrays.every((array) => array.every(Number.isFinite))
  );
}

const float32Array = z.instanceof(Float32Array);

/** The state of a stage that has one of these links. The kernels check no bounds, and rely on this. */
export const neuralSchema = (...links: [LinkName, ...LinkName[]]): z.ZodType<NeuralState> =>
  z
    .object({
      link: z.enum(links),
      numFeatures: z.int().min(0).max(MAX_SLOTS),
      base: float64Array,
      scale: z.number(),
      encoding: z.object({
        slots: int32Array,
        categorical: z.instanceof(Uint8Array),
        starts: int32Array,
        knots: float64Array,
      }),
      networks: z
        .array(
          z.object({
            tables: float32Array,
            layers: z.array(z.object({ weights: float32Array, biases: float32Array })).min(1),
            reference: float32Array,
          }),
        )
        .min(1),
      validationLoss: float64Array.optional(),
    })
    .superRefine((state, context) => {
      const { link, base, encoding, numFeatures, networks } = state;
      const hasOutputs = (link === 'softmax' ? base.length > 1 : base.length === 1) && base.every(Number.isFinite);
      if (!hasOutputs) context.addIssue('It has the wrong number of outputs');
      else if (!isValidEncoding(encoding, numFeatures)) context.addIssue('Its embeddings do not match its features');
      else if (!networks.every((network) => isValidNetwork(network, state))) context.addIssue('Its layers do not fit');
    });
