import type { FittedStage } from '@autopipe/core/internal';
import { neuralClassifier, neuralRegressor } from '@autopipe/learn';
import { regressionObjectiveNames } from '@autopipe/learn/internal';
import type { Growth, LearnerFamily, Recipe, Shape, Size } from './family.js';
import { USUAL_OBJECTIVES } from './objectives.js';
import { clamp, isPinned, numberOf, withParams } from './params.js';
import { byEarlyStopping, fitOnce } from './tuning.js';
import { isWide } from './width.js';

/** A fit passes over about `rows` rows in all. More would fit smooth functions closer, in proportion to the time. */
const EPOCHS = { rows: 1_000_000, least: 30, most: 256, patienceShare: 0.15 };
/** A deep network fits a smooth function closely. A small one with dropout is slower to learn noise. */
const DEEP = { layers: [128, 128, 128], dropout: 0 };
const CAUTIOUS = { layers: [64, 64], dropout: 0.2, stepSize: 0.002 };
/** One network ranks a recipe. The model averages several, which removes the part of their error that is chance. */
const NETWORKS = { search: 1, final: 4, finalOnManyRows: 2, manyRows: 10_000 };
/** However many the rows, the embeddings of rare levels need a few passes. */
const FEWEST_EPOCHS = 5;
/** Each feature gets an embedding, so the first layer's time grows with them while trees' hardly does. */
const MAX_FEATURES = 500;
/** A weight takes about as many bytes as a node, and this many are multiplied in the time of one step down a tree. */
const WEIGHTS_PER_VISIT = 32;

function recipes(shape: Shape): Recipe[] {
  const maxIter = clamp(Math.round(EPOCHS.rows / shape.label.length), EPOCHS.least, EPOCHS.most);
  const common = { maxIter, patience: Math.ceil(EPOCHS.patienceShare * maxIter), numNetworks: NETWORKS.search };
  // A default model must export to Spark, which has no such network.
  const isTried = shape.problem.effort === 'best' && !isWide(shape);
  const recipe = (name: string, tried: Recipe['tried'], params: Recipe['params']): Recipe => ({
    name,
    model: 'neural',
    tried: isTried ? tried : undefined,
    params: { ...common, ...params },
    tune: { param: 'maxIter' },
  });
  return [recipe('neural network', 'later', DEEP), recipe('small neural network', 'close', CAUTIOUS)];
}

function sizeOf({ definition, fitted, params }: FittedStage): Size {
  const networks = definition.learned?.(fitted.state, params) ?? [];
  const weights = networks.reduce((sum, network) => sum + Number(network.weights), 0);
  return { nodes: weights, visits: weights / WEIGHTS_PER_VISIT };
}

function pace(recipe: Recipe, factor: number): Recipe {
  if (isPinned(recipe, 'maxIter')) return recipe;
  return withParams(recipe, { maxIter: Math.ceil(numberOf(recipe, 'maxIter') * factor) });
}

/** An epoch of more rows takes more steps, so a far larger table needs fewer of them. */
function scale(recipe: Recipe, { problem, factor, isFar }: Growth): Recipe {
  const numNetworks = problem.rows < NETWORKS.manyRows ? NETWORKS.final : NETWORKS.finalOnManyRows;
  const averaged = isPinned(recipe, 'numNetworks') ? recipe : withParams(recipe, { numNetworks });
  if (!isFar) return averaged;
  return pace(averaged, Math.min(1, Math.max(factor ** -0.5, FEWEST_EPOCHS / numberOf(recipe, 'maxIter'))));
}

export const neural: LearnerFamily = {
  name: 'neural',
  spoken: 'a neural network',
  stages: { regressor: neuralRegressor, classifier: neuralClassifier },
  needs: { numbers: 'as-is', categories: 'index', words: 'few' },
  objectives: [...USUAL_OBJECTIVES, ...regressionObjectiveNames],
  canBeMonotone: false,
  takesCombinations: false,
  isSimple: false,
  smoothing: 1e-4,
  givesZeros: true,
  suits: ({ features }) => features.length <= MAX_FEATURES && features.every(({ role }) => role !== 'vector'),
  recipes,
  fallback: () => ({ layers: [32], maxIter: 20, numNetworks: 1 }),
  tune: (recipe, fold) => (recipe.tune ? byEarlyStopping(fold, sizeOf) : fitOnce(fold, sizeOf)),
  tunedParams: ['maxIter', 'validationFraction'],
  shrink: (recipe) => withParams(recipe, { layers: CAUTIOUS.layers }),
  isBulky: false,
  scale,
  steps: { param: 'maxIter', noun: 'epoch', fewest: FEWEST_EPOCHS, addsToSize: false, pace },
};
