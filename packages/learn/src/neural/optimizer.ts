// Holds a network's parameters while it is trained, and takes AdamW's steps.
import type { Random } from '@autopipe/core/internal';
import { Batch } from './batch.js';
import { curvesOf, LINE_CURVE } from './curves.js';
import type { ParameterLayout } from './parameters.js';
import { EMBEDDING_WIDTH } from './state.js';

/** How much of the newest gradient enters Adam's two running means. RealMLP found the short memory of squares better. */
const MEAN_SHARE = 0.1;
const SQUARE_SHARE = 0.05;
/** The first steps follow gradients that few rows have been seen for, so the rate rises over this many. */
const WARMUP_STEPS = 30;

/** An embedding has few weights and far to go, so it learns this many times faster than a layer. */
const RATE_FACTOR = { number: 15, category: 5 };
/** The average is over about the last tenth of the steps so far. A longer one is smoother, and lags more. */
const AVERAGE_RECENCY = 10;
/** A number starts as this many times its scaled value, so that it reaches the bend of the activations. */
const INITIAL_SLOPE = 2;
/** Biases and categories start with this deviation. At exactly 0 no gradient would flow, and more is noise to unlearn. */
const INITIAL_NOISE = 0.1;

export interface StepSettings {
  readonly stepSize: number;
  readonly weightDecay: number;
}

export class Optimizer {
  readonly batch: Batch;
  readonly parameters: Float32Array;
  /** Their running average, which is what gets saved. It settles as a falling rate would, but at any epoch. */
  readonly average: Float32Array;
  readonly #gradients: Float32Array;
  /** The parameters, and then the curves' weights, laid out as the tables are. Adam's three other arrays follow. */
  readonly #trained: Float32Array;
  /** For each embedding of a number. A category's is empty. */
  readonly #curves: readonly Float32Array[];
  readonly #settings: StepSettings;
  #steps = 0;

  constructor(layout: ParameterLayout, batchSize: number, settings: StepSettings, random: Random) {
    const { categorical, starts, knots } = layout.encoding;
    const curves = Array.from(categorical, (isCategorical, at) =>
      isCategorical ? new Float32Array(0) : curvesOf(knots.subarray(starts[at] + 1, starts[at + 1])),
    );
    const trainedLength = layout.length + layout.layers[0].weights;
    this.batch = new Batch(layout, batchSize, [
      4 * trainedLength,
      layout.length,
      ...curves.map(({ length }) => length),
    ]);
    const [all, average, ...ownCurves] = this.batch.arrays;
    ownCurves.forEach((array, at) => array.set(curves[at]));
    this.parameters = all.subarray(0, layout.length);
    this.average = average;
    this.#trained = all.subarray(0, trainedLength);
    this.#gradients = all.subarray(trainedLength, 2 * trainedLength);
    this.#curves = ownCurves;
    this.#settings = settings;
    this.#initialise(random);
  }

  /** Takes a step against the gradients of the batch's last `deltas`. */
  step(rows: number): void {
    const { batch, parameters, average } = this;
    const { kernel, layout } = batch;
    const { starts } = layout.encoding;
    const { stepSize, weightDecay } = this.#settings;
    batch.backward(parameters, rows);
    batch.writeGradients(this.#gradients, rows);

    const steps = ++this.#steps;
    const rate = stepSize * Math.min(1, steps / WARMUP_STEPS);
    // Adam's correction of the means for having started at 0.
    const meanShare = MEAN_SHARE / (1 - (1 - MEAN_SHARE) ** steps);
    const squareShare = SQUARE_SHARE / (1 - (1 - SQUARE_SHARE) ** steps);
    const stride = this.#trained.byteLength;
    const adam = (address: number, count: number, ownRate: number): void =>
      kernel.adamStep(address, count, stride, ownRate, weightDecay, meanShare, squareShare);

    const firstWeight = layout.layers[0].weights;
    adam(parameters.byteOffset + 4 * firstWeight, layout.length - firstWeight, rate);
    this.#curves.forEach((curves, at) => {
      const size = starts[at + 1] - starts[at];
      const table = parameters.byteOffset + 4 * EMBEDDING_WIDTH * starts[at];
      if (curves.length === 0) {
        adam(table, EMBEDDING_WIDTH * size, RATE_FACTOR.category * rate);
        return;
      }
      const weights = table + parameters.byteLength;
      kernel.combineRows(curves.byteOffset, true, table + stride, weights + stride, size);
      adam(weights, EMBEDDING_WIDTH * size, RATE_FACTOR.number * rate);
      kernel.combineRows(curves.byteOffset, false, weights, table, size);
    });
    kernel.follow(
      average.byteOffset,
      parameters.byteOffset,
      layout.length,
      AVERAGE_RECENCY / (AVERAGE_RECENCY + steps - 1),
    );
  }

  /** Hidden layers start as He and others advise (2015). The output starts at 0, which predicts the baseline. */
  #initialise(random: Random): void {
    const { parameters } = this;
    const { kernel, layout } = this.batch;
    const { layers, widths, paddedWidths, encoding } = layout;
    layers.slice(0, -1).forEach(({ weights, biases }, at) => {
      for (let unit = 0; unit < widths[at + 1]; unit++) parameters[biases + unit] = INITIAL_NOISE * random.normal();
      for (let input = 0; input < widths[at]; input++) {
        for (let output = 0; output < widths[at + 1]; output++) {
          parameters[weights + input * paddedWidths[at + 1] + output] = random.normal() * Math.sqrt(2 / widths[at]);
        }
      }
    });
    this.#curves.forEach((curves, at) => {
      const table = EMBEDDING_WIDTH * encoding.starts[at];
      if (curves.length === 0) {
        const end = EMBEDDING_WIDTH * encoding.starts[at + 1];
        for (let place = table + EMBEDDING_WIDTH; place < end; place++)
          parameters[place] = INITIAL_NOISE * random.normal();
        return;
      }
      const weights = this.#trained.subarray(layout.length + table);
      weights.fill(INITIAL_SLOPE, EMBEDDING_WIDTH * LINE_CURVE, EMBEDDING_WIDTH * (LINE_CURVE + 1));
      const size = encoding.starts[at + 1] - encoding.starts[at];
      kernel.combineRows(curves.byteOffset, false, weights.byteOffset, parameters.byteOffset + 4 * table, size);
    });
    this.average.set(parameters);
  }
}
