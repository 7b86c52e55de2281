import { AutopipeError } from '@autopipe/core';
import { takeDoubles } from '@autopipe/core/internal';

/** Predictions beside the truth, one entry a row. */
export interface Scored {
  /** A number, or a class index. */
  readonly label: Float64Array;
  /** A number, or a class index. For classes it can be left to follow from `probability`. */
  readonly prediction?: Float64Array;
  /** One array per class. */
  readonly probability?: readonly Float64Array[];
  /** What the areas rank by. By default, the second class's probability. */
  readonly score?: Float64Array;
  readonly weight?: Float64Array;
  /** Without `prediction`, the second of two classes is predicted when its probability is above this. */
  readonly threshold?: number;
}

export function probabilityOf({ probability }: Scored): readonly Float64Array[] {
  if (probability) return probability;
  throw new AutopipeError('unsupported', 'This metric needs class probabilities, which the model does not give.');
}

/** Each row's likeliest class, and the first of equals. */
export function likeliestClasses(probability: readonly Float64Array[]): Float64Array {
  const winners = new Float64Array(probability[0].length);
  const best = probability[0].slice();
  for (let k = 1; k < probability.length; k++) {
    const values = probability[k];
    for (let row = 0; row < best.length; row++) {
      if (!(values[row] > best[row])) continue;
      best[row] = values[row];
      winners[row] = k;
    }
  }
  return winners;
}

export function predictionOf(scored: Scored): Float64Array {
  const { prediction, threshold } = scored;
  if (prediction) return prediction;
  const probability = probabilityOf(scored);
  if (probability.length !== 2 || threshold === undefined) return likeliestClasses(probability);
  return probability[1].map((value) => Number(value > threshold));
}

/** The given rows, in the given order. */
export function takeScored(scored: Scored, rows: ArrayLike<number>): Scored {
  const take = (values: Float64Array): Float64Array => takeDoubles(values, rows);
  const { label, prediction, probability, score, weight, threshold } = scored;
  return {
    label: take(label),
    prediction: prediction && take(prediction),
    probability: probability?.map(take),
    score: score && take(score),
    weight: weight && take(weight),
    threshold,
  };
}
