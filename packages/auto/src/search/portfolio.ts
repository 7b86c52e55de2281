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
  const isCostly = label.length * outputCount(problem) > 8000;
  const ladder =
    problem.task === 'regression'
      ? [100, 30, 10, 3, 1, 0.3, 0.03, 0.001]
      : isCostly
        ? [1, 0.1]
        : [10, 3, 1, 0.3, 0.1, 0.01];
  const tune = ladder.map((rows) => penalty(shape, rows, logShift));
  const params = { standardization: false, regParam: tune[Math.floor(tune.length / 2)], tol: 1e-5 };
  return { name, model: 'linear', params, tune, basis, logShift };
}

/** The params that every boosted recipe starts from. */
function boosting({ problem, label, metric }: Shape): Params {
  const rows = label.length;
  const stepSize = outputCount(problem) > 8 ? 0.15 : rows < 2000 ? 0.05 : rows < 8000 ? 0.06 : 0.08;
  return {
    stepSize,
    maxIter: Math.round(100 / stepSize / Math.sqrt(outputCount(problem))),
    patience: Math.round(3 / stepSize),
    maxBins: rows < 2000 ? 64 : rows < 8000 ? 128 : 255,
    subsamplingRate: 0.8,
    leafL2: 1,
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
  const leaves = (factor: number): number => Math.max(4, Math.min(255, Math.round((factor * Math.sqrt(rows)) / 3)));
  const leaf = (count: number): number => Math.max(1, Math.min(count, Math.floor(rows / 20)));
  const logShift = logShiftFor(shape);
  const encodesTarget = canEncodeTarget(problem) && problem.features.some((feature) => levelsOf(feature) > 2);
  const usual = {
    maxLeaves: leaves(0.7),
    minInstancesPerNode: leaf(10),
    featureSubsetStrategy: featureShare(shape, 0.4),
  };
  const shallow = {
    maxLeaves: leaves(0.2),
    minInstancesPerNode: leaf(5),
    featureSubsetStrategy: featureShare(shape, 0.5),
  };
  const random = {
    maxLeaves: leaves(1.5),
    minInstancesPerNode: leaf(3),
    featureSubsetStrategy: featureShare(shape, 0.7),
    extraTrees: true,
  };
  const base = (outliers: 'fence' | 'tame', shift?: number): Recipe => ({
    name: `base ${outliers}`,
    model: 'linear',
    params: { standardization: false, regParam: penalty(shape, 3, shift) },
    basis: { outliers, segments: 1 },
  });
  const onLinear = problem.task === 'regression' && allowsLinear(problem);
  return [
    boosted(shape, 'boosting', usual),
    boosted(shape, 'shallow boosting', shallow, { encodesTarget }),
    boosted(shape, 'randomised boosting', random, { encodesTarget }),
    ...(onLinear ? [boosted(shape, 'boosting on a line', usual, { base: base('fence') })] : []),
    ...(logShift === undefined
      ? []
      : [
          boosted(shape, 'boosting on logs', usual, {
            logShift,
            encodesTarget,
            ...(onLinear && { base: base('tame', logShift) }),
          }),
        ]),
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
  const curved = { outliers: 'tame', segments: Math.max(1, segments) } as const;
  return [
    linear(shape, 'linear', { outliers: 'fence', segments: 1 }),
    ...(numbers > 0 ? [linear(shape, 'curved linear', curved)] : []),
    ...(logShift === undefined ? [] : [linear(shape, 'linear on logs', curved, logShift)]),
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
  families[model](shape).flatMap(({ base, ...recipe }) => (base && recipe.logShift === undefined ? [] : [recipe]));

/** The recipes of the default search. Those that matter most come first, for a budget that ends early. */
export function portfolio(shape: Shape): Recipe[] {
  const [first, ...boosters] = boostedRecipes(shape);
  const [plain, ...curved] = allowsLinear(shape.problem) ? linearRecipes(shape) : [];
  return [first, plain, ...boosters, ...curved, ...forestRecipes(shape)].filter(
    (recipe: Recipe | undefined) => recipe !== undefined,
  );
}
