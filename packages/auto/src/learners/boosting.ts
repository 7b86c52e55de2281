import type { Params } from '@autopipe/core';
import type { FittedStage, Random } from '@autopipe/core/internal';
import { gbtClassifier, gbtRegressor } from '@autopipe/learn';
import { regressionObjectiveNames } from '@autopipe/learn/internal';
import { outputCount } from '../columns/feature.js';
import { FAR_LARGER } from '../search/limits.js';
import type { Growth, LearnerFamily, Recipe, Shape, Size } from './family.js';
import { linear, straightLine } from './linear.js';
import { objectiveFor, USUAL_OBJECTIVES } from './objectives.js';
import { clamp, forRows, isPinned, numberOf, rounded, withParams } from './params.js';
import { logLinkNames, logLinksFor, logShiftFor } from './skew.js';
import { SPARK_FEW_ROWS, sparkLeafRows } from './spark.js';
import {
  bestPace,
  ensembleOf,
  featureShare,
  near,
  sizeOf,
  TARGET_MEANS,
  TREE_NEEDS,
  variation,
  variedSampling,
  variedSize,
  withLeavesAtMost,
} from './trees.js';
import { byEarlyStopping, fitOnce } from './tuning.js';
import { isWide } from './width.js';

/** Few rows can afford short steps, and need coarse bins and rare levels to be of any use. */
const BY_ROWS = [
  { belowRows: 2000, stepSize: 0.08, maxBins: 64, minCategoryCount: 5 },
  { belowRows: 8000, stepSize: 0.09, maxBins: 128, minCategoryCount: 20 },
  { belowRows: Infinity, stepSize: 0.1, maxBins: 255, minCategoryCount: 20 },
];
/** Beyond this many classes, each of which costs a tree a round, fewer recipes take longer, less damped steps. */
const MANY_CLASSES = { count: 8, stepSize: 0.15, leafL2: 1 };
/** Steps longer than this overshoot. */
const MAX_STEP = 0.3;
/** In rounds × step size: how far boosting may go, and how far it goes on without a gain. Both trade time for loss. */
const DISTANCE = 100;
const PATIENCE = 3;
/** Drawing rows for each tree saves time, and keeps the trees from repeating each other's noise. */
const ROW_SHARE = 0.8;
/** A tree's time goes with its columns, so in a wider table each tree draws about this many, or this share. */
const TREE_COLUMNS = { count: 100, leastShare: 0.1 };
/** With several classes most rows are soon right for most of them, and can be sampled where there are enough. */
const SAMPLED_GRADIENTS = { aboveRows: 2000, smallGradient: 0.02 };
/** Trees with more leaves than this leave the processor's cache, in training and in scoring. */
const LEAVES = { least: 4, most: 255 };
/** The scorer takes a boosted tree of up to this many leaves in one sweep, in about the time of these visits. */
const SWEPT = { leaves: 64, visits: 1.5 };
/** Boosting that goes further than this, in rounds × step size, has more to learn than its trees can hold. */
const LONG_RUN = 18;
/** With several classes, each tree has only one to tell from the rest, and needs fewer leaves, by this power. */
const CLASS_LEAVES_POWER = 0.25;
/** However few the rows, a tree must be able to cut them into this many leaves. */
const MIN_POSSIBLE_LEAVES = 20;

/** The shape of a recipe's trees. Larger trees find more interactions, and more noise. */
interface Trees {
  readonly leavesPerRootRow: number;
  /** Default: as many as can be scored quickly. */
  readonly mostLeaves?: number;
  readonly minLeafRows: number;
  readonly featureShare: number;
  /** Holds back small leaves. That helps on noisy labels, and slows the fit of classes that can be told apart. */
  readonly leafL2: number;
  /** Random cuts make a smoother function, in more rounds. */
  readonly hasRandomCuts: boolean;
}

const GREEDY: Trees = { leavesPerRootRow: 0.25, minLeafRows: 10, featureShare: 0.4, leafL2: 1, hasRandomCuts: false };
const RANDOM: Trees = { leavesPerRootRow: 0.5, minLeafRows: 3, featureShare: 0.7, leafL2: 4, hasRandomCuts: true };
const DEEP_RANDOM: Trees = {
  leavesPerRootRow: 1.5,
  mostLeaves: LEAVES.most,
  minLeafRows: 3,
  featureShare: 0.5,
  leafL2: 4,
  hasRandomCuts: true,
};
const SHALLOW: Trees = { leavesPerRootRow: 0.07, minLeafRows: 5, featureShare: 0.5, leafL2: 1, hasRandomCuts: false };
const SHALLOW_RANDOM: Trees = {
  leavesPerRootRow: 0.14,
  minLeafRows: 3,
  featureShare: 1,
  leafL2: 4,
  hasRandomCuts: true,
};
const SHARP_RANDOM: Trees = { ...RANDOM, leavesPerRootRow: 0.25, leafL2: 0.5 };
/** Random cuts are noise enough without sampling rows, and gain from finer bins. */
const RANDOM_CUTS = { extraTrees: true, subsamplingRate: 1, maxBins: 255 };

