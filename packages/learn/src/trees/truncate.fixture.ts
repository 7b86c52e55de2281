import { countRounds, treesPerRound, type TreeEnsemble } from './ensemble.js';
import { EnsembleWriter } from './writer.js';

/** A boosted ensemble as it stood after its first `rounds` rounds. */
export function truncateRounds(state: TreeEnsemble, rounds: number): TreeEnsemble {
  if (rounds >= countRounds(state)) return state;
  const writer = new EnsembleWriter();
  const trees = Math.floor(rounds) * treesPerRound(state);
  for (let tree = 0; tree < trees; tree++) writer.copyTree(state, tree);
  return writer.finish(state);
}
