import type { Objective } from '../objectives/index.js';
import { links } from '../objectives/links.js';
import type { TrainingSet } from './moments.js';

/** A loss as a function of each row's linear outputs. */
export interface Loss {
  /** The intercepts to start from, one per output. */
  readonly intercepts: Float64Array;
  /** The starting values of numbers that the loss fits for itself. */
  readonly extras: Float64Array;
  /** Returns the weighted sum of the rows' losses, and replaces each margin by that sum's derivative with respect to it. */
  evaluate(margins: Float64Array, extras: Float64Array, extrasGradient: Float64Array): number;
}

type Rows = Pick<TrainingSet, 'label' | 'weight'>;

const none = (): Float64Array => new Float64Array(0);

export function classWeights({ label, weight }: Rows, classes: number): Float64Array {
  const totals = new Float64Array(classes);
  for (let row = 0; row < label.length; row++) totals[label[row]] += weight ? weight[row] : 1;
  return totals;
}

/** Half the squared error, on a label divided by `scale`. */
export function squaredLoss({ label, weight }: Rows, mean: number, scale: number): Loss {
  return {
    intercepts: Float64Array.of(mean / scale),
    extras: none(),
    evaluate(margins) {
      let sum = 0;
      for (let row = 0; row < label.length; row++) {
        const error = margins[row] - label[row] / scale;
        margins[row] = (weight ? weight[row] : 1) * error;
        sum += margins[row] * error;
      }
      return sum / 2;
    },
  };
}

/** Owen's joint form, (σ + σ·H(error/σ)) / 2, on a label divided by `scale`. Its one extra is log σ. */
export function huberLoss({ label, weight }: Rows, mean: number, scale: number, epsilon: number): Loss {
  return {
    intercepts: Float64Array.of(mean / scale),
    extras: Float64Array.of(0),
    evaluate(margins, extras, extrasGradient) {
      const sigma = Math.exp(extras[0]);
      let sum = 0;
      let bySigma = 0;
      for (let row = 0; row < label.length; row++) {
        const w = weight ? weight[row] : 1;
        const error = margins[row] - label[row] / scale;
        const clipped = Math.max(-epsilon, Math.min(epsilon, error / sigma));
        const rate = (1 - clipped * clipped) / 2;
        sum += w * (sigma * rate + clipped * error);
        bySigma += w * rate;
        margins[row] = w * clipped;
      }
      extrasGradient[0] = bySigma * sigma;
      return sum;
    },
  };
}

/** What a loss is divided by, so that behind a log link `regParam` means the same in any unit of the label. */
export function lossUnit({ link, baseline, hessian }: Objective, { label, weight }: Rows): number {
  if (link !== 'exp') return 1;
  const [mean] = baseline(label, weight);
  return hessian(mean, mean);
}

/** Half the deviance of an objective that fits the logarithm of the mean. */
export function devianceLoss(rows: Rows, objective: Objective): Loss {
  const { label, weight } = rows;
  const { predict } = links[objective.link];
  const unit = lossUnit(objective, rows);
  return {
    intercepts: objective.start(label, weight),
    extras: none(),
    evaluate(margins) {
      let sum = 0;
      for (let row = 0; row < label.length; row++) {
        const share = (weight ? weight[row] : 1) / unit;
        const mean = predict(margins[row]);
        sum += share > 0 ? share * objective.loss(label[row], mean) : 0;
        margins[row] = share > 0 ? -share * objective.residual(label[row], mean) : 0;
      }
      return sum / 2;
    },
  };
}

export function binomialLoss(rows: Rows): Loss {
  const { label, weight } = rows;
  const [negative, positive] = classWeights(rows, 2);
  return {
    intercepts: Float64Array.of(Math.log((positive || 1) / (negative || 1))),
    extras: none(),
    evaluate(margins) {
      let sum = 0;
      for (let row = 0; row < label.length; row++) {
        const w = weight ? weight[row] : 1;
        const margin = margins[row];
        const odds = Math.exp(-Math.abs(margin));
        sum += w * (Math.max(margin, 0) - label[row] * margin + Math.log1p(odds));
        margins[row] = w * ((margin > 0 ? 1 : odds) / (1 + odds) - label[row]);
      }
      return sum;
    },
  };
}

export function multinomialLoss(rows: Rows, classes: number): Loss {
  const { label, weight } = rows;
  return {
    intercepts: classWeights(rows, classes).map(Math.log1p),
    extras: none(),
    evaluate(margins) {
      let sum = 0;
      for (let row = 0, start = 0; row < label.length; row++, start += classes) {
        const w = weight ? weight[row] : 1;
        const own = margins[start + label[row]];
        let top = own;
        let total = 0;
        for (let at = start; at < start + classes; at++) if (margins[at] > top) top = margins[at];
        for (let at = start; at < start + classes; at++) total += margins[at] = Math.exp(margins[at] - top);
        const share = w / total;
        for (let at = start; at < start + classes; at++) margins[at] *= share;
        margins[start + label[row]] -= w;
        sum += w * (Math.log(total) + top - own);
      }
      return sum;
    },
  };
}
