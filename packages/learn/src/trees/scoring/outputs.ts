// The tree learners' `transform`: from the trees' sums to Spark's output columns.
import {
  denseVector,
  doubleColumn,
  type DoubleColumn,
  type Input,
  type TransformContext,
  type VectorColumn,
} from '@autopipe/core';
import { checkFeatures, chooseClasses } from '../../contract.js';
import { applyLink, writeSoftmax } from '../../objectives/links.js';
import type { TreeEnsemble } from '../ensemble.js';
import { blocksPay, scoreBlocks } from './blocks.js';
import { compileTrees } from './compiled.js';
import { rowScorer } from './rows.js';

interface Features {
  readonly features: Input<VectorColumn>;
}

type Slots = readonly Float64Array[];

function fillSums(features: Input<VectorColumn>, state: TreeEnsemble, sums: Slots, context: TransformContext): void {
  checkFeatures(features, state.numFeatures, context);
  const compiled = compileTrees(state);
  context.fill(
    blocksPay(compiled, context.rows)
      ? (): void => scoreBlocks(compiled, features, sums)
      : rowScorer(compiled, features, sums),
  );
}

export function regress(
  { features }: Features,
  state: TreeEnsemble,
  _params: unknown,
  context: TransformContext,
): { prediction: DoubleColumn } {
  const prediction = new Float64Array(context.rows);
  fillSums(features, state, [prediction], context);
  if (state.link !== 'identity') context.fill(() => applyLink(state.link === 'exp' ? 'exp' : 'logistic', prediction));
  return { prediction: doubleColumn(prediction) };
}

function logistic(raw: Slots, probability: Slots): void {
  const margins = raw[1];
  for (let row = 0; row < margins.length; row++) {
    const odds = Math.exp(-2 * Math.abs(margins[row]));
    const winner = +(margins[row] > 0);
    raw[0][row] = -margins[row];
    probability[winner][row] = 1 / (1 + odds);
    probability[winner ^ 1][row] = odds / (1 + odds);
  }
}

function votes(raw: Slots, probability: Slots): void {
  for (let row = 0; row < raw[0].length; row++) {
    let total = 0;
    for (let k = 0; k < raw.length; k++) total += raw[k][row];
    for (let k = 0; k < raw.length; k++) probability[k][row] = total > 0 ? raw[k][row] / total : 1 / raw.length;
  }
}

const softmax = (raw: Slots, probability: Slots): void => writeSoftmax(raw, probability, raw[0].length);

export function classify(
  { features }: Features,
  state: TreeEnsemble,
  { thresholds }: { readonly thresholds?: readonly number[] },
  context: TransformContext,
): { rawPrediction: VectorColumn; probability: VectorColumn; prediction: DoubleColumn } {
  const { rows } = context;
  const classes = Math.max(2, state.numOutputs);
  const raw = denseVector(rows, classes);
  const probability = denseVector(rows, classes);
  const prediction = new Float64Array(rows);
  const link = state.link === 'logistic' ? logistic : state.link === 'softmax' ? softmax : votes;
  fillSums(features, state, raw.slots.slice(-state.numOutputs), context);
  context.fill(() => {
    link(raw.slots, probability.slots);
    chooseClasses(probability.slots, thresholds, prediction);
  });
  return { rawPrediction: raw, probability, prediction: doubleColumn(prediction) };
}