const hasManyClasses = ({ problem }: Shape): boolean => outputCount(problem) > MANY_CLASSES.count;

function commonParams(shape: Shape): Params {
  const { problem, label } = shape;
  const rows = label.length;
  const width = problem.features.length;
  const outputs = outputCount(problem);
  const { maxBins, minCategoryCount, stepSize: usualStep } = forRows(BY_ROWS, rows);
  const stepSize = hasManyClasses(shape) ? MANY_CLASSES.stepSize : usualStep;
  const params: Record<string, unknown> = {
    stepSize,
    maxIter: Math.round(DISTANCE / stepSize / Math.sqrt(outputs)),
    patience: Math.round(PATIENCE / stepSize),
    maxBins,
    subsamplingRate: ROW_SHARE,
    minCategoryCount,
    compact: true,
  };
  if (width > TREE_COLUMNS.count)
    params.featureFraction = rounded(Math.max(TREE_COLUMNS.leastShare, TREE_COLUMNS.count / width), 2);
  if (outputs > 1 && rows > SAMPLED_GRADIENTS.aboveRows) params.smallGradient = SAMPLED_GRADIENTS.smallGradient;
  return params;
}

function boosted(shape: Shape, trees: Trees, recipe: Omit<Recipe, 'model' | 'params'>): Recipe {
  const rows = shape.label.length;
  const leaves = (trees.leavesPerRootRow * Math.sqrt(rows)) / outputCount(shape.problem) ** CLASS_LEAVES_POWER;
  const params = {
    ...commonParams(shape),
    maxLeaves: clamp(Math.round(leaves), LEAVES.least, trees.mostLeaves ?? SWEPT.leaves),
    minInstancesPerNode: clamp(Math.floor(rows / MIN_POSSIBLE_LEAVES), 1, trees.minLeafRows),
    featureSubsetStrategy: featureShare(shape, trees.featureShare),
    leafL2: hasManyClasses(shape) ? Math.min(trees.leafL2, MANY_CLASSES.leafL2) : trees.leafL2,
    ...(trees.hasRandomCuts ? RANDOM_CUTS : {}),
  };
  // In a wide table each fit is dear, and trees seldom win.
  const tried = isWide(shape) ? 'close' : 'later';
  return { tried, ...recipe, model: 'gbt', params, tune: { param: 'maxIter' } };
}

/** The same trees on the scale of logarithms: by a log link where one suits, which keeps the total without help. */
function onLogScale(shape: Shape): Recipe[] {
  const needs = TARGET_MEANS;
  const logLink = logLinksFor(shape).at(0);
  if (logLink) {
    const recipe = boosted(shape, RANDOM, { name: `${logLinkNames[logLink]} boosting`, needs });
    return [withParams(recipe, { objective: logLink })];
  }
  const logShift = logShiftFor(shape);
  return logShift === undefined
    ? []
    : [boosted(shape, RANDOM, { name: 'randomised boosting on logs', needs, logShift })];
}

const distanceOf = (recipe: Recipe): number => numberOf(recipe, 'maxIter') * numberOf(recipe, 'stepSize');

/** Bolder trees where the greedy ones ran long, smaller ones where they did not, and both before that is known. */
function resized(shape: Shape, tuned: readonly Recipe[]): Recipe[] {
  if (hasManyClasses(shape)) return [];
  const recipe = (name: string, trees: Trees): Recipe =>
    boosted(shape, trees, { name, tried: 'close', needs: TARGET_MEANS });
  const bolder =
    shape.problem.task === 'regression'
      ? recipe('deep randomised boosting', DEEP_RANDOM)
      : recipe('sharp randomised boosting', SHARP_RANDOM);
  const smaller = recipe('shallow randomised boosting', SHALLOW_RANDOM);
  const greedy = tuned.find(({ params }) => params.extraTrees === undefined);
  // Beside the last fit of a far larger table, trying them all costs little.
  const isFarLarger = shape.problem.rows >= FAR_LARGER * shape.label.length;
  if (!greedy || shape.problem.effort === 'best' || isFarLarger)
    return [bolder, smaller, recipe('shallow boosting', SHALLOW)];
  return [distanceOf(greedy) > LONG_RUN ? bolder : smaller];
}

