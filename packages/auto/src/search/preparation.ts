import { vectorAssembler, type Stage } from '@autopipe/core';
import type { FeatureSet } from '../columns/feature.js';
import { encodedLabels as labelsOf } from '../columns/encoding.js';
import { prepare, suitsLinear as suits, type Needs } from '../columns/preparation.js';
import { added, type Problem, type Recipe } from './recipe.js';

export const encodedLabels = (problem: Problem): string[] => labelsOf(problem as unknown as FeatureSet);
export const suitsLinear = (problem: Problem): boolean => suits(problem as unknown as FeatureSet);

export const featuresOf = ({ names }: Problem, recipe: Recipe): string => added(names, 'features', recipe.name);

/** The stages that lead from the user's columns to the recipe's vector of features. */
export function preparation(problem: Problem, recipe: Recipe): Stage<unknown>[] {
  const { basis = { outliers: 'fence', segments: 1 }, derived } = recipe;
  const needs: Needs =
    recipe.model === 'linear'
      ? { numbers: basis, categories: 'one-hot', words: 'many', derived }
      : { numbers: 'as-is', categories: recipe.encodesTarget ? 'target' : 'index', words: 'few', derived };
  const { stages, columns } = prepare(problem as unknown as FeatureSet, needs);
  const assembler = vectorAssembler(
    { inputCols: [...columns], outputCol: featuresOf(problem, recipe), handleInvalid: 'keep' },
    { id: `features:${recipe.name}` },
  );
  return [...stages, assembler];
}
