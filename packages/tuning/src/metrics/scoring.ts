// A metric with its settings filled in: what candidates are compared by.
import { AutopipeError } from '@autopipe/core';
import { bestThreshold } from '../threshold/best.js';
import { predictionOf, probabilityOf, type Scored } from './scored.js';
import { computeMetric, metricTable, type MetricName, type MetricOptions } from './table.js';

/**
 * A metric of your own. For classes, `actual` and `predicted` hold places in the model's list of classes, and of two
 * classes 1 is the positive one. Whether higher or lower is better is found by trying it on perfect predictions.
 */
export type MetricFunction = (
  actual: Float64Array,
  predicted: Float64Array,
  more: {
    /** One array for each class. Absent for regression. */
    readonly probabilities?: readonly Float64Array[];
    /** Absent when the rows have no weights. */
    readonly weights?: Float64Array;
  },
) => number;

export interface Scoring {
  readonly name: MetricName;
  readonly largerIsBetter: boolean;
  /** Whether it depends on the decision threshold. */
  readonly usesThreshold: boolean;
  /** NaN where the metric is undefined on these rows. A metric of one class judges the second. */
  measure(scored: Scored): number;
  /** For two classes: the threshold at which these rows score best. */
  bestThreshold(scored: Scored): number;
}

export function scoringFor(name: MetricName, options: MetricOptions = {}): Scoring {
  const { largerIsBetter, usesThreshold } = metricTable[name];
  return {
    name,
    largerIsBetter,
    usesThreshold,
    measure: (scored) => computeMetric(name, scored, { metricLabel: 1, ...options }),
    bestThreshold: (scored) => bestThreshold({ ...scored, prediction: undefined }, name, options).threshold,
  };
}

/** A function is run over all rows for each threshold, so only this many are tried. */
const THRESHOLDS_TRIED = 50;

function searchThresholds(scored: Scored, merit: (scored: Scored) => number): number {
  const sorted = probabilityOf(scored)[1].toSorted();
  const cuts = Array.from(
    { length: THRESHOLDS_TRIED },
    (_, at) => sorted[Math.floor((at * sorted.length) / THRESHOLDS_TRIED)],
  );
  const meritAt = (threshold: number): number => merit({ ...scored, prediction: undefined, threshold });
  let best = { threshold: 0.5, merit: meritAt(0.5) };
  for (const threshold of cuts.filter((cut) => cut > 0 && cut < 1)) {
    const found = meritAt(threshold);
    if (found > best.merit) best = { threshold, merit: found };
  }
  return best.threshold;
}

/** The same rows, predicted without a fault. */
const perfect = ({ label, probability, weight }: Scored): Scored => ({
  label,
  weight,
  prediction: label,
  probability: probability?.map((_, k) => label.map((actual) => (actual === k ? 1 - 1e-9 : 1e-9))),
});

/** `naive` is what the baseline predicts for some rows. The metric must rate perfect predictions otherwise. */
export function customScoring(metric: MetricFunction, naive: Scored): Scoring {
  // The function gets copies, so that one which sorts its arguments spoils nothing.
  const measure = (scored: Scored): number =>
    metric(scored.label.slice(), predictionOf(scored).slice(), {
      probabilities: scored.probability?.map((values) => values.slice()),
      weights: scored.weight?.slice(),
    });
  const ideal = measure(perfect(naive));
  const constant = measure(naive);
  if (!(ideal > constant || ideal < constant)) {
    const message = `The metric function gives ${ideal} for perfect predictions and ${constant} for a constant one, so it cannot tell a good model from a bad one.`;
    throw new AutopipeError('bad-param', message, { param: 'metric' });
  }
  const sign = ideal > constant ? 1 : -1;
  return {
    name: 'custom',
    largerIsBetter: sign > 0,
    usesThreshold:
      naive.probability !== undefined && measure({ ...perfect(naive), prediction: predictionOf(naive) }) !== ideal,
    measure,
    bestThreshold: (scored) => searchThresholds(scored, (rows) => sign * measure(rows)),
  };
}