function recipes(shape: Shape, tuned: readonly Recipe[] = []): Recipe[] {
  const { problem } = shape;
  const needs = TARGET_MEANS;
  const all = [
    boosted(shape, RANDOM, { name: 'randomised boosting', tried: 'first', needs }),
    boosted(shape, GREEDY, { name: 'boosting', tried: 'first' }),
    ...onLogScale(shape),
  ];
  // A trend has a line of its own, whose slope no penalty holds back.
  const takesLine = objectiveFor(problem).link === 'identity' && problem.trend === undefined;
  if (takesLine && linear.suits(problem) && !isWide(shape))
    all.push(boosted(shape, RANDOM, { name: 'randomised boosting on a line', needs, base: straightLine(shape) }));
  return [...all, ...resized(shape, tuned)];
}

/** Subsets of levels that have a few rows each would fit any labels, hence the large `minCategoryCount`. */
const FALLBACK = { stepSize: 0.2, maxLeaves: 8, minInstancesPerNode: 10, minCategoryCount: 50, leafL2: 5 };
const FALLBACK_ROUNDS = 30;

function boostedSize(learner: FittedStage): Size {
  const size = sizeOf(learner);
  if (Number(learner.params.maxLeaves) > SWEPT.leaves) return size;
  return { ...size, visits: SWEPT.visits * ensembleOf(learner).treeWeights.length };
}

/** A small model's few rounds need long steps, which more rows can bear. */
const SMALL = { trees: 150, leastRounds: 40, leaves: 16, leastStep: 0.1, mostStep: 0.25, rowsPerStep: 50_000 };

function shrink(recipe: Recipe, { problem }: Shape): Recipe {
  return withParams(withLeavesAtMost(recipe, SMALL.leaves), {
    maxIter: Math.max(SMALL.leastRounds, Math.round(SMALL.trees / outputCount(problem))),
    stepSize: clamp(problem.rows / SMALL.rowsPerStep, SMALL.leastStep, SMALL.mostStep),
  });
}

function pace(recipe: Recipe, factor: number): Recipe {
  if (isPinned(recipe, 'maxIter', 'stepSize')) return recipe;
  return withParams(recipe, {
    stepSize: rounded(Math.min(MAX_STEP, numberOf(recipe, 'stepSize') / factor), 3),
    maxIter: Math.ceil(numberOf(recipe, 'maxIter') * factor),
  });
}

/** More rows bear more rounds, by this power of their growth. Shorter steps then gain a little, up to `mostPace`. */
const NEAR = { roundsPower: 0.3, mostPace: { usual: 2.5, best: 4 } };
/**
 * The share of the loss that is owed to the steps' length, for each unit of step size. It grows with the distance that
 * boosting went: where it stops soon the labels are noisy, and shorter steps gain little.
 */
const EXCESS_PER_STEP = { perDistance: 0.012, least: 0.05, most: 0.4 };
/** Far more rows get larger trees, which leave less for further rounds to do, and spare rounds to stop early in. */
const FAR = { roundsPower: 0.1, leavesPower: 0.2, spareRounds: 1.5, mostPace: 1.5, leastRounds: 100, patience: 50 };
/** The rows that such a fit stops early on: enough to see the loss turn, and few enough not to be missed. */
const STOPPING_ROWS = { most: 20_000, mostShare: 0.1 };

function scaleFar(recipe: Recipe, { problem, factor, maxWork }: Growth): Recipe {
  const rounds = FAR.spareRounds * (numberOf(recipe, 'maxIter') * factor ** FAR.roundsPower);
  const workPerRound = problem.rows * problem.features.length * outputCount(problem);
  const affordable = Math.max(FAR.leastRounds, maxWork / workPerRound);
  const maxLeaves = Math.min(LEAVES.most, Math.round(numberOf(recipe, 'maxLeaves') * factor ** FAR.leavesPower));
  const larger = isPinned(recipe, 'maxLeaves') ? recipe : withParams(recipe, { maxLeaves });
  const paced = pace(withParams(larger, { maxIter: Math.ceil(rounds) }), Math.min(FAR.mostPace, affordable / rounds));
  return withParams(
    { ...paced, isCutShort: affordable < rounds / FAR.spareRounds },
    {
      maxIter: Math.ceil(Math.min(numberOf(paced, 'maxIter'), affordable)),
      validationFraction: Math.min(STOPPING_ROWS.mostShare, STOPPING_ROWS.most / problem.rows),
      patience: FAR.patience,
    },
  );
}

