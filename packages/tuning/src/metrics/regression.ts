import { predictionOf, type Scored } from './scored.js';

/** The weighted mean of the squared or absolute errors. */
export function meanError(scored: Scored, kind: 'squared' | 'absolute'): number {
  const { label, weight } = scored;
  const prediction = predictionOf(scored);
  const squared = kind === 'squared';
  let [sum, total] = [0, 0];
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
  let [sum, total] = [0, 0];
  for (let row = 0; row < values.length; row++) {
    const w = weight ? weight[row] : 1;
    sum += w * (values[row] - origin);
    total += w;
  }
  return origin + sum / total;
}

function meanSquareAbout(centre: number, values: Float64Array, weight?: Float64Array): number {
  let [sum, total] = [0, 0];
  for (let row = 0; row < values.length; row++) {
    const w = weight ? weight[row] : 1;
    sum += w * (values[row] - centre) * (values[row] - centre);
    total += w;
  }
  return sum / total;
}

export function rSquared(scored: Scored, throughOrigin = false): number {
  const { label, weight } = scored;
  return 1 - meanError(scored, 'squared') / meanSquareAbout(throughOrigin ? 0 : mean(label, weight), label, weight);
}

/** Spark's `var`: the mean squared distance of the predictions from the labels' mean. */
export const explainedVariance = (scored: Scored): number =>
  meanSquareAbout(mean(scored.label, scored.weight), predictionOf(scored), scored.weight);
