// From folds to the recipes and weights that the model will be made of.
import type { Params } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import { isLargerBetter } from '@autopipe/tuning';
import type { Scored } from '@autopipe/tuning/internal';
import type { Candidate } from '../report/types.js';
import { sampleRows, type Arena } from './arena.js';
import type { Deadline } from './deadline.js';
import { doublesOf } from './fitting.js';
import { finish, measure, pooled, type Head } from './head.js';
import { scoutCombinations } from './jobs.js';
import { Mixer, type Mix, type Trial } from './mixing.js';
import { curvedRecipes, familyOf, portfolio, type Shape } from './portfolio.js';
import { runQueue } from './queue.js';
import { race, type Standings } from './race.js';
import type { Learner, Recipe } from './recipe.js';
import { variation } from './variations.js';

export interface Brief {
  /** The only learner to try, with the params that the user set. */
  readonly model?: Learner;
  readonly params: Params;
  /** Whether the model must have one member. */
  readonly single: boolean;
  readonly small: boolean;
}

export interface Choice {
  readonly members: readonly Trial[];
  readonly head: Head;
  readonly candidates: readonly Candidate[];
  readonly outOfFold: Scored;
}

/** With fewer rows, the best of a hundred combinations is mostly luck. */
const MIN_ROWS_TO_COMBINE = 600;
const MAX_SCOUTED_ROWS = 10_000;
/** Curved linear models are tried when the plain one's loss is within this factor of the best. */
const LINEAR_MARGIN = 1.3;
const MAX_WAVES = 40;
const WAVE_SIZE = 4;
/** A small model has at most this many trees of this many leaves. */
const [SMALL_TREES, SMALL_LEAVES] = [150, 16];
/** A small model is linear unless trees lower the loss by more than this share. */
const SMALL_MARGIN = 0.01;

/** The recipe with the user's params in place of its own, and nothing left to tune that they set. */
export function pinned(recipe: Recipe, params: Params): Recipe {
  const has = (name: string): boolean => Object.hasOwn(params, name);
  const isSettled = recipe.tune === 'rounds' ? has('maxIter') || has('validationFraction') : has('regParam');
  const { patience: _patience, ...untimed } = recipe.params;
  return {
    ...recipe,
    params: { ...(isSettled ? untimed : recipe.params), ...params },
    pinned: Object.keys(params),
    tune: isSettled ? undefined : recipe.tune,
  };
}

function shrunk(recipe: Recipe, { problem }: Shape): Recipe {
  if (recipe.model === 'linear') return recipe;
  const maxLeaves = Math.min(Number(recipe.params.maxLeaves), recipe.model === 'gbt' ? SMALL_LEAVES : 4 * SMALL_LEAVES);
  const maxIter = Math.max(40, Math.round(SMALL_TREES / (problem.task === 'multiclass' ? problem.classes.length : 1)));
  const size =
    recipe.model === 'gbt'
      ? { maxIter, stepSize: Math.max(Number(recipe.params.stepSize), Math.min(0.25, problem.rows / 50_000)) }
      : recipe.model === 'forest'
        ? { numTrees: 30 }
        : {};
  return { ...recipe, params: { ...recipe.params, maxLeaves, ...size } };
}

function fitted(recipes: readonly Recipe[], brief: Brief, shape: Shape): Recipe[] {
  const allowed = brief.small ? recipes.filter(({ base }) => !base).map((recipe) => shrunk(recipe, shape)) : recipes;
  const all = allowed.map((recipe) => pinned(recipe, brief.params));
  const keys = all.map((recipe) => JSON.stringify({ ...recipe, name: '' }));
  return all.filter((_, at) => keys.indexOf(keys[at]) === at);
}

