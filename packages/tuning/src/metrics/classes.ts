import { predictionOf, probabilityOf, type Scored } from './scored.js';

/** Weights by class. Every metric of predicted classes follows from these, with no need for the full matrix. */
export interface ClassTotals {
  readonly actual: Float64Array;
  readonly predicted: Float64Array;
  readonly correct: Float64Array;
  readonly total: number;
}

function classCount(scored: Scored, prediction: Float64Array, atLeast: number): number {
  const { label } = scored;
  let last = Math.max(atLeast, scored.probability?.length ?? 0) - 1;
  for (let row = 0; row < label.length; row++) last = Math.max(last, label[row], prediction[row]);
  return last + 1;
}

export function classTotals(scored: Scored, classes = 0): ClassTotals {
  const { label, weight } = scored;
  const prediction = predictionOf(scored);
  const count = classCount(scored, prediction, classes);
  const actual = new Float64Array(count);
  const predicted = new Float64Array(count);
  const correct = new Float64Array(count);
  let total = 0;
  for (let row = 0; row < label.length; row++) {
    const w = weight ? weight[row] : 1;
    actual[label[row]] += w;
    predicted[prediction[row]] += w;
    if (label[row] === prediction[row]) correct[label[row]] += w;
    total += w;
  }
  return { actual, predicted, correct, total };
}

/** Weights by actual class, then by predicted class. */
export function confusionMatrix(scored: Scored, classes = 0): number[][] {
  const { label, weight } = scored;
  const prediction = predictionOf(scored);
  const length = classCount(scored, prediction, classes);
  const matrix = Array.from({ length }, () => new Array<number>(length).fill(0));
  for (let row = 0; row < label.length; row++) matrix[label[row]][prediction[row]] += weight ? weight[row] : 1;
  return matrix;
}

const share = (part: number, whole: number): number => (whole > 0 ? part / whole : 0);

export const precision = ({ correct, predicted }: ClassTotals, k: number): number => share(correct[k], predicted[k]);
export const recall = ({ correct, actual }: ClassTotals, k: number): number => share(correct[k], actual[k]);

export function falsePositiveRate({ actual, predicted, correct, total }: ClassTotals, k: number): number {
  return share((predicted[k] ?? 0) - (correct[k] ?? 0), total - (actual[k] ?? 0));
}

export function fMeasure({ actual, predicted, correct }: ClassTotals, k: number, beta = 1): number {
  return share((1 + beta * beta) * correct[k], beta * beta * actual[k] + predicted[k]);
}

/** The mean of a figure over the classes, each counting as much as its rows weigh. */
export function weightedMean(totals: ClassTotals, figure: (totals: ClassTotals, k: number) => number): number {
  let sum = 0;
  for (let k = 0; k < totals.actual.length; k++) sum += totals.actual[k] * figure(totals, k);
  return sum / totals.total;
}

export const accuracy = ({ correct, total }: ClassTotals): number => correct.reduce((sum, w) => sum + w, 0) / total;

/** The mean recall of the classes that occur. */
export function balancedAccuracy(totals: ClassTotals): number {
  let sum = 0;
  let present = 0;
  for (let k = 0; k < totals.actual.length; k++) {
    sum += recall(totals, k);
    if (totals.actual[k] > 0) present++;
  }
  return sum / present;
}

/** Probabilities are clipped to `[eps, 1 - eps]`. A class with no probability has 0. */
export function logLoss(scored: Scored, eps = 1e-15): number {
  const { label, weight } = scored;
  const probability = probabilityOf(scored);
  let sum = 0;
  let total = 0;
  for (let row = 0; row < label.length; row++) {
    const p = label[row] < probability.length ? probability[label[row] | 0][row] : 0;
    const w = weight ? weight[row] : 1;
    sum -= w * Math.log(p < eps ? eps : p > 1 - eps ? 1 - eps : p);
    total += w;
  }
  return sum / total;
}

/** How one class fares. `support` and `predicted` are rows, or their weights. */
export interface ClassFigures {
  readonly name: string;
  readonly support: number;
  readonly predicted: number;
  readonly precision: number;
  readonly recall: number;
  readonly f1: number;
}

export const classFigures = (totals: ClassTotals, names: readonly string[] = []): ClassFigures[] =>
  Array.from(totals.actual, (support, k) => ({
    name: names[k] ?? String(k),
    support,
    predicted: totals.predicted[k],
    precision: precision(totals, k),
    recall: recall(totals, k),
    f1: fMeasure(totals, k),
  }));
