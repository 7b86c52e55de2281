// Weighs regressors so that the blend predicts what the objective asks for: a quantile, or a mean with the right total.
import { objectiveOf, type Objective } from '@autopipe/learn/internal';
import { objectiveFor } from '../../learners/objectives.js';
import type { Problem } from '../problem.js';
import { meanOver, type Labels } from '../validation/labels.js';
import { consensusOf, rowInfluence, weighValues, type Weights } from './weights.js';

export type Weigher = (inputs: readonly Float64Array[]) => Weights;

/** Where rows with outlying errors hold more than this share of the total, they are no freaks but a heavy tail. */
const HEAVY_TAIL_SHARE = 0.05;
/** A deviance is endless at 0, so predictions count as at least this share of the mean. */
const LEAST_PREDICTION = 0.01;
/** A row's weight rises as its mean falls, but no further below this share, so that a few rows cannot decide. */
const LEAST_WEIGHED_MEAN = 0.1;

const times = (values: Float64Array, factors?: Float64Array): Float64Array =>
  factors ? values.map((value, row) => value * factors[row]) : values;

const blended = (inputs: readonly Float64Array[], weights: readonly number[]): Float64Array =>
  inputs[0].map((_, row) => inputs.reduce((sum, input, at) => sum + weights[at] * input[row], 0));

/** What these predictions must be multiplied by to add up to the labels' total. */
export function totalRatio(made: Float64Array, labels: Labels): number {
  const ratio = meanOver(labels, (row) => labels.label[row]) / meanOver(labels, (row) => made[row]);
  return ratio > 0 && ratio < Infinity ? ratio : 1;
}

/** The intercept is set last and from all rows in full, since rows that count for less would bias it. */
function shifting({ baseline, quantile }: Objective, labels: Labels, influence?: Float64Array): Weigher {
  const { label, weight } = labels;
  return (inputs) => {
    const found = weighValues(inputs, label, { quantile, influence });
    const made = blended(inputs, found.weights);
    const errors = label.map((actual, row) => actual - made[row]);
    return { ...found, intercepts: [...baseline(errors, weight)] };
  };
}

/** Amounts err in proportion to their size. Each row is weighed by 1 ÷ its variance, and there is no intercept. */
function scaling({ hessian, loss }: Objective, labels: Labels, consensus: Float64Array): Weigher {
  const { label, weight } = labels;
  const mean = meanOver(labels, (row) => label[row]);
  const precision = consensus.map((value) => {
    const expected = Math.max(value, LEAST_WEIGHED_MEAN * mean) / mean;
    return hessian(expected, expected) / expected ** 2;
  });
  const influence = times(precision, weight);
  return (inputs) => {
    const found = weighValues(inputs, label, { influence, throughOrigin: true });
    const made = blended(inputs, found.weights);
    const ratio = totalRatio(made, labels);
    const deviance = meanOver(labels, (row) => loss(label[row], Math.max(ratio * made[row], LEAST_PREDICTION * mean)));
    return { weights: found.weights.map((one) => ratio * one), intercepts: [0], loss: Math.sqrt(deviance) };
  };
}

/** `all` holds the predictions of every regressor that will be compared, which so share one yardstick. */
export function regressorWeigher(problem: Problem, labels: Labels, all: readonly Float64Array[]): Weigher {
  const { label, weight } = labels;
  const objective = objectiveFor(problem);
  if (objective.quantile !== undefined) return shifting(objective, labels, weight);
  const consensus = consensusOf(all, label);
  const mean = meanOver(labels, (row) => label[row]);
  if (objective.link === 'exp' && mean > 0) return scaling(objective, labels, consensus);
  const influence = rowInfluence(consensus, label);
  const ignored = meanOver(labels, (row) => (1 - influence[row]) * (label[row] - consensus[row]));
  if (problem.labelSign !== 'any' && mean > 0 && ignored > HEAVY_TAIL_SHARE * mean)
    return scaling(objectiveOf('tweedie'), labels, consensus);
  return shifting(objectiveOf('squared'), labels, times(influence, weight));
}
