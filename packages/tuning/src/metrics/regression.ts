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
