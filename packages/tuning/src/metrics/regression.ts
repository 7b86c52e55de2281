import { predictionOf, type Scored } from './scored.js';

/** The weighted mean of the squared or absolute errors. */
export function meanError(scored: Scored, kind: 'squared' | 'absolute'): number {
  const { label, weight } = scored;
  const prediction = predictionOf(scored);
  const squared = kind === 'squared';
  let sum = 0;
  let total = 0;
  for (let row = 0; row < label.length; row++) {
    const error = label[row] - prediction[row];
    const w = weight ? weight[row] : 1;
    sum += w * (squared ? error * error : Math.abs(error));
    total += w;
  }
  return sum / total;
}

/** Summed as distances from the first value, so that a constant column's mean is exactly that constant. */
function mean(values: Float64Array, weight?: Float64Array): number {
  const origin = values[0];
  let sum = 0;
  let total = 0;
  for (let row = 0; row < values.length; row++) {
    const w = weight ? weight[row] : 1;
    sum += w * (values[row] - origin);
    total += w;
  }
  return origin + sum / total;
}

function meanSquareAbout(centre: number, values: Float64Array, weight?: Float64Array): number {
  let sum = 0;
  let total = 0;
  for (let row = 0; row < values.length; row++) {
    const w = weight ? weight[row] : 1;
    sum += w * (values[row] - centre) * (values[row] - centre);
    total += w;
  }
  return sum / total;
}

/**
 * Spark takes the total sum of squares as an unbiased variance times (W - 1), where W is the sum of the weights. That
 * is the textbook sum times this factor, which is 1 only for unit weights. With W up to 1 it means nothing.
 */
function sparkFactor(weight: Float64Array): number {
  const total = weight.reduce((sum, w) => sum + w, 0);
  const divisor = total - weight.reduce((sum, w) => sum + w * w, 0) / total;
  return total > 1 && divisor > 0 ? (total - 1) / divisor : 1;
}

export function rSquared(scored: Scored, throughOrigin = false, sparkWeighting = false): number {
  const { label, weight } = scored;
  const spread = meanSquareAbout(throughOrigin ? 0 : mean(label, weight), label, weight);
  const factor = weight && sparkWeighting && !throughOrigin ? sparkFactor(weight) : 1;
  return 1 - meanError(scored, 'squared') / (spread * factor);
}

/** Spark's `var`: the mean squared distance of the predictions from the labels' mean. */
export const explainedVariance = (scored: Scored): number =>
  meanSquareAbout(mean(scored.label, scored.weight), predictionOf(scored), scored.weight);

function meanLoss(scored: Scored, loss: (actual: number, predicted: number) => number): number {
  const { label, weight } = scored;
  const prediction = predictionOf(scored);
  let sum = 0;
  let total = 0;
  for (let row = 0; row < label.length; row++) {
    const w = weight ? weight[row] : 1;
    sum += w * loss(label[row], prediction[row]);
    total += w;
  }
  return sum / total;
}

/** The pinball loss: a prediction that is too low costs `quantile` a unit, and one that is too high the rest. */
export const quantileLoss = (scored: Scored, quantile: number): number =>
  meanLoss(scored, (actual, predicted) =>
    Math.max(quantile * (actual - predicted), (quantile - 1) * (actual - predicted)),
  );

/** A deviance is infinite at a prediction of 0 or less, so such a prediction counts as this, as in LightGBM. */
const LEAST_PREDICTION = 1e-10;

const meanDeviance = (scored: Scored, half: (actual: number, predicted: number) => number): number =>
  2 * meanLoss(scored, (actual, predicted) => half(actual, Math.max(predicted, LEAST_PREDICTION)));

export const poissonDeviance = (scored: Scored): number =>
  meanDeviance(scored, (y, mu) => (y === 0 ? mu : y * Math.log(y / mu) - y + mu));

export const gammaDeviance = (scored: Scored): number => meanDeviance(scored, (y, mu) => Math.log(mu / y) + y / mu - 1);

/** With the variance power 1.5, midway between Poisson's and gamma's. */
export const tweedieDeviance = (scored: Scored): number =>
  meanDeviance(scored, (y, mu) => (2 * (Math.sqrt(y) - Math.sqrt(mu)) ** 2) / Math.sqrt(mu));
