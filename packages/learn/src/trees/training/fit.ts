// The tree learners' `fit`: from a stage's params to a recipe for the engine.
import { AutopipeError, type FitContext, type VectorColumn } from '@autopipe/core';
import { slotDirections } from '../../monotone.js';
import { weightedMean } from '../../objectives/averages.js';
import { classObjective, objectiveOf, regressionObjective, type ObjectiveChoice } from '../../objectives/index.js';
import { MAX_DEPTH, type TreeEnsemble } from '../ensemble.js';
import type { BoostingParams, ForestParams, TreeParams } from '../params.js';
import type { Boosting, Growth, Precision } from './recipe.js';
import { stoppingRows, trainingRows, type TrainingRows, type StoppingInputs } from '../../training-rows.js';
import { checkSize, runRecipe } from './run.js';
import { binFeatures, type BinnedFeature } from './table.js';

type EnsembleParams = TreeParams & Pick<ForestParams, 'featureFraction' | 'featureSubsetStrategy' | 'extraTrees'>;

const EXACT: Precision = { leafBits: 53, meanBits: 53, coverBits: 53, gainBits: 53 };
/** Among many trees, gains only rank the features. */
const USUAL: Precision = { ...EXACT, gainBits: 20 };
/** Each bit costs a sixteenth of a byte a node. A boosted leaf is within 1.6% of its value, which later trees make up for. */
const COMPACT: Precision = { leafBits: 6, meanBits: 8, coverBits: 7, gainBits: 2, shareBits: 10 };

const precisionOf = ({ compact }: { readonly compact: boolean }): Precision => (compact ? COMPACT : USUAL);

/** The binned features that could split a node, each with its monotone constraint. */
async function usableFeatures(
  features: VectorColumn,
  classes: number,
  p: EnsembleParams,
  context: FitContext,
): Promise<BinnedFeature[]> {
  const directions = slotDirections(p.monotone, features, classes);
  const binned = await binFeatures(features, p, context.signal);
  if (directions.size === 0) return binned;
  return binned.map((feature) => ({ ...feature, direction: directions.get(feature.slot) }));
}

const isConstrained = ({ direction }: BinnedFeature): boolean => direction !== undefined;

/** Spark's rule: a whole number is a count, and any other number a fraction. */
function subsetSize(strategy: string, features: number): number {
  if (strategy === 'all') return features;
  if (strategy === 'sqrt') return Math.sqrt(features);
  if (strategy === 'onethird') return features / 3;
  if (strategy === 'log2') return Math.log2(features);
  return /^\d+$/.test(strategy) ? Number(strategy) : Number(strategy) * features;
}

/** `usable` features could split a node. Most slots of a hashed vector are empty, so there they alone count. */
function growthOf(p: EnsembleParams, { layout, size }: VectorColumn, usable: number, auto: string): Growth {
  const strategy = p.featureSubsetStrategy.toLowerCase();
  const within = (count: number, most: number): number => Math.min(most, Math.max(1, Math.ceil(count)));
  const treeFeatures = within(p.featureFraction * usable, usable);
  const offered = layout === 'dense' && p.featureFraction === 1 ? size : treeFeatures;
  return {
    maxDepth: p.maxDepth ?? (p.maxLeaves === undefined ? 5 : MAX_DEPTH),
    maxLeaves: p.maxLeaves ?? 0,
    minCount: Math.min(p.minInstancesPerNode, 2 ** 29),
    minHessian: 0,
    minWeightFraction: p.minWeightFractionPerNode,
    minCountFraction: 0,
    minInfoGain: p.minInfoGain,
    leafL2: 0,
    categorySmoothing: p.categorySmoothing,
    minCategoryCount: p.minCategoryCount,
    treeFeatures,
    nodeFeatures: within(subsetSize(strategy === 'auto' ? auto : strategy, offered), treeFeatures),
    randomCuts: p.extraTrees,
    fitsLabels: false,
    classes: 0,
    entropy: false,
  };
}

const LARGEST_TO_SQUARE = 1e150;

function spreadOf(rows: TrainingRows, center: number, column: string): number {
  const { labels } = rows;
  let spread = 0;
  for (let row = 0; row < labels.length; row++) spread = Math.max(spread, Math.abs(labels[row] - center));
  if (spread < LARGEST_TO_SQUARE && rows.weightUnit < LARGEST_TO_SQUARE) return spread;
  throw new AutopipeError('bad-value', 'The labels or weights are too large to square. Scale them down.', { column });
}

