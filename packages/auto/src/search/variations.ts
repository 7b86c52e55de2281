// What a generous budget buys: recipes drawn at random around those that are doing best.
import type { Random } from '@autopipe/core/internal';
import { featureShare, type Shape } from './portfolio.js';
import type { Recipe } from './recipe.js';

/** A recipe near `parent`, or `undefined` for a linear one, whose penalty has been tuned in full. */
export function variation(parent: Recipe, shape: Shape, random: Random, name: string): Recipe | undefined {
  if (parent.model === 'linear') return undefined;
  const near = (param: string, spread: number, low: number, high: number, otherwise = low): number =>
    Math.min(high, Math.max(low, Number(parent.params[param] ?? otherwise) * Math.exp(spread * random.normal())));
  const rounded = (value: number): number => Number(value.toPrecision(2));
  const size = {
    maxLeaves: Math.round(near('maxLeaves', 0.6, 2, parent.model === 'gbt' ? 512 : 4000)),
    minInstancesPerNode: Math.round(near('minInstancesPerNode', 0.9, 1, shape.label.length / 10 + 1)),
  };
  const sampling = {
    featureSubsetStrategy: featureShare(shape, 0.1 + 0.9 * random.next()),
    extraTrees: random.next() < 0.4,
  };
  const stepSize = rounded(near('stepSize', 0.4, 0.015, 0.15) * 0.8);
  const boosting = {
    stepSize,
    maxIter: Math.round(150 / stepSize),
    patience: Math.round(3 / stepSize),
    leafL2: rounded(near('leafL2', 1.5, 0.01, 100, 1)),
    subsamplingRate: rounded(0.5 + 0.5 * random.next()),
    featureFraction: random.next() < 0.5 ? 1 : rounded(0.5 + 0.5 * random.next()),
  };
  const drawn = { ...size, ...(parent.model !== 'tree' && sampling), ...(parent.model === 'gbt' && boosting) };
  const recipe: Recipe = {
    ...parent,
    name,
    params: { ...parent.params, ...drawn },
    encodesTarget: random.next() < 0.5,
  };
  return parent.model === 'gbt' ? { ...recipe, tune: 'rounds' } : recipe;
}