/** The best tree recipes so far, with combinations of columns as further features. */
async function withPairs(arena: Arena, { finalists }: Standings, deadline: Deadline): Promise<Recipe[]> {
  const { problem, folds, options } = arena;
  const [{ training }] = folds;
  if (training.numRows < MIN_ROWS_TO_COMBINE) return [];
  const { members, weights } = new Mixer(arena, finalists).best(finalists);
  const weightOf = (trial: Trial): number => weights[members.indexOf(trial)] ?? 0;
  const parents = finalists.filter(({ recipe }) => recipe.model !== 'linear').sort((a, b) => weightOf(b) - weightOf(a));
  if (parents.length === 0) return [];
  const job = {
    problem,
    training: training.take(sampleRows(training.numRows, MAX_SCOUTED_ROWS, options.seed)).data,
    seed: options.seed,
  };
  const [derived = {}] = await runQueue(scoutCombinations, [job], {
    ...options,
    step: 'Combining columns',
    deadline,
    tiny: false,
  });
  if (Object.keys(derived).length === 0) return [];
  return parents.slice(0, 2).map(({ origin }) => ({ ...origin, name: `${origin.name} with pairs`, derived }));
}

function isLinearClose(arena: Arena, { finalists, cut }: Standings): boolean {
  const all = [...finalists, ...cut];
  const mixer = new Mixer(arena, all);
  const least = (trials: readonly Trial[]): number => Math.min(...trials.map((trial) => mixer.alone(trial).loss));
  return least(all.filter(({ recipe }) => recipe.model === 'linear')) <= LINEAR_MARGIN * least(all);
}

/** Spends what is left of a budget on variations of the best recipes. */
async function explore(
  arena: Arena,
  start: Standings,
  brief: Brief,
  shape: Shape,
  deadline: Deadline,
): Promise<Standings> {
  const random = seededRandom(arena.options.seed);
  let standings = start;
  for (let wave = 0; wave < MAX_WAVES && deadline.secondsLeft > 0; wave++) {
    const mixer = new Mixer(arena, standings.finalists);
    const ranked = [...standings.finalists, ...standings.cut].filter(({ recipe }) => recipe.model !== 'linear');
    const parents = [
      ...mixer.best(standings.finalists).members.filter((trial) => ranked.includes(trial)),
      ...ranked.slice(0, 2),
    ];
    const slowest = Math.max(...parents.map(({ seconds }) => seconds));
    if (parents.length === 0 || deadline.secondsLeft < 2 * slowest * arena.folds.length) break;
    const drawn = Array.from({ length: WAVE_SIZE }, (_, at) =>
      variation(parents[random.below(parents.length)].recipe, shape, random, `variation ${wave * WAVE_SIZE + at + 1}`),
    );
    standings = await race(
      arena,
      fitted(
        drawn.filter((recipe) => recipe !== undefined),
        brief,
        shape,
      ),
      deadline,
      standings,
    );
  }
  return standings;
}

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

function choose(arena: Arena, { finalists, cut }: Standings, brief: Brief): Choice {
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
  const candidates = listed.map(
    ({
      mix: {
        members: [trial],
      },
      score,
      spread,
      folds,
    }): Candidate => {
      const { model, name, params } = trial.recipe;
      return {
        model,
        name,
        params,
        score,
        spread,
        folds,
        weight: members.length === 1 ? Number(members[0] === trial) : (weights[members.indexOf(trial)] ?? 0),
      };
    },
  );
  const { score, spread, folds } = chosen;
  if (members.length > 1)
    candidates.push({ model: 'blend', name: 'blend', params: {}, score, spread, folds, weight: 1 });
  candidates.sort((a, b) => b.folds - a.folds || sign * (a.score - b.score));
  return { members, head: chosen.head, candidates, outOfFold: pooled(chosen.scored) };
}

/** Gives `undefined` when no recipe finished in time. */
export async function search(arena: Arena, brief: Brief, deadline: Deadline): Promise<Choice | undefined> {
  const { problem, folds, metric } = arena;
  const shape: Shape = { problem, metric, label: doublesOf(folds[0].training, problem.names.label) };
  const recipes = brief.model
    ? familyOf(brief.model, shape)
    : portfolio(shape).filter(({ model }) => !brief.small || model !== 'forest');
  let standings = await race(arena, fitted(recipes, brief, shape), deadline);
  if (standings.finalists.length === 0) return undefined;
  const curved = !brief.model && isLinearClose(arena, standings) ? fitted(curvedRecipes(shape), brief, shape) : [];
  standings = await race(arena, [...(await withPairs(arena, standings, deadline)), ...curved], deadline, standings);
  if (deadline.isSet) standings = await explore(arena, standings, brief, shape, deadline);
  return choose(arena, standings, brief);
}
