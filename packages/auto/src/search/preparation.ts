// The feature stages that a recipe needs. A stage's id says what it does, so that recipes share the stages they have in common.
import {
  col,
  dateParts,
  derive,
  oneHotEncoder,
  stringIndexer,
  targetEncoder,
  vectorAssembler,
  type Stage,
} from '@autopipe/core';
import { numericBasis } from '../stages/numeric-basis.js';
import { wordFeatures } from '../stages/word-features.js';
import { canEncodeTarget, isWellKnown, levelsOf, linearEncoding, treesNeedEncoding } from './encoding.js';
import { added, outputCount, type Feature, type Problem, type Recipe } from './recipe.js';

/** Stages, and the columns among their outputs that go on to the learner. */
export interface Prepared {
  readonly stages: readonly Stage<unknown>[];
  readonly columns: readonly string[];
}

/** How many rows' weight the overall mean has in each level's mean, which is what pools the rare levels. */
const TARGET_SMOOTHING = 10;
/** The time between each two of the first few dates becomes a feature. */
const MAX_PAIRED_DATES = 4;
const SECONDS_PER_DAY = 86_400;

const joined = (...parts: readonly Prepared[]): Prepared => ({
  stages: parts.flatMap((part) => part.stages),
  columns: parts.flatMap((part) => part.columns),
});

const asGiven = (columns: readonly string[]): Prepared => ({ stages: [], columns });
const named = ({ features }: Problem, role: Feature['role']): string[] =>
  features.filter((feature) => feature.role === role).map(({ name }) => name);

function dates({ features, names }: Problem): Prepared {
  const all = features.filter((feature) => feature.role === 'date');
  const split = all.map(({ name, hasTime }): Prepared => {
    const parts = ['year', 'month', 'day', 'dayofweek', 'unix', ...(hasTime ? (['hour'] as const) : [])] as const;
    const outputCols = Object.fromEntries(parts.map((part) => [part, added(names, part, name)]));
    return {
      stages: [dateParts({ inputCol: name, parts: [...parts], outputCols }, { id: `date:${name}` })],
      columns: Object.values(outputCols),
    };
  });
  const paired = all.slice(0, MAX_PAIRED_DATES).map(({ name }) => name);
  const spans = paired.flatMap((from, i) =>
    paired.slice(i + 1).map((to, j) => {
      const days = col(added(names, 'unix', to))
        .minus(col(added(names, 'unix', from)))
        .div(SECONDS_PER_DAY);
      return [added(names, `days${i}${j}`, `${from} to ${to}`), days] as const;
    }),
  );
  if (spans.length === 0) return joined(...split);
  const elapsed = derive({ columns: Object.fromEntries(spans) }, { id: 'elapsed' });
  return joined(...split, { stages: [elapsed], columns: spans.map(([name]) => name) });
}

function derived({ names }: Problem, recipe: Recipe): Prepared {
  const entries = Object.entries(recipe.derived ?? {}).map(
    ([name, expression]) => [added(names, 'derived', name), expression] as const,
  );
  if (entries.length === 0) return asGiven([]);
  return {
    stages: [derive({ columns: Object.fromEntries(entries) }, { id: 'derived' })],
    columns: entries.map(([name]) => name),
  };
}

/** The columns that hold a quantity as they stand, or once dates are taken apart. */
export const quantities = (problem: Problem): Prepared => joined(asGiven(named(problem, 'number')), dates(problem));

const indexOf = ({ names }: Problem, { name }: Feature): string => added(names, 'index', name);

function indexed(problem: Problem, categories: readonly Feature[]): Prepared {
  if (categories.length === 0) return asGiven([]);
  const inputCols = categories.map(({ name }) => name);
  const outputCols = categories.map((one) => indexOf(problem, one));
  return { stages: [stringIndexer({ inputCols, outputCols, handleInvalid: 'keep' }, { id: 'index' })], columns: [] };
}

/** The training-only columns that target encoding averages: the label, or with several classes a 0/1 column for each. */
export function encodedLabels(problem: Problem): string[] {
  if (problem.task !== 'multiclass') return [problem.names.label];
  return canEncodeTarget(problem) ? problem.classes.map((_, at) => added(problem.names, `is${at}`)) : [];
}

