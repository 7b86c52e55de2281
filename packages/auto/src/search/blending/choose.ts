// Picks the model from the leaderboard, and lists everything that was tried.
import { isLargerBetter } from '@autopipe/tuning';
import type { Scored } from '@autopipe/tuning/internal';
import { familyOf } from '../../learners/index.js';
import type { Candidate } from '../../report/types.js';
import type { CrossValidation } from '../validation/folds.js';
import type { Leaderboard } from '../validation/halving.js';
import { finish, pooled, type Head } from './head.js';
import { measure } from './metric.js';
import { EnsembleSelector, type Ensemble, type Trial } from './selection.js';

export interface Choice {
  readonly members: readonly Trial[];
  readonly head: Head;
  readonly candidates: readonly Candidate[];
  readonly outOfFold: Scored;
}

/** A small model is linear unless trees lower the loss by more than this share. */
const SMALL_MARGIN = 0.01;

function summary(cv: CrossValidation, folds: readonly Scored[]): Pick<Candidate, 'score' | 'spread' | 'folds'> {
  const scores = folds.map((scored) => measure(cv.metric, scored)).filter(Number.isFinite);
  if (scores.length === 0) return { score: measure(cv.metric, pooled(folds)) || 0, spread: 0, folds: folds.length };
  const score = scores.reduce((sum, one) => sum + one, 0) / scores.length;
  return {
    score,
    spread: Math.sqrt(scores.reduce((sum, one) => sum + (one - score) ** 2, 0) / scores.length),
    folds: folds.length,
  };
}

export function choose(
  cv: CrossValidation,
  { finalists, cut }: Leaderboard,
  wanted: { single: boolean; small: boolean },
): Choice {
  const sign = isLargerBetter(cv.metric) ? -1 : 1;
  const selector = new EnsembleSelector(cv, finalists);
  const judge = (
    ensemble: Ensemble,
  ): { ensemble: Ensemble; head: Head; scored: Scored[] } & ReturnType<typeof summary> => {
    const { head, folds } = finish(cv, ensemble);
    return { ensemble, head, scored: folds, ...summary(cv, folds) };
  };
  const singles = finalists.map((trial) => judge(selector.alone(trial)));
  const handicapped = ({ score, ensemble }: (typeof singles)[number]): number =>
    sign * score +
    (wanted.small && !familyOf(ensemble.members[0].recipe).isSimple ? SMALL_MARGIN * Math.abs(score) : 0);
  const single = singles.reduce((best, next) => (handicapped(next) < handicapped(best) ? next : best));
  const ensemble = wanted.single ? single.ensemble : selector.best(finalists);
  const blended = singles.find((one) => one.ensemble === ensemble) ?? judge(ensemble);
  // The blend is weighted for a smooth loss. It gives way only to a model that is clearly better on the user's metric.
  const chosen = sign * (blended.score - single.score) > single.spread / Math.sqrt(single.folds) ? single : blended;

  const { members, weights } = chosen.ensemble;
  const listed = [...singles, ...cut.map((trial) => judge(new EnsembleSelector(cv, [trial]).alone(trial)))];
  const weightOf = (trial: Trial): number =>
    members.length === 1 ? Number(members[0] === trial) : (weights[members.indexOf(trial)] ?? 0);
  const candidates = listed.map(({ ensemble: alone, score, spread, folds }): Candidate => {
    const [trial] = alone.members;
    const { model, name, params } = trial.recipe;
    return { model, name, params, score, spread, folds, weight: weightOf(trial) };
  });
  const { score, spread, folds } = chosen;
  if (members.length > 1)
    candidates.push({ model: 'blend', name: 'blend', params: {}, score, spread, folds, weight: 1 });
  candidates.sort((a, b) => b.folds - a.folds || sign * (a.score - b.score));
  return { members, head: chosen.head, candidates, outOfFold: pooled(chosen.scored) };
}
