import type { Contributions } from '@autopipe/core';

/** How a learner's score becomes a prediction. */
export type LinkName = 'identity' | 'exp' | 'logistic' | 'softmax';

interface Link {
  /** The prediction for a score. Softmax then divides by the sum over the classes. */
  readonly predict: (score: number) => number;
  /** How far a boosted leaf moves the score, given its Newton step times the learning rate. */
  readonly step: (newtonStep: number) => number;
}

/** Where predictions are near 0 the hessian is tiny, and a Newton step far overshoots. No leaf moves a log by more. */
const LARGEST_STEP = 2;
/** The exponential of anything larger is close to overflowing. */
export const MAX_EXPONENT = 700;

const limited = (step: number): number => Math.max(-LARGEST_STEP, Math.min(LARGEST_STEP, step));
const finiteExp = (score: number): number => Math.exp(Math.min(score, MAX_EXPONENT));

export const links: Readonly<Record<LinkName, Link>> = {
  identity: { predict: (score) => score, step: (step) => step },
  // The Newton step is the share by which the leaf's labels exceed its predictions. Raising the predictions by that
  // share, and not their logarithms, never overshoots, and under Poisson loss it keeps their total at the labels'.
  exp: { predict: finiteExp, step: (step) => limited(Math.log1p(Math.max(-1, step))) },
  logistic: { predict: (score) => 1 / (1 + Math.exp(-score)), step: limited },
  softmax: { predict: finiteExp, step: limited },
};

/** What the scores are called in an explanation. */
export const contributionScales: Readonly<Record<LinkName, Contributions['scale']>> = {
  identity: 'value',
  exp: 'log',
  logistic: 'logOdds',
  softmax: 'logOdds',
};

/** Turns one output's scores into predictions, in place. */
export function applyLink(link: LinkName, scores: Float64Array): void {
  const { predict } = links[link];
  for (let row = 0; row < scores.length; row++) scores[row] = predict(scores[row]);
}

/** Turns each class's scores into its probabilities. */
export function writeSoftmax(raw: readonly Float64Array[], probability: readonly Float64Array[], rows: number): void {
  for (let row = 0; row < rows; row++) {
    let top = -Infinity;
    let total = 0;
    for (let k = 0; k < raw.length; k++) top = Math.max(top, raw[k][row]);
    // The comparison keeps an infinite margin from giving NaN.
    for (let k = 0; k < raw.length; k++) {
      const odds = raw[k][row] === top ? 1 : Math.exp(raw[k][row] - top);
      probability[k][row] = odds;
      total += odds;
    }
    for (let k = 0; k < raw.length; k++) probability[k][row] /= total;
  }
}
