// A network's numbers as one array, in the shape that the kernels read: the tables, then each layer's weights and biases.
import { roundToBits } from '../rounding.js';
import { EMBEDDING_WIDTH, type Encoding, type Network } from './state.js';

/** The kernels take widths that are multiples of this. The units that pad a layer have no weights, and so stay at 0. */
const WIDTH_STEP = 16;
/** A saved weight is within 0.1% of the trained one, which halves the file and moves no prediction noticeably. */
const SAVED_BITS = 10;

const padded = (width: number): number => WIDTH_STEP * Math.max(1, Math.ceil(width / WIDTH_STEP));

export interface ParameterLayout {
  readonly encoding: Encoding;
  /** The widths of the embedded row, of each hidden layer and of the output: as saved, and as the kernels have them. */
  readonly widths: readonly number[];
  readonly paddedWidths: readonly number[];
  /** Where each layer's weights and biases start. */
  readonly layers: readonly { readonly weights: number; readonly biases: number }[];
  readonly length: number;
}

export function parameterLayout(encoding: Encoding, widths: readonly number[]): ParameterLayout {
  const paddedWidths = widths.map(padded);
  let length = padded(EMBEDDING_WIDTH * encoding.knots.length);
  const layers = paddedWidths.slice(1).map((outputs, at) => {
    const weights = length;
    const biases = weights + paddedWidths[at] * outputs;
    length = biases + outputs;
    return { weights, biases };
  });
  return { encoding, widths, paddedWidths, layers, length };
}

export function loadNetwork(
  { widths, paddedWidths, layers }: ParameterLayout,
  network: Network,
  to: Float32Array,
): void {
  to.set(network.tables);
  network.layers.forEach(({ weights, biases }, at) => {
    const outputs = widths[at + 1];
    for (let input = 0; input < widths[at]; input++) {
      to.set(
        weights.subarray(input * outputs, (input + 1) * outputs),
        layers[at].weights + input * paddedWidths[at + 1],
      );
    }
    to.set(biases, layers[at].biases);
  });
}

export function saveNetwork(layout: ParameterLayout, parameters: Float32Array): Omit<Network, 'reference'> {
  const { encoding, widths, paddedWidths } = layout;
  const rounded = parameters.map((value) => roundToBits(value, SAVED_BITS));
  const layers = layout.layers.map((starts, at) => {
    const outputs = widths[at + 1];
    const weights = new Float32Array(widths[at] * outputs);
    for (let input = 0; input < widths[at]; input++) {
      const start = starts.weights + input * paddedWidths[at + 1];
      weights.set(rounded.subarray(start, start + outputs), input * outputs);
    }
    return { weights, biases: rounded.slice(starts.biases, starts.biases + outputs) };
  });
  return { tables: rounded.slice(0, EMBEDDING_WIDTH * encoding.knots.length), layers };
}