/** `classes` is 0 for regression. */
export async function fitForest(
  inputs: StoppingInputs,
  classes: number,
  p: ForestParams,
  context: FitContext,
  isOneTree = false,
): Promise<TreeEnsemble> {
  const { features } = inputs;
  const seed = p.seed ?? context.seed;
  checkSize(features, 1);
  const rows = trainingRows(inputs, classes, seed);
  const binned = await usableFeatures(features, classes, p, context);
  const center = weightedMean(rows.labels, rows.weights);
  const distances = rows.labels.map((label) => Math.abs(label - center));
  const numOutputs = Math.max(1, classes);
  // Gini impurity of two classes is twice the variance of the label, and sums are quicker than class weights.
  const asVariance = classes === 2 && p.impurity === 'gini';
  const growth = {
    ...growthOf(p, features, binned.length, p.numTrees === 1 ? 'all' : classes > 0 ? 'sqrt' : 'onethird'),
    minInfoGain: asVariance ? p.minInfoGain / 2 : p.minInfoGain,
    fitsLabels: true,
    classes: asVariance ? 0 : classes,
    entropy: p.impurity === 'entropy',
  };
  const recipe = {
    shape: {
      link: classes > 0 ? 'votes' : 'identity',
      numFeatures: features.size,
      numOutputs,
      base: new Float64Array(numOutputs),
    },
    rows: features.length,
    rounds: p.numTrees,
    seed,
    growth,
    ensemble: { method: 'forest', counts: isOneTree, center, deviation: weightedMean(distances, rows.weights) },
    precision: isOneTree ? EXACT : precisionOf(p),
    isMonotone: binned.some(isConstrained),
    subsamplingRate: p.subsamplingRate,
    bootstrap: p.bootstrap,
    spread: spreadOf(rows, center, inputs.label.name),
    weightUnit: rows.weightUnit,
    maxWeight: rows.maxWeight,
  } as const;
  return runRecipe(recipe, binned, rows, context);
}

const ONE_TREE = {
  numTrees: 1,
  bootstrap: false,
  subsamplingRate: 1,
  featureFraction: 1,
  featureSubsetStrategy: 'all',
  extraTrees: false,
  compact: false,
};

export const fitTree = (
  inputs: StoppingInputs,
  classes: number,
  p: TreeParams,
  context: FitContext,
): Promise<TreeEnsemble> => fitForest(inputs, classes, { ...p, ...ONE_TREE }, context, true);

/** `lossType` is Spark's param, which knows two objectives. */
function regressorObjective(
  { lossType, objective, quantile }: BoostingParams,
  { label }: StoppingInputs,
): ObjectiveChoice {
  if (lossType !== 'absolute') return regressionObjective({ objective, quantile }, label);
  if ((objective ?? lossType) === lossType) return regressionObjective({ objective: lossType, quantile }, label);
  const message = `lossType is absolute, but objective is ${objective}. Give only one of them.`;
  throw new AutopipeError('bad-param', message, { param: 'objective' });
}

function boostingOf(p: BoostingParams, objective: ObjectiveChoice): Boosting {
  const { validationFraction, patience } = p;
  const stepRule = p.stepRule ?? (p.maxLeaves === undefined ? 'spark' : 'constant');
  const stopsAsSpark = patience === undefined && validationFraction === undefined;
  return {
    method: 'boosting',
    objective,
    stepSize: p.stepSize,
    fullFirstStep: stepRule === 'spark' && objective.name !== 'softmax',
    smallGradient: p.smallGradient ?? 0,
    patience: patience ?? (stopsAsSpark ? 1 : 20),
    tolerance: p.validationTol ?? (stopsAsSpark ? 0.01 : 0),
  };
}

export async function fitBoosting(
  inputs: StoppingInputs,
  classes: number,
  p: BoostingParams,
  context: FitContext,
): Promise<TreeEnsemble> {
  const { features } = inputs;
  const seed = p.seed ?? context.seed;
  checkSize(features, classes > 2 ? classes : 1);
  const rows = stoppingRows(inputs, classes, p, context);
  const ensemble = boostingOf(p, classes > 0 ? classObjective(classes) : regressorObjective(p, inputs));
  const { link, start } = objectiveOf(ensemble.objective.name, ensemble.objective);
  const binned = await usableFeatures(features, classes, p, context);
  // A two-class ensemble stores half the log-odds, as Spark's does.
  const base = start(rows.labels, rows.weights).map((score) => (link === 'logistic' ? score / 2 : score));
  // Behind a link, hessians are not weights, but where rows weigh the same their number is.
  const byCount = link !== 'identity' && !inputs.weight;
  const growth = {
    ...growthOf(p, features, binned.length, 'all'),
    minHessian: p.minHessian,
    leafL2: p.leafL2,
    minWeightFraction: byCount ? 0 : p.minWeightFractionPerNode,
    minCountFraction: byCount ? p.minWeightFractionPerNode : 0,
  };
  const recipe = {
    shape: {
      link,
      numFeatures: features.size,
      numOutputs: base.length,
      base,
    },
    rows: features.length,
    rounds: p.maxIter,
    seed,
    growth,
    ensemble,
    precision: precisionOf(p),
    isMonotone: binned.some(isConstrained),
    subsamplingRate: p.subsamplingRate,
    bootstrap: false,
    spread: spreadOf(rows, base[0], inputs.label.name),
    weightUnit: rows.weightUnit,
    maxWeight: rows.maxWeight,
  } as const;
  return runRecipe(recipe, binned, rows, context);
}