function scale(recipe: Recipe, growth: Growth): Recipe {
  if (isPinned(recipe, 'maxIter', 'validationFraction')) return recipe;
  if (growth.isFar) return scaleFar(recipe, growth);
  const more = growth.factor ** NEAR.roundsPower;
  const longer = withParams(recipe, { maxIter: Math.ceil(numberOf(recipe, 'maxIter') * more) });
  const { perDistance, least, most } = EXCESS_PER_STEP;
  const excess = numberOf(recipe, 'stepSize') * clamp(perDistance * distanceOf(recipe), least, most);
  return pace(longer, bestPace(excess, growth.price * more, NEAR.mostPace[growth.problem.effort]));
}

/** A budget buys time, so variations take shorter steps, and may go further. */
const VARIED = {
  mostLeaves: 512,
  step: { spread: 0.4, low: 0.015, high: 0.15 },
  stepShare: 0.8,
  distance: 150,
  leafL2: { spread: 1.5, low: 0.01, high: 100 },
  leastShare: 0.5,
};

function vary(recipe: Recipe, shape: Shape, random: Random): Recipe {
  const share = (): number => rounded(VARIED.leastShare + (1 - VARIED.leastShare) * random.next(), 2);
  const trees = { ...variedSize(recipe, shape, random, VARIED.mostLeaves), ...variedSampling(shape, random) };
  const stepSize = rounded(VARIED.stepShare * near(numberOf(recipe, 'stepSize'), random, VARIED.step), 2);
  const params = {
    ...trees,
    stepSize,
    maxIter: Math.round(VARIED.distance / stepSize),
    patience: Math.round(PATIENCE / stepSize),
    leafL2: rounded(near(numberOf(recipe, 'leafL2'), random, VARIED.leafL2), 2),
    subsamplingRate: share(),
    featureFraction: random.next() < 0.5 ? 1 : share(),
  };
  return { ...variation(recipe, params, random), tune: { param: 'maxIter' } };
}

/** Spark runs a job for each level of each tree, so its boosters are shorter, with longer steps, than ours. */
function sparkRecipes(rows: number): Params[] {
  const size = rows < SPARK_FEW_ROWS ? { maxIter: 25, maxDepth: 3 } : { maxIter: 60, maxDepth: 5 };
  return [{ ...size, stepSize: 0.2, minInstancesPerNode: sparkLeafRows(rows) }];
}

export const boosting: LearnerFamily = {
  name: 'gbt',
  spoken: 'boosted trees',
  stages: { regressor: gbtRegressor, classifier: gbtClassifier },
  needs: TREE_NEEDS,
  objectives: [...USUAL_OBJECTIVES, ...regressionObjectiveNames],
  canBeMonotone: true,
  takesCombinations: true,
  isSimple: false,
  smoothing: 1e-6,
  givesZeros: false,
  suits: () => true,
  recipes,
  fallback: ({ problem }) => ({ maxIter: Math.ceil(FALLBACK_ROUNDS / Math.sqrt(outputCount(problem))), ...FALLBACK }),
  tune: (recipe, fold) => (recipe.tune ? byEarlyStopping(fold, boostedSize) : fitOnce(fold, boostedSize)),
  tunedParams: ['maxIter', 'validationFraction'],
  shrink,
  isBulky: false,
  scale,
  steps: { param: 'maxIter', noun: 'round', fewest: 80, addsToSize: true, pace },
  vary,
  spark: { tasks: ['regression', 'binary'], recipes: sparkRecipes },
};

/** Rough and quick, since it only has to tell the useful features from the rest. Each class's trees share the rounds. */
const SCREENING = { rounds: 80, classPower: 0.7, stepSize: 0.2, patience: 15, maxBins: 32 };

export function screeningRecipe(problem: Shape['problem'], rows: number): Recipe {
  const { rounds, classPower, ...settings } = SCREENING;
  const params = {
    ...settings,
    maxIter: Math.ceil(rounds / outputCount(problem) ** classPower),
    maxLeaves: Math.ceil(GREEDY.leavesPerRootRow * Math.sqrt(rows)),
    minInstancesPerNode: GREEDY.minLeafRows,
    featureSubsetStrategy: String(GREEDY.featureShare),
  };
  return { name: 'screening', model: 'gbt', params };
}
