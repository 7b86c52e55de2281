// For two classes: what acting on the probability achieves.
import type { Gain, ThresholdOutcome } from './types.js';

/** Each held-out row's class (1 for the positive one), the probability that it was given, and its weight. */
export interface Chances {
  readonly label: Float64Array;
  readonly probability: Float64Array;
  readonly weight?: Float64Array;
}

/** They crowd towards the ends, where the probabilities of a rare class lie. */
const THRESHOLDS = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99];
/** A threshold that finds next to all the positive rows, as the next one does too, only adds false alarms. */
const FULL_RECALL = 0.99;
const GAIN_STEPS = 50;

function outcomeAt(threshold: number, { label, probability, weight }: Chances): ThresholdOutcome {
  const cells = new Float64Array(4);
  for (let row = 0; row < label.length; row++) {
    const isFlagged = probability[row] > threshold;
    cells[2 * label[row] + Number(isFlagged)] += weight?.[row] ?? 1;
  }
  const [trueNegatives, falsePositives, falseNegatives, truePositives] = cells;
  const flagged = truePositives + falsePositives;
  return {
    threshold,
    flagged: flagged / (flagged + trueNegatives + falseNegatives),
    ...(flagged > 0 && { precision: truePositives / flagged }),
    recall: truePositives / (truePositives + falseNegatives),
    falsePositives,
    falseNegatives,
  };
}

/** Round thresholds, as far as they differ in what they do, and the model's own. There must be a positive row. */
export function thresholdTable(chances: Chances, own: number): ThresholdOutcome[] {
  const outcomes = [...new Set([...THRESHOLDS, own])]
    .sort((a, b) => a - b)
    .map((threshold) => outcomeAt(threshold, chances));
  return outcomes.filter(({ threshold, flagged }, at) => {
    const next = outcomes.at(at + 1);
    return threshold === own || (flagged > 0 && !(next && (next.flagged === flagged || next.recall >= FULL_RECALL)));
  });
}

/** Rows of equal probability are taken in proportion, so that their order in the table does not matter. */
export function gainsCurve({ label, probability, weight }: Chances): Gain[] {
  const ties = new Map<number, { weight: number; positives: number }>();
  label.forEach((actual, row) => {
    const tie = ties.get(probability[row]) ?? { weight: 0, positives: 0 };
    tie.weight += weight?.[row] ?? 1;
    tie.positives += actual * (weight?.[row] ?? 1);
    ties.set(probability[row], tie);
  });
  const falling = [...ties].sort(([a], [b]) => b - a).map(([, tie]) => tie);
  const total = falling.reduce((sum, tie) => sum + tie.weight, 0);
  const positives = falling.reduce((sum, tie) => sum + tie.positives, 0);
  let next = 0;
  let taken = 0;
  let found = 0;
  return Array.from({ length: GAIN_STEPS + 1 }, (_, step) => {
    const share = step / GAIN_STEPS;
    for (; next < falling.length - 1 && taken + falling[next].weight <= share * total; next++) {
      taken += falling[next].weight;
      found += falling[next].positives;
    }
    const part = Math.min(1, (share * total - taken) / falling[next].weight || 0);
    return { share, found: Number(((found + part * falling[next].positives) / positives).toFixed(6)) };
  });
}
