// New ensembles from the trees of others.
import { AutopipeError } from '@autopipe/core';
import { countRounds, treesPerRound, type TreeEnsemble } from './ensemble.js';
import { EnsembleWriter } from './writer.js';

/** A boosted ensemble as it stood after its first `rounds` rounds. */
export function truncateRounds(state: TreeEnsemble, rounds: number): TreeEnsemble {
  if (rounds >= countRounds(state)) return state;
  const writer = new EnsembleWriter();
  const trees = Math.floor(rounds) * treesPerRound(state);
  for (let tree = 0; tree < trees; tree++) writer.copyTree(state, tree, state.treeWeights[tree]);
  return writer.finish(state);
}

const sum = (values: Iterable<number>): number => [...values].reduce((total, value) => total + value, 0);

/** One ensemble that gives the weighted mean of these ensembles' sums or, where they vote, of their probabilities. */
export function averageEnsembles(
  states: readonly TreeEnsemble[],
  weights: readonly number[] = states.map(() => 1),
): TreeEnsemble {
  const [first] = states;
  const isLike = ({ link, numFeatures, numOutputs }: TreeEnsemble): boolean =>
    link === first.link && numFeatures === first.numFeatures && numOutputs === first.numOutputs;
  if (states.length === 0 || !states.every(isLike)) {
    throw new AutopipeError(
      'bad-param',
      'Only ensembles of one kind, with the same features and classes, can be averaged.',
    );
  }
  if (weights.length !== states.length || !weights.every((weight) => weight >= 0) || !(sum(weights) > 0)) {
    throw new AutopipeError('bad-param', 'Each ensemble needs a weight that is not negative, and one must be above 0.');
  }
  const votes = first.link === 'votes';
  const base = new Float64Array(first.numOutputs);
  const writer = new EnsembleWriter();
  for (const [at, state] of states.entries()) {
    const share = weights[at] / sum(weights) / (votes ? sum(state.treeWeights) : 1);
    state.base.forEach((value, output) => (base[output] += share * value));
    state.treeWeights.forEach((weight, tree) => writer.copyTree(state, tree, share * weight, votes));
  }
  return writer.finish({ ...first, base });
}
