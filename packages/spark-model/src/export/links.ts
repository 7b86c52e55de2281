// From a regressor's score to its prediction.
import { MAX_EXPONENT, type TreeLink } from '@autopipe/learn/internal';
import { sqlDouble } from '../sql/quoting.js';

/** SQL's `least` would take NaN for the largest number, and so lose it. */
export const atMost = (x: string, bound: number): string => `IF(isnan(${x}), ${x}, least(${x}, ${sqlDouble(bound)}))`;

export type RegressionLink = Exclude<TreeLink, 'votes' | 'logistic' | 'softmax'>;

export const links: Readonly<Record<RegressionLink, (score: string) => string>> = {
  identity: (score) => score,
  exp: (score) => `exp(${atMost(score, MAX_EXPONENT)})`,
  sigmoid: (score) => `1D / (1D + exp(-${score}))`,
};
