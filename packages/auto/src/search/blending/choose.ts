// Picks the model from the leaderboard, and lists everything that was tried.
import { meanAndStd, pooled, type Scored } from '@autopipe/tuning/internal';
import { familyOf } from '../../learners/index.js';
import type { Candidate } from '../../report/types.js';
import type { CrossValidation } from '../validation/folds.js';
import type { Leaderboard } from '../validation/halving.js';
import { finish, lossOf, type Head } from './head.js';
import { withRepeatsRecalled } from './repeats.js';
import { EnsembleSelector, type Ensemble } from './selection.js';

export interface Choice extends Pick<Ensemble, 'members' | 'shares'> {
  readonly head: Head;
  readonly candidates: readonly Candidate[];
  readonly outOfFold: Scored;
}

/** An ensemble with its head, as the user's metric rates it. */
interface Rated extends Pick<Candidate, 'score' | 'spread' | 'folds'> {
  readonly ensemble: Ensemble;
  readonly head: Head;
  readonly scored: readonly Scored[];
}

/** A small model is a simple one unless another lowers the loss by more than this share. */
const SMALL_MARGIN = 0.01;

function rate(cv: CrossValidation, ensemble: Ensemble): Rated {
  const { head, folds: scored } = finish(cv, ensemble);
  const scores = scored.map((fold) => cv.scoring.measure(fold)).filter(Number.isFinite);
  // A metric that is undefined on every fold may still be defined on all their rows together.
  const { mean, std } = meanAndStd(scores.length > 0 ? scores : [cv.scoring.measure(pooled(scored)) || 0]);
  return { ensemble, head, scored, score: mean, spread: std, folds: scored.length };
}

export function choose(
  cv: CrossValidation,
  { finalists, cut }: Leaderboard,
  wanted: { single: boolean; small: boolean },
): Choice {
  const sign = cv.scoring.largerIsBetter ? -1 : 1;
  const selector = new EnsembleSelector(cv, finalists);
  const singles = finalists.map((trial) => rate(cv, selector.alone(trial)));
  const handicapped = ({ score, ensemble }: Rated): number => {
    const isCharged = wanted.small && !familyOf(ensemble.members[0].recipe).isSimple;
    return sign * score + (isCharged ? SMALL_MARGIN * Math.abs(score) : 0);
  };
  const single = singles.reduce((best, next) => (handicapped(next) < handicapped(best) ? next : best));
  const blended = wanted.single ? single : rate(cv, selector.best(finalists));
  // The blend is weighed for a smooth loss, less the price of its size. It gives way only to a model that is clearly
  // better on the user's metric.
  const saved = Math.max(0, selector.charge(single.ensemble) - selector.charge(blended.ensemble));
  const margin = single.spread / Math.sqrt(single.folds) + saved * Math.abs(single.score);
  const best = sign * (blended.score - single.score) > margin ? single : blended;
  const others = wanted.single ? [] : singles.map(({ ensemble }) => ensemble);
  const recalling = withRepeatsRecalled(cv.problem, best.ensemble, others, (blend) => lossOf(cv, blend));
  const chosen = recalling === best.ensemble ? best : rate(cv, recalling);

  const { members, shares } = chosen.ensemble;
  const listed = [...singles, ...cut.map((trial) => rate(cv, new EnsembleSelector(cv, [trial]).alone(trial)))];
  const candidates = listed.map(({ ensemble, score, spread, folds }): Candidate => {
    const [trial] = ensemble.members;
    const { model, name, params } = trial.recipe;
    return { model, name, params, score, spread, folds, weight: shares[members.indexOf(trial)] ?? 0 };
  });
  const { score, spread, folds } = chosen;
  if (members.length > 1)
    candidates.push({ model: 'blend', name: 'blend', params: {}, score, spread, folds, weight: 1 });
  candidates.sort((a, b) => b.folds - a.folds || sign * (a.score - b.score));
  return { members, shares, head: chosen.head, candidates, outOfFold: pooled(chosen.scored) };
}