function targetEncoded(problem: Problem, categories: readonly Feature[], tag: string, outOfFold = true): Prepared {
  if (categories.length === 0) return asGiven([]);
  const inputCols = categories.map((one) => indexOf(problem, one));
  return joined(
    ...encodedLabels(problem).map((labelCol, at): Prepared => {
      const kind = outputCount(problem) > 1 ? `${tag}Mean${at}` : `${tag}Mean`;
      const columns = categories.map(({ name }) => added(problem.names, kind, name));
      const targetType = problem.task === 'regression' ? 'continuous' : 'binary';
      const settings = {
        labelCol,
        targetType,
        smoothing: TARGET_SMOOTHING,
        handleInvalid: 'keep',
        ...(outOfFold && { numFolds: 5 }),
      } as const;
      return { stages: [targetEncoder({ inputCols, outputCols: columns, ...settings }, { id: kind })], columns };
    }),
  );
}

function words(problem: Problem, kind: string, most: number): Prepared {
  const { names, task, rows } = problem;
  const texts = named(problem, 'text');
  const maxWords = Math.max(8, Math.round(most / Math.sqrt(texts.length)));
  const settings = {
    maxWords,
    minCount: rows < 200 ? 3 : 5,
    labelCol: names.label,
    labelType: task === 'regression' ? 'continuous' : 'classes',
  } as const;
  return {
    stages: texts.map((inputCol) =>
      wordFeatures({ inputCol, outputCol: added(names, kind, inputCol), ...settings }, { id: `${kind}:${inputCol}` }),
    ),
    columns: texts.map((name) => added(names, kind, name)),
  };
}

function forTrees(problem: Problem, recipe: Recipe, categories: readonly Feature[]): Prepared {
  const many = categories.filter((one) => treesNeedEncoding(levelsOf(one), problem));
  const others = categories.filter((one) => !many.includes(one));
  const few = recipe.encodesTarget && canEncodeTarget(problem) ? others.filter((one) => levelsOf(one) > 2) : [];
  return joined(
    quantities(problem),
    derived(problem, recipe),
    asGiven(others.filter((one) => !few.includes(one)).map((one) => indexOf(problem, one))),
    targetEncoded(
      problem,
      few.filter((one) => !isWellKnown(levelsOf(one), problem)),
      'few',
    ),
    targetEncoded(
      problem,
      few.filter((one) => isWellKnown(levelsOf(one), problem)),
      'known',
      false,
    ),
    targetEncoded(problem, many, 'many'),
    words(problem, 'topWords', Math.min(80, problem.rows / 30)),
  );
}

function forLinear(problem: Problem, recipe: Recipe, categories: readonly Feature[]): Prepared {
  const { names } = problem;
  const taken = (how: string): Feature[] => categories.filter((one) => linearEncoding(levelsOf(one), problem) === how);
  const numbers = joined(
    quantities(problem),
    derived(problem, recipe),
    targetEncoded(problem, taken('target'), 'linear'),
  );
  const outputCol = added(names, 'basis', recipe.name);
  const basis = (): Prepared => ({
    stages: [
      numericBasis({ inputCols: [...numbers.columns], outputCol, ...recipe.basis }, { id: `basis:${recipe.name}` }),
    ],
    columns: [outputCol],
  });
  const inputCols = taken('one-hot').map((one) => indexOf(problem, one));
  const outputCols = taken('one-hot').map(({ name }) => added(names, 'is', name));
  // The last level is that of gaps and unseen values, which so become all zeros.
  const oneHot = (): Prepared => ({
    stages: [oneHotEncoder({ inputCols, outputCols }, { id: 'oneHot' })],
    columns: outputCols,
  });
  return joined(
    { stages: numbers.stages, columns: [] },
    ...(numbers.columns.length > 0 ? [basis()] : []),
    ...(inputCols.length > 0 ? [oneHot()] : []),
    words(problem, 'words', Math.min(1000, problem.rows / 10)),
  );
}

/** Whether a linear model would have anything to read. */
export const suitsLinear = (problem: Problem): boolean =>
  problem.features.some((one) => one.role !== 'category' || linearEncoding(one.levels, problem) !== 'none');

export const featuresOf = ({ names }: Problem, recipe: Recipe): string => added(names, 'features', recipe.name);

/** The stages that lead from the user's columns to the recipe's vector of features. */
export function preparation(problem: Problem, recipe: Recipe): Stage<unknown>[] {
  const categories = problem.features.filter((feature) => levelsOf(feature) > 0);
  const { stages, columns } = joined(
    indexed(problem, categories),
    (recipe.model === 'linear' ? forLinear : forTrees)(problem, recipe, categories),
    asGiven(named(problem, 'vector')),
  );
  const assembler = vectorAssembler(
    { inputCols: [...columns], outputCol: featuresOf(problem, recipe), handleInvalid: 'keep' },
    { id: `features:${recipe.name}` },
  );
  return [...stages, assembler];
}
