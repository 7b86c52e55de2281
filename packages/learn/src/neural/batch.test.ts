// The kernels against the same network written plainly in 64 bits, and its gradients against differences.
import { seededRandom } from '@autopipe/core/internal';
import { expect, test } from 'vitest';
import { Batch } from './batch.js';
import { loadNetwork, parameterLayout } from './parameters.js';
import type { Encoding } from './state.js';

const encoding: Encoding = {
  slots: Int32Array.of(0, 1),
  categorical: Uint8Array.of(0, 1),
  starts: Int32Array.of(0, 4, 7),
  knots: Float64Array.of(0, 1, 2, 5, 0, 0, 1),
};

test.each([
  [1, [8, 3]],
  [7, [8, 19, 5, 2]],
  [12, [8, 32, 1]],
])('%i rows go forward and backward through the widths %j', (rows, widths) => {
  const random = seededRandom(rows);
  const normals = (length: number): Float32Array => Float32Array.from({ length }, () => random.normal() / 2);
  const layers = widths
    .slice(1)
    .map((outputs, at) => ({ weights: normals(widths[at] * outputs), biases: normals(outputs) }));
  const network = { tables: normals(28), layers, reference: normals(8) };
  const layout = parameterLayout(encoding, widths);
  const batch = new Batch(layout, rows, [layout.length, layout.length]);
  const [parameters, gradients] = batch.arrays;
  loadNetwork(layout, network, parameters);
  for (let row = 0; row < rows; row++) batch.positions.set([1 + 2 * random.next(), random.below(3)], 2 * row);

  function plainOutputs(numbers: number[], row: number): number[] {
    let values = [0, 1].flatMap((embedding) => {
      const position = encoding.starts[embedding] + batch.positions[2 * row + embedding];
      const at = (place: number, lane: number): number => numbers[4 * place + lane];
      const share = position % 1;
      return [0, 1, 2, 3].map(
        (lane) => (1 - share) * at(Math.floor(position), lane) + share * at(Math.ceil(position), lane),
      );
    });
    layout.layers.forEach(({ weights, biases }, at) => {
      const inputs = values;
      const sums = Array.from({ length: widths[at + 1] }, (_, unit) =>
        inputs.reduce(
          (sum, value, input) => sum + value * numbers[weights + input * layout.paddedWidths[at + 1] + unit],
          numbers[biases + unit],
        ),
      );
      values = at + 1 < layers.length ? sums.map((x) => (x * (1 + x / Math.hypot(1, x))) / 2) : sums;
    });
    return values;
  }

  batch.embed(parameters, rows);
  const outputs = batch.forward(parameters, rows);
  const deltas = batch.deltas[layers.length];
  const everyRow = [...new Array<number>(rows).keys()];
  for (const row of everyRow) {
    plainOutputs([...parameters], row).forEach((value, k) => {
      expect(outputs[16 * row + k]).toBeCloseTo(value, 4);
      deltas[16 * row + k] = random.normal();
    });
  }

  batch.backward(parameters, rows);
  batch.writeGradients(gradients, rows);
  const weighedOutputs = (numbers: number[]): number =>
    everyRow
      .flatMap((row) => plainOutputs(numbers, row).map((value, k) => value * deltas[16 * row + k]))
      .reduce((a, b) => a + b);
  const numbers = [...parameters];
  const before = weighedOutputs(numbers);
  numbers.forEach((value, at) => {
    const slope = value === 0 ? 0 : (weighedOutputs(numbers.with(at, value + 1e-7)) - before) / 1e-7;
    expect(gradients[at]).toBeCloseTo(slope, 3);
  });
});

test('dropout leaves out its share of the units, and scales up the rest', () => {
  const layout = parameterLayout(encoding, [8, 64, 1]);
  const batch = new Batch(layout, 200, [layout.length]);
  const [parameters] = batch.arrays;
  parameters.fill(1, layout.layers[0].biases, layout.layers[1].weights);
  batch.forward(parameters, 200, 0.25, 1);
  const kept = batch.activations[1].filter((value) => value !== 0);
  expect(kept.length / (200 * 64)).toBeCloseTo(0.75, 1);
  expect(kept[0]).toBeCloseTo((1 + Math.SQRT1_2) / 2 / 0.75, 5);
});
