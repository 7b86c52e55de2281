// The stages that lead from the user's columns to what a learner needs. Equal ids mean equal stages.
import { derive, type Expression } from '@autopipe/core';
import { numericBasis } from '../stages/numeric-basis.js';
import { wordFeatures } from '../stages/word-features.js';
import { encoded, encodingOf, indexed } from './encoding.js';
import { added, type Feature, type FeatureSet } from './feature.js';
import type { Basis, Needs, Parts } from './kind.js';
import { kindOf } from './kinds/index.js';
import { asGiven, fingerprint, joined, withId, type Prepared } from './prepared.js';

export type { Basis, Needs, Prepared };

type FeatureParts = Parts & { readonly feature: Feature };

/** The time between each two of the first few dates becomes a feature. Their number grows with the square. */
const MAX_PAIRED_DATES = 4;
const SECONDS_PER_DAY = 86_400;
/** More words find rarer signs, and give chance more to work with. Several texts share the allowance. */
const wordAllowances = {
  few: { column: 'topWords', most: 80, rowsPerWord: 30 },
  many: { column: 'words', most: 1000, rowsPerWord: 10 },
};
const FEWEST_WORDS = 8;

const partsOf = (set: FeatureSet, needs: Needs): FeatureParts[] =>
  set.features.map((feature) => ({ ...kindOf(feature).prepare(feature, needs, set.names), feature }));

/** New columns that one stage works out from others. */
function derivedColumns(what: string, columns: Readonly<Record<string, Expression>>): Prepared {
  const names = Object.keys(columns);
  return names.length === 0 ? asGiven([]) : { stages: [withId(what, derive({ columns }))], columns: names };
}

function daysBetween({ names }: FeatureSet, parts: readonly FeatureParts[]): Prepared {
  const dates = parts
    .flatMap(({ feature, instant }) => (instant === undefined ? [] : [{ name: feature.name, instant }]))
    .slice(0, MAX_PAIRED_DATES);
  const columns: Record<string, Expression> = {};
  for (const [i, from] of dates.entries()) {
    for (const [j, to] of dates.slice(i + 1).entries()) {
      const seconds: Expression = { op: 'sub', args: [{ col: to.instant }, { col: from.instant }] };
      const name = added(names, `days${i}${j}`, `${from.name} to ${to.name}`);
      columns[name] = { op: 'div', args: [seconds, SECONDS_PER_DAY] };
    }
  }
  return derivedColumns('elapsed', columns);
}

function combined({ names }: FeatureSet, { derived = {} }: Needs): Prepared {
  const kind = `derived${fingerprint(derived)}`;
  const entries = Object.entries(derived).map(([name, expression]) => [added(names, kind, name), expression] as const);
  return derivedColumns('derived', Object.fromEntries(entries));
}

function inBasis({ names }: FeatureSet, numbers: Prepared, basis: Basis): Prepared {
  if (numbers.columns.length === 0) return numbers;
  const params = { inputCols: [...numbers.columns], ...basis };
  const tag = fingerprint(params);
  const outputCol = added(names, 'basis', tag);
  const stage = numericBasis({ ...params, outputCol }, { id: `basis:${tag}` });
  return { stages: [...numbers.stages, stage], columns: [outputCol] };
}

function words({ names, task, rows }: FeatureSet, parts: readonly Parts[], needs: Needs): Prepared {
  const texts = parts.flatMap((part) => part.texts ?? []);
  const { column: kind, most, rowsPerWord } = wordAllowances[needs.words];
  const allowance = Math.min(most, rows / rowsPerWord) / Math.sqrt(texts.length);
  const settings = {
    maxWords: Math.max(FEWEST_WORDS, Math.round(allowance)),
    minCount: rows < 200 ? 3 : 5,
    labelCol: names.label,
    labelType: task === 'regression' ? 'continuous' : 'classes',
  } as const;
  const perText = texts.map(({ column: inputCol, params }): Prepared => {
    const outputCol = added(names, kind, inputCol);
    const stage = wordFeatures({ inputCol, outputCol, ...settings, ...params }, { id: `${kind}:${inputCol}` });
    return { stages: [stage], columns: [outputCol] };
  });
  return joined(...perText);
}

/**
 * The stages that give a learner what it needs, and the columns to assemble for it. With numbers `as-is`, the features
 * whose role is `number` come first, one column each and in order.
 */
export function prepare(set: FeatureSet, needs: Needs): Prepared {
  const parts = partsOf(set, needs);
  const isNumber = ({ feature }: FeatureParts): boolean => feature.role === 'number';
  const numbersFirst = [...parts.filter(isNumber), ...parts.filter((part) => !isNumber(part))];
  const categories = parts.flatMap((part) => part.categories ?? []);
  const index = indexed(
    set,
    categories.map(({ column }) => column),
  );
  const reading = { stages: [...parts.flatMap((part) => part.stages ?? []), ...index.stages], columns: [] };
  const numbers = joined(
    asGiven(numbersFirst.flatMap((part) => part.numbers ?? [])),
    daysBetween(set, parts),
    combined(set, needs),
  );
  const { levels, means } = encoded(set, categories, needs.categories);
  const tabular =
    needs.numbers === 'as-is'
      ? joined(numbers, levels, means)
      : joined(inBasis(set, joined(numbers, means), needs.numbers), levels);
  return joined(reading, tabular, words(set, parts, needs), asGiven(parts.flatMap((part) => part.vectors ?? [])));
}

/** The columns that count time, in the order of the features that have `isTimeAxis`: what a trend is fitted on. */
export function trendColumns(set: FeatureSet): Prepared {
  const parts = partsOf(set, { numbers: 'as-is', categories: 'index', words: 'few' });
  const axes = parts.filter(({ feature }) => feature.isTimeAxis);
  return {
    stages: axes.flatMap(({ stages = [] }) => stages),
    columns: axes.flatMap(({ instant, numbers = [] }) => instant ?? numbers.slice(0, 1)),
  };
}

/** Whether a linear model would have anything to read. */
export const suitsLinear = (set: FeatureSet): boolean =>
  set.features.some(({ role, levels }) => role !== 'category' || encodingOf(levels, set, 'one-hot') !== 'none');
