// The recipes that are tried, in the order of their worth, and how they follow the table's shape.
import type { Params } from '@autopipe/core';
import type { MetricName } from '@autopipe/tuning';
import { canEncodeTarget, levelsOf } from './encoding.js';
import { suitsLinear } from './preparation.js';
import { outputCount, type Problem, type Recipe } from './recipe.js';

/** What the portfolio is scaled to. */
export interface Shape {
  readonly problem: Problem;
  /** The labels of one fold's training rows. */
  readonly label: Float64Array;
  readonly metric: MetricName;
}

const SKEWED = 0.75;
/** Beyond this many classes, each of which costs a tree a round, fewer recipes take larger steps. */
const MANY_CLASSES = 8;
/** A tree's time goes with its columns, so in a wider table each boosted tree draws about this many. */
const TREE_COLUMNS = 100;

function moments(values: Float64Array): { deviation: number; skew: number } {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const moment = (power: number): number =>
    values.reduce((sum, value) => sum + (value - mean) ** power, 0) / values.length;
  const deviation = Math.sqrt(moment(2));
  return { deviation, skew: moment(3) / deviation ** 3 };
}

/** What to add to the target before its logarithm is taken, if it is skewed enough for that to be worth a try. */
export function logShiftFor({ problem, label }: Shape): number | undefined {
  if (problem.task !== 'regression' || !(moments(label).skew > SKEWED)) return undefined;
  const sorted = label.toSorted();
  if (sorted[0] < 0) return undefined;
  // A shift keeps the smallest values from becoming outliers of their own.
  const typical = sorted.find((value, at) => value > 0 && at >= sorted.length / 2) ?? 1;
  return sorted[0] >= typical / 20 ? 0 : typical / 5;
}

/** The `regParam` that weighs as much as this many rows. Spark's regression divides it by the label's deviation. */
export function penalty({ problem, label }: Shape, rows: number, logShift?: number): number {
  const fitted = logShift === undefined ? label : label.map((value) => Math.log(value + logShift));
  const unit = problem.task === 'regression' ? moments(fitted).deviation || 1 : 1;
  return Number(((unit * rows) / label.length).toPrecision(3));
}

export function linear(shape: Shape, name: string, basis: Recipe['basis'], logShift?: number): Recipe {
  const { problem, label } = shape;
  const cells = label.length * outputCount(problem);
  const classLadder = cells > 50_000 ? [1] : cells > 8000 ? [3, 0.3] : [10, 3, 1, 0.3, 0.1, 0.01];
  const ladder = problem.task === 'regression' ? [100, 30, 10, 3, 1, 0.3, 0.03, 0.001] : classLadder;
  const tune = ladder.map((rows) => penalty(shape, rows, logShift));
  const params = { standardization: false, regParam: tune[Math.floor(tune.length / 2)], tol: 1e-5 };
  return { name, model: 'linear', params, tune, basis, logShift };
}

/** The params that every boosted recipe starts from. */
function boosting({ problem, label, metric }: Shape): Params {
  const rows = label.length;
  const width = problem.features.length;
  const stepSize = outputCount(problem) > MANY_CLASSES ? 0.15 : rows < 2000 ? 0.05 : rows < 8000 ? 0.06 : 0.08;
  return {
    stepSize,
    maxIter: Math.round(100 / stepSize / Math.sqrt(outputCount(problem))),
    patience: Math.round(3 / stepSize),
    maxBins: rows < 2000 ? 64 : rows < 8000 ? 128 : 255,
    subsamplingRate: 0.8,
    leafL2: 1,
    ...(width > TREE_COLUMNS && { featureFraction: Number(Math.max(0.1, TREE_COLUMNS / width).toFixed(2)) }),
    minCategoryCount: rows < 2000 ? 5 : 20,
    ...(problem.task === 'multiclass' && rows > 2000 && { smallGradient: 0.02 }),
    ...(metric === 'mae' && { lossType: 'absolute' }),
  };
}

/** A fraction as `featureSubsetStrategy` spells it, raised where the table is too narrow for it. */
export function featureShare({ problem }: Shape, fraction: number): string {
  const share = Math.max(fraction, 2.5 / problem.features.length);
  return share >= 1 ? 'all' : share.toFixed(2);
}

export const boosted = (shape: Shape, name: string, params: Params, more: Partial<Recipe> = {}): Recipe => ({
  name,
  model: 'gbt',
  params: { ...boosting(shape), ...params },
  tune: 'rounds',
  ...more,
});

/** A forest keeps every class's share in every leaf, so its leaves are limited to keep the model of a reasonable size. */
function forest(shape: Shape, name: string, params: Params): Recipe {
  const maxLeaves = Math.round(2000 / Math.max(1, shape.problem.classes.length / 8) ** 0.25);
  return { name, model: 'forest', params: { numTrees: 60, maxLeaves, maxBins: 128, ...params }, encodesTarget: true };
}

