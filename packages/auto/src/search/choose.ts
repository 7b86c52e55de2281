// Picks the model from a finished race, and lists everything that was tried.
import { isLargerBetter } from '@autopipe/tuning';
import type { Scored } from '@autopipe/tuning/internal';
import type { Candidate } from '../report/types.js';
import type { Arena } from './arena.js';
import { finish, measure, pooled, type Head } from './head.js';
import { Mixer, type Mix, type Trial } from './mixing.js';
import type { Standings } from './race.js';

export interface Choice {
  readonly members: readonly Trial[];
  readonly head: Head;
  readonly candidates: readonly Candidate[];
  readonly outOfFold: Scored;
}

/** A small model is linear unless trees lower the loss by more than this share. */
const SMALL_MARGIN = 0.01;

function summary(arena: Arena, folds: readonly Scored[]): Pick<Candidate, 'score' | 'spread' | 'folds'> {
  const scores = folds.map((scored) => measure(arena.metric, scored)).filter(Number.isFinite);
  if (scores.length === 0) return { score: measure(arena.metric, pooled(folds)) || 0, spread: 0, folds: folds.length };
  const score = scores.reduce((sum, one) => sum + one, 0) / scores.length;
  return {
    score,
    spread: Math.sqrt(scores.reduce((sum, one) => sum + (one - score) ** 2, 0) / scores.length),
    folds: folds.length,
  };
}

export function choose(
  arena: Arena,
  { finalists, cut }: Standings,
  brief: { single: boolean; small: boolean },
): Choice {
  const sign = isLargerBetter(arena.metric) ? -1 : 1;
  const mixer = new Mixer(arena, finalists);
  const judge = (mix: Mix): { mix: Mix; head: Head; scored: Scored[] } & ReturnType<typeof summary> => {
    const { head, folds } = finish(arena, mix);
    return { mix, head, scored: folds, ...summary(arena, folds) };
  };
  const singles = finalists.map((trial) => judge(mixer.alone(trial)));
  const handicapped = ({ score, mix }: (typeof singles)[number]): number =>
    sign * score + (brief.small && mix.members[0].recipe.model !== 'linear' ? SMALL_MARGIN * Math.abs(score) : 0);
  const single = singles.reduce((best, next) => (handicapped(next) < handicapped(best) ? next : best));
  const mix = brief.single ? single.mix : mixer.best(finalists);
  const blended = singles.find((one) => one.mix === mix) ?? judge(mix);
  // The blend is weighted for a smooth loss. It gives way only to a model that is clearly better on the user's metric.
  const chosen = sign * (blended.score - single.score) > single.spread / Math.sqrt(single.folds) ? single : blended;

  const { members, weights } = chosen.mix;
  const listed = [...singles, ...cut.map((trial) => judge(new Mixer(arena, [trial]).alone(trial)))];
  const weightOf = (trial: Trial): number =>
    members.length === 1 ? Number(members[0] === trial) : (weights[members.indexOf(trial)] ?? 0);
  const candidates = listed.map(({ mix: alone, score, spread, folds }): Candidate => {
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
