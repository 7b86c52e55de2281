import { probabilityOf, type Scored } from './scored.js';

/** Each distinct score from the highest down, with the weight of the rows that score at least that much. */
export interface Ranking {
  readonly scores: Float64Array;
  readonly truePositives: Float64Array;
  readonly falsePositives: Float64Array;
  readonly positives: number;
  readonly negatives: number;
}

function firstPlace(sorted: Float64Array, value: number): number {
  let low = 0;
  let high = sorted.length - 1;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** One class's scores in rising order. Sorting bare doubles is several times faster than sorting row numbers. */
function sortSide(
  { label, weight }: Scored,
  score: Float64Array,
  positive: boolean,
): { scores: Float64Array; weights?: Float64Array } {
  // NaN equals nothing, so it would never leave the merge; it ranks lowest.
  const scoreAt = (row: number): number => (Number.isNaN(score[row]) ? -Infinity : score[row]);
  const all = new Float64Array(label.length);
  let count = 0;
  for (let row = 0; row < label.length; row++) if (label[row] > 0.5 === positive) all[count++] = scoreAt(row);
  const scores = all.subarray(0, count).sort();
  if (!weight) return { scores };
  const weights = new Float64Array(count);
  for (let row = 0; row < label.length; row++) {
    if (label[row] > 0.5 === positive) weights[firstPlace(scores, scoreAt(row))] += weight[row];
  }
  return { scores, weights };
}

/** As in Spark, a label above 0.5 is positive. */
export function rank(scored: Scored): Ranking {
  const score = scored.score ?? probabilityOf(scored)[1];
  const yes = sortSide(scored, score, true);
  const no = sortSide(scored, score, false);
  const scores = new Float64Array(score.length);
  const truePositives = new Float64Array(score.length);
  const falsePositives = new Float64Array(score.length);
  let i = yes.scores.length - 1;
  let j = no.scores.length - 1;
  let count = 0;
  let positives = 0;
  let negatives = 0;
  while (i >= 0 || j >= 0) {
    const top = Math.max(i >= 0 ? yes.scores[i] : -Infinity, j >= 0 ? no.scores[j] : -Infinity);
    for (; i >= 0 && yes.scores[i] === top; i--) positives += yes.weights ? yes.weights[i] : 1;
    for (; j >= 0 && no.scores[j] === top; j--) negatives += no.weights ? no.weights[j] : 1;
    scores[count] = top;
    truePositives[count] = positives;
    falsePositives[count++] = negatives;
  }
  return {
    scores: scores.subarray(0, count),
    truePositives: truePositives.subarray(0, count),
    falsePositives: falsePositives.subarray(0, count),
    positives,
    negatives,
  };
}

/** A curve's points in order. `x` never falls. */
export interface Curve {
  readonly x: Float64Array;
  readonly y: Float64Array;
}

/** False against true positive rate, from (0, 0) to (1, 1). */
export function rocCurve({ truePositives, falsePositives, positives, negatives }: Ranking): Curve {
  const last = truePositives.length + 1;
  const x = new Float64Array(last + 1);
  const y = new Float64Array(last + 1);
  for (let at = 1; at < last; at++) {
    x[at] = negatives > 0 ? falsePositives[at - 1] / negatives : 0;
    y[at] = positives > 0 ? truePositives[at - 1] / positives : 0;
  }
  x[last] = y[last] = 1;
  return { x, y };
}

/** Recall against precision. As in Spark, it starts at recall 0 with the first threshold's precision. */
export function prCurve({ truePositives, falsePositives, positives }: Ranking): Curve {
  const x = new Float64Array(truePositives.length + 1);
  const y = new Float64Array(truePositives.length + 1);
  for (let at = 0; at < truePositives.length; at++) {
    const chosen = truePositives[at] + falsePositives[at];
    x[at + 1] = positives > 0 ? truePositives[at] / positives : 0;
    y[at + 1] = chosen > 0 ? truePositives[at] / chosen : 1;
  }
  y[0] = y[1];
  return { x, y };
}

/** By trapezoids. */
export function areaUnder({ x, y }: Curve): number {
  let area = 0;
  for (let at = 1; at < x.length; at++) area += (x[at] - x[at - 1]) * (y[at] + y[at - 1]);
  return area / 2;
}