function boostedRecipes(shape: Shape): Recipe[] {
  const { problem, label } = shape;
  const rows = label.length;
  // With several classes, each tree has only one to tell from the rest, and needs fewer leaves.
  const trees = (size: number, leafRows: number, features: number): Params => ({
    maxLeaves: Math.max(4, Math.min(255, Math.round((size * Math.sqrt(rows)) / outputCount(problem) ** 0.25))),
    minInstancesPerNode: Math.max(1, Math.min(leafRows, Math.floor(rows / 20))),
    featureSubsetStrategy: featureShare(shape, features),
  });
  const encodesTarget = canEncodeTarget(problem) && problem.features.some((feature) => levelsOf(feature) > 2);
  // Random cuts are noise enough without sampling rows, and gain from finer bins.
  const randomCuts = { extraTrees: true, subsamplingRate: 1, maxBins: 255 };
  const greedy = trees(0.25, 10, 0.4);
  const random = { ...trees(0.5, 3, 0.7), ...randomCuts };
  const logShift = logShiftFor(shape);
  const line = (): Recipe => ({
    name: 'line',
    model: 'linear',
    params: { standardization: false, regParam: penalty(shape, 3) },
    basis: { outliers: 'fence', segments: 1 },
  });
  const onLine = (): Recipe[] => [
    boosted(shape, 'randomised boosting on a line', random, { encodesTarget, base: line() }),
    boosted(shape, 'boosting on a line', greedy, { base: line() }),
  ];
  const shallow = (): Recipe[] => [
    boosted(shape, 'shallow randomised boosting', { ...trees(0.14, 3, 1), ...randomCuts }, { encodesTarget }),
    boosted(shape, 'shallow boosting', trees(0.07, 5, 0.5), { encodesTarget }),
  ];
  return [
    boosted(shape, 'randomised boosting', random, { encodesTarget }),
    boosted(shape, 'boosting', greedy),
    ...(logShift === undefined
      ? []
      : [boosted(shape, 'randomised boosting on logs', random, { encodesTarget, logShift })]),
    ...(problem.task === 'regression' && allowsLinear(problem) ? onLine() : []),
    ...(outputCount(problem) > MANY_CLASSES ? [] : shallow()),
  ];
}

/** A gap inside a vector cannot be filled, and would make a linear model's prediction NaN. */
const allowsLinear = (problem: Problem): boolean =>
  suitsLinear(problem) && problem.features.every(({ role }) => role !== 'vector');

function linearRecipes(shape: Shape): Recipe[] {
  const { problem, label } = shape;
  const logShift = logShiftFor(shape);
  const numbers = problem.features.filter(({ role }) => role === 'number' || role === 'date').length;
  const segments = Math.min(
    Math.round(label.length ** 0.25),
    Math.floor(400 / (numbers * Math.sqrt(outputCount(problem)))),
  );
  const tamed = { outliers: 'tame', segments: Math.max(1, segments) } as const;
  return [
    linear(shape, 'linear', { outliers: 'fence', segments: 1 }),
    ...(numbers > 0 && segments > 1 ? [linear(shape, 'curved linear', { outliers: 'fence', segments })] : []),
    ...(numbers > 0 ? [linear(shape, 'linear with tamed outliers', tamed)] : []),
    ...(logShift === undefined ? [] : [linear(shape, 'linear on logs', tamed, logShift)]),
  ];
}

function forestRecipes(shape: Shape): Recipe[] {
  const isRegression = shape.problem.task === 'regression';
  const extra = { extraTrees: true, bootstrap: false };
  return [
    forest(shape, 'extra trees', { ...extra, featureSubsetStrategy: featureShare(shape, isRegression ? 0.5 : 0.35) }),
    forest(shape, 'random forest', { minInstancesPerNode: 3, featureSubsetStrategy: featureShare(shape, 0.3) }),
  ];
}

function treeRecipes({ label }: Shape): Recipe[] {
  const sizes = [4, 8, 16, 32, 64, 128, 256, 1024].filter((leaves) => leaves === 4 || leaves * 5 <= label.length);
  return sizes.map((maxLeaves) => ({
    name: `tree of ${maxLeaves} leaves`,
    model: 'tree',
    params: {
      maxLeaves,
      maxBins: 128,
      minInstancesPerNode: Math.max(1, Math.min(20, Math.floor(label.length / maxLeaves / 4))),
    },
  }));
}

const families = { linear: linearRecipes, tree: treeRecipes, forest: forestRecipes, gbt: boostedRecipes };

/** One learner's recipes, on its own. */
export const familyOf = (model: Recipe['model'], shape: Shape): Recipe[] =>
  families[model](shape).filter(({ base }) => !base);

/** The recipes that the default search starts with. Those that matter most come first, for a budget that ends early. */
export function portfolio(shape: Shape): Recipe[] {
  const boosters = boostedRecipes(shape);
  const [extraTrees] = forestRecipes(shape);
  const plain = allowsLinear(shape.problem) ? linearRecipes(shape).slice(0, 1) : [];
  return [...boosters.slice(0, 2), ...plain, extraTrees, ...boosters.slice(2)];
}

/** The linear recipes that are worth their time only where the plain one is not far behind. */
export const curvedRecipes = (shape: Shape): Recipe[] =>
  allowsLinear(shape.problem) ? linearRecipes(shape).slice(1) : [];
