import { counted, quote } from '@autopipe/core/internal';
import type { Check, DataEvidence } from './check.js';

/** Weights are too uneven when the rows count as under this share of their number, and as fewer than this many. */
const EFFECTIVE = { share: 0.1, rows: 100 };

/** Kish's effective sample size: how many rows of equal weight would say as much. */
function effectiveRows(weights: Float64Array): number {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return total ** 2 / weights.reduce((sum, weight) => sum + weight ** 2, 0);
}

/** One vast weight, such as a placeholder, makes the model or its score that of a single row. */
export const unevenWeights: Check<DataEvidence> = {
  code: 'uneven-weights',
  run({ settings: { weight: column }, training, holdoutWeight }) {
    if (column === undefined) return [];
    const parts = Object.entries({ training: training.weight, 'held-out': holdoutWeight });
    return parts.flatMap(([part, weights]) => {
      const counting = weights?.filter((weight) => weight > 0) ?? new Float64Array();
      const effective = effectiveRows(counting);
      if (!(effective < Math.min(EFFECTIVE.share * counting.length, EFFECTIVE.rows))) return [];
      const seen = `The weights in ${quote(column)} are so uneven that ${counted(counting.length, `${part} row`)} count as about ${Math.round(effective)}`;
      return [{ column, text: `${seen}. Do not trust the model or its score until you have checked the largest.` }];
    });
  },
};
