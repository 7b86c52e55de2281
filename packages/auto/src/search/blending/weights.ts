// Fits a blend's weights to out-of-fold predictions. Each fit is a maximum a posteriori estimate under a prior that
// the weights are equal and sum to 1, so a small table stays near a plain average and a large one goes its own way.
import { solveSymmetric } from './solve.js';

export interface Weights {
  readonly weights: readonly number[];
  readonly intercepts: readonly number[];
  /** Log loss, root mean squared error or twice the pinball loss, on the rows that the weights were fitted to. */
  readonly loss: number;
}

/** Prior standard deviations: of one weight about the mean weight, and of the weights' sum about 1. */
const WEIGHT_SPREAD = 0.2;
const VALUE_SUM_SPREAD = 0.1;
const CLASS_SUM_SPREAD = 0.4;
const MAX_STEPS = 25;
const MAX_HALVINGS = 6;
/** Solving for more intercepts than this takes too long, so with more classes only the weights are fitted. */
const MAX_INTERCEPTS = 100;
/** An error beyond this many deviations counts as one of that many. Fewer would resist freak rows better, and use less. */
const OUTLYING = 3;
/** The consensus is the mean of this many of the best members. */
const CONSENSUS_MEMBERS = 5;
/** A Newton step that promises less than this, in units of log likelihood, is not taken. */
const MIN_STEP_GAIN = 0.01;
/** Reweighted least squares takes smaller errors, in deviations, for this large, so that no row's weight is endless. */
const LEAST_ERROR = 0.01;
/** A class this unlikely adds nothing worth having to the Hessian. */
const NEGLIGIBLE = 1e-4;

interface Expansion {
  value: number;
  readonly gradient: Float64Array;
  readonly hessian: Float64Array;
}

const blank = (size: number): Expansion => ({
  value: 0,
  gradient: new Float64Array(size),
  hessian: new Float64Array(size * size),
});

function addPrior(into: Expansion, x: Float64Array, members: number, sumSpread: number, interceptSpread: number): void {
  const size = x.length;
  const sum = x.subarray(0, members).reduce((total, weight) => total + weight, 0);
  const each = WEIGHT_SPREAD ** -2;
  const whole = sumSpread ** -2;
  const intercept = interceptSpread ** -2;
  into.value += (whole * (sum - 1) ** 2) / 2;
  for (let i = 0; i < size; i++) {
    const precision = i < members ? each : intercept;
    const offset = i < members ? x[i] - sum / members : x[i];
    into.value += (precision * offset ** 2) / 2;
    into.gradient[i] += precision * offset + (i < members ? whole * (sum - 1) : 0);
    into.hessian[i * size + i] += precision;
    for (let j = 0; i < members && j <= i; j++) into.hessian[i * size + j] += whole - each / members;
  }
}

/** Newton's method with step halving. `expand` also gives the loss without the prior. */
function minimize(
  start: Float64Array,
  expand: (x: Float64Array) => Expansion & { loss: number },
): { x: Float64Array; loss: number } {
  let x = start;
  let here = expand(start);
  for (let steps = 0; steps < MAX_STEPS; steps++) {
    const step = solveSymmetric(here.hessian, here.gradient);
    if (!(step.reduce((gain, along, i) => gain + along * here.gradient[i], 0) > MIN_STEP_GAIN)) break;
    let next = x.map((value, i) => value - step[i]);
    let there = expand(next);
    for (let halvings = 0; halvings < MAX_HALVINGS && !(there.value < here.value); halvings++) {
      next = next.map((value, i) => (value + x[i]) / 2);
      there = expand(next);
    }
    if (!(there.value < here.value)) break;
    x = next;
    here = there;
  }
  return { x, loss: here.loss };
}

const equalWeights = (members: number, size: number): Float64Array =>
  new Float64Array(size).fill(1 / members, 0, members);

const meanSquare = (made: Float64Array, label: Float64Array): number =>
  made.reduce((sum, value, row) => sum + (value - label[row]) ** 2, 0) / label.length;

/** The mean prediction of the best few members. */
export function consensusOf(members: readonly Float64Array[], label: Float64Array): Float64Array {
  const best = members
    .map((made) => ({ made, error: meanSquare(made, label) }))
    .sort((a, b) => a.error - b.error)
    .slice(0, CONSENSUS_MEMBERS);
  return label.map((_, row) => best.reduce((sum, { made }) => sum + made[row], 0) / best.length);
}

/**
 * How much each row counts when regressors are weighed. A few rows that all of them get badly wrong would otherwise
 * decide the blend by luck, so no row counts for more than an error of `OUTLYING` deviations does.
 */
export function rowInfluence(consensus: Float64Array, label: Float64Array): Float64Array {
  const limit = OUTLYING ** 2 * meanSquare(consensus, label);
  return consensus.map((value, row) => Math.min(1, limit / (value - label[row]) ** 2 || 1));
}

export interface ValueOptions {
  /** Minimise this quantile's pinball loss, by reweighted least squares, in place of the squared error. */
  readonly quantile?: number;
  /** How much each row counts. */
  readonly influence?: Float64Array;
  /** Fit no intercept, so that members above 0 give a blend above 0. */
  readonly throughOrigin?: boolean;
}

