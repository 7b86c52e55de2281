// From the user's columns to a recipe's vector of features.
import { vectorAssembler, type Stage, type VectorColumn } from '@autopipe/core';
import { added, isMonotone, type Monotone } from '../../columns/feature.js';
import { prepare, trendColumns, type Prepared } from '../../columns/preparation.js';
import { needsOf, type Recipe } from '../../learners/index.js';
import { numericBasis } from '../../stages/numeric-basis.js';
import type { Problem } from '../problem.js';

export const featuresOf = ({ names }: Problem, { name }: Recipe): string => added(names, 'features', name);

export const timeAlong = (problem: Problem, axis: string): Prepared =>
  trendColumns({ ...problem, features: problem.features.filter(({ name }) => name === axis) });

/** The stages that recipes can share, and the columns that they give this one. */
export function preparation(problem: Problem, recipe: Recipe): Prepared {
  if (recipe.timeAxis === undefined) return prepare(problem, needsOf(recipe));
  const { stages, columns } = timeAlong(problem, recipe.timeAxis);
  const outputCol = added(problem.names, 'time');
  const basis = numericBasis({ inputCols: [...columns], outputCol, outliers: 'keep' }, { id: 'time' });
  return { stages: [...stages, basis], columns: [outputCol] };
}

export const assembler = (problem: Problem, recipe: Recipe, columns: readonly string[]): Stage<unknown> =>
  vectorAssembler(
    { inputCols: [...columns], outputCol: featuresOf(problem, recipe), handleInvalid: 'keep' },
    { id: `features:${recipe.name}` },
  );

/** A learner's `monotone` param: each slot that stems from a constrained column gets that column's direction. */
export function monotoneSlots(problem: Problem, { attributes }: VectorColumn): Monotone | undefined {
  const { monotone = {} } = problem;
  const entries = (attributes?.slots ?? []).flatMap(({ name, sources = [name] }) =>
    sources.filter((source) => isMonotone(problem, source)).map((source) => [name, monotone[source]] as const),
  );
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
