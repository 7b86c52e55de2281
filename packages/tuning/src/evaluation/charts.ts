// Small summaries of scored rows, for drawing.
import { prCurve, rocCurve, type Curve, type Ranking } from '../metrics/ranking.js';
import { likeliestClasses, predictionOf, probabilityOf, type Scored } from '../metrics/scored.js';

export interface RocPoint {
  readonly falsePositiveRate: number;
  readonly truePositiveRate: number;
}

export interface PrPoint {
  readonly recall: number;
  readonly precision: number;
}

/** A range of values, and the rows (or their weight) in it. */
export interface Bin {
  readonly from: number;
  readonly to: number;
  readonly weight: number;
}

/** Rows of similar probability: their mean probability, and how often it came true. */
export interface CalibrationBin extends Bin {
  readonly predicted: number;
  readonly observed: number;
}

/** At most `limit` points, evenly spaced along the line so that bends survive. Both ends stay; 0 keeps every point. */
function thinned({ x, y }: Curve, limit: number): number[] {
  if (limit === 0 || x.length <= Math.max(2, limit)) return Array.from(x.keys());
  const stepTo = (at: number): number => Math.abs(x[at] - x[at - 1]) + Math.abs(y[at] - y[at - 1]);
  let length = 0;
  for (let at = 1; at < x.length; at++) length += stepTo(at);
  const kept = [0];
  let travelled = 0;
  let marks = 0;
  for (let at = 1; at < x.length - 1; at++) {
    travelled += stepTo(at);
    const passed = Math.min(limit - 2, Math.floor((travelled / length) * (limit - 1)));
    if (passed <= marks) continue;
    marks = passed;
    kept.push(at);
  }
  return [...kept, x.length - 1];
}

export function rocPoints(ranking: Ranking, limit: number): RocPoint[] {
  const curve = rocCurve(ranking);
  return thinned(curve, limit).map((at) => ({ falsePositiveRate: curve.x[at], truePositiveRate: curve.y[at] }));
}

export function prPoints(ranking: Ranking, limit: number): PrPoint[] {
  const curve = prCurve(ranking);
  return thinned(curve, limit).map((at) => ({ recall: curve.x[at], precision: curve.y[at] }));
}

/** Equal-width bins of the second class's probability, or with more classes the likeliest's. Empty ones are left out. */
export function calibrationBins(scored: Scored, count = 10): CalibrationBin[] {
  const { label, weight } = scored;
  const probability = probabilityOf(scored);
  const likeliest = probability.length === 2 ? undefined : likeliestClasses(probability);
  const weights = new Float64Array(count);
  const predicted = new Float64Array(count);
  const observed = new Float64Array(count);
  for (let row = 0; row < label.length; row++) {
    const k = likeliest ? likeliest[row] : 1;
    const p = probability[k][row];
    const w = weight ? weight[row] : 1;
    const bin = Math.max(0, Math.min(count - 1, Math.floor(p * count)));
    weights[bin] += w;
    predicted[bin] += w * p;
    if (label[row] === k) observed[bin] += w;
  }
  return Array.from(weights, (w, bin) => ({
    from: bin / count,
    to: (bin + 1) / count,
    weight: w,
    predicted: predicted[bin] / w,
    observed: observed[bin] / w,
  })).filter((bin) => bin.weight > 0);
}

/** At most `limit` rows, taken at even steps through the data. */
export function predictedVsActual(scored: Scored, limit: number): { predicted: number; actual: number }[] {
  const { label } = scored;
  const prediction = predictionOf(scored);
  const length = Math.min(limit, label.length);
  return Array.from({ length }, (_, at) => {
    const row = Math.floor((at * label.length) / length);
    return { predicted: prediction[row], actual: label[row] };
  });
}

/** A histogram of actual minus predicted, in equal bins from the least to the greatest. */
export function residualBins(scored: Scored, most: number): Bin[] {
  const { label, weight } = scored;
  const prediction = predictionOf(scored);
  const residuals = label.map((actual, row) => actual - prediction[row]);
  let low = Infinity;
  let high = -Infinity;
  for (const value of residuals)
    if (Number.isFinite(value)) {
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
  if (low > high) return [];
  const count = low === high ? 1 : Math.min(most, Math.ceil(Math.sqrt(label.length)));
  const width = (high - low) / count;
  const weights = new Float64Array(count);
  for (let row = 0; row < residuals.length; row++) {
    if (!Number.isFinite(residuals[row])) continue;
    weights[Math.min(count - 1, Math.floor((residuals[row] - low) / (width || 1)))] += weight ? weight[row] : 1;
  }
  const edge = (at: number): number => (at === count ? high : low + at * width);
  return Array.from(weights, (w, bin) => ({ from: edge(bin), to: edge(bin + 1), weight: w }));
}