/** Weights for regressors. */
export function weighValues(
  members: readonly Float64Array[],
  label: Float64Array,
  { quantile, influence, throughOrigin = false }: ValueOptions = {},
): Weights {
  const rows = label.length;
  const count = members.length;
  const size = throughOrigin ? count : count + 1;
  const mean = throughOrigin ? 0 : label.reduce((sum, value) => sum + value, 0) / rows;
  const features = new Float64Array(count + 1).fill(1);
  const residual = (x: Float64Array, row: number): number => {
    let sum = mean - label[row] + (throughOrigin ? 0 : x[count]);
    for (let m = 0; m < count; m++) {
      features[m] = members[m][row] - mean;
      sum += x[m] * features[m];
    }
    return sum;
  };
  const isSquared = quantile === undefined;
  const tilt = (error: number): number => (isSquared ? 1 : 2 * (error < 0 ? quantile : 1 - quantile));
  const lossOf = (error: number): number => (isSquared ? error * error : tilt(error) * Math.abs(error));
  const inUnits = (total: number): number => (isSquared ? Math.sqrt(total / rows) : total / rows);

  const start = equalWeights(count, size);
  if (!throughOrigin) {
    const errors = label.map((_, row) => -residual(start, row));
    start[count] = isSquared
      ? errors.reduce((sum, error) => sum + error, 0) / rows
      : errors.sort()[Math.floor(quantile * rows)];
  }
  const noise = inUnits(label.reduce((sum, _, row) => sum + (influence?.[row] ?? 1) * lossOf(residual(start, row)), 0));
  if (!(noise > 0)) return { weights: members.map(() => 1 / count), intercepts: [start.at(count) ?? 0], loss: noise };

  const { x, loss } = minimize(start, (at) => {
    const sums = blank(size);
    let total = 0;
    for (let row = 0; row < rows; row++) {
      const error = residual(at, row) / noise;
      const counts = influence?.[row] ?? 1;
      const curvature = isSquared ? counts : (counts * tilt(error)) / Math.max(Math.abs(error), LEAST_ERROR);
      total += counts * lossOf(error);
      for (let i = 0; i < size; i++) {
        const slope = (curvature * features[i]) / noise;
        sums.gradient[i] += slope * error;
        for (let j = 0; j <= i; j++) sums.hessian[i * size + j] += (slope * features[j]) / noise;
      }
    }
    sums.value = isSquared ? total / 2 : total;
    addPrior(sums, at, count, VALUE_SUM_SPREAD, noise);
    return { ...sums, loss: noise * inUnits(total) };
  });
  const weights = [...x.subarray(0, count)];
  const rest = weights.reduce((left, weight) => left - weight, 1);
  return { weights, intercepts: [(x.at(count) ?? 0) + mean * rest], loss };
}

/**
 * Weights for classifiers, each given as its log probabilities, row after row. Weights of 0 give the classes' shares.
 * `interceptSpread` is the prior deviation of what is added to each class's score beyond that.
 */
export function weighClasses(
  members: readonly Float64Array[],
  label: Float64Array,
  classes: number,
  interceptSpread: number,
  rowWeights?: Float64Array,
): Weights {
  const hasIntercepts = classes <= MAX_INTERCEPTS;
  const rows = label.length;
  const count = members.length;
  const size = members.length + (hasIntercepts ? classes : 0);
  const counts = new Float64Array(classes).fill(0.5);
  label.forEach((value, row) => (counts[value] += rowWeights?.[row] ?? 1));
  const logShares = counts.map((seen) => Math.log(seen / (rows + classes / 2)));
  const scores = new Float64Array(classes);
  const means = new Float64Array(count);
  const likely = new Int32Array(classes);

  const { x, loss } = minimize(equalWeights(count, size), (at) => {
    const sums = blank(size);
    const { gradient, hessian } = sums;
    for (let row = 0; row < rows; row++) {
      const first = row * classes;
      const actual = label[row];
      const counted = rowWeights?.[row] ?? 1;
      let top = -Infinity;
      for (let k = 0; k < classes; k++) {
        let score = logShares[k] + (hasIntercepts ? at[count + k] : 0);
        for (let m = 0; m < count; m++) score += at[m] * (members[m][first + k] - logShares[k]);
        scores[k] = score;
        if (score > top) top = score;
      }
      sums.value += counted * (top - scores[actual]);
      let total = 0;
      let found = 0;
      for (let k = 0; k < classes; k++) total += scores[k] = Math.exp(scores[k] - top);
      sums.value += counted * Math.log(total);
      means.fill(0);
      for (let k = 0; k < classes; k++) {
        const share = (scores[k] /= total);
        if (hasIntercepts) gradient[count + k] += counted * share;
        for (let m = 0; m < count; m++) means[m] += share * (members[m][first + k] - logShares[k]);
        if (share > NEGLIGIBLE) likely[found++] = k;
      }
      if (hasIntercepts) gradient[count + actual] -= counted;
      for (let m = 0; m < count; m++)
        gradient[m] += counted * (means[m] - members[m][first + actual] + logShares[actual]);
      for (let a = 0; a < found; a++) {
        const k = likely[a];
        const line = (count + k) * size;
        const share = counted * scores[k];
        for (let m = 0; m < count; m++) {
          const spread = share * (members[m][first + k] - logShares[k] - means[m]);
          if (hasIntercepts) hessian[line + m] += spread;
          for (let j = 0; j <= m; j++)
            hessian[m * size + j] += spread * (members[j][first + k] - logShares[k] - means[j]);
        }
        if (!hasIntercepts) continue;
        hessian[line + count + k] += share;
        for (let b = 0; b <= a; b++) hessian[line + count + likely[b]] -= share * scores[likely[b]];
      }
    }
    const plain = sums.value / rows;
    addPrior(sums, at, count, CLASS_SUM_SPREAD, interceptSpread);
    return { ...sums, loss: plain };
  });
  const weights = [...x.subarray(0, count)];
  const rest = weights.reduce((left, weight) => left - weight, 1);
  return {
    weights,
    intercepts: Array.from(logShares, (logShare, k) => (hasIntercepts ? x[count + k] : 0) + rest * logShare),
    loss,
  };
}
