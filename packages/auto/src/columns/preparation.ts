// The stages that lead from the user's columns to what a learner needs. Equal ids mean equal stages.
import { derive, type Expression } from '@autopipe/core';
import { numericBasis } from '../stages/numeric-basis.js';
import { wordFeatures } from '../stages/word-features.js';
import { crossed, encoded, type Category, encodingOf, FEW_LEVELS, indexed, oneHot } from './encoding.js';
import { added, isMonotone, type Feature, type FeatureSet } from './feature.js';
import type { Basis, Needs, Parts } from './kind.js';
import { DAY, HOURS_PER_DAY } from './kinds/date.js';
import { kindOf } from './kinds/index.js';
import { asGiven, fingerprint, joined, withId, type Prepared } from './prepared.js';

export type { Basis, Needs, Prepared };

type FeatureParts = Parts & { readonly feature: Feature };

/** The time between each two of the first few dates becomes a feature. Their number grows with the square. */
const MAX_PAIRED_DATES = 4;
/** More words find rarer signs, and give chance more to work with. Several texts share the allowance. */
const wordAllowances = {
  few: { column: 'topWords', most: 80, rowsPerWord: 30 },
  many: { column: 'words', most: 1000, rowsPerWord: 10 },
};
const FEWEST_WORDS = 8;
/** Nearly every tag of a list was put there for a reason, where most words of a text are filler. */
const FEWEST_ITEMS = 40;
/** The fewest rows that a word must occur in. A small table would otherwise keep hardly any. */
const MIN_WORD_ROWS = { usual: 5, inSmallTable: 3 };
const SMALL_TABLE_ROWS = 200;

const partsOf = (set: FeatureSet): FeatureParts[] =>
  set.features.map((feature) => ({ ...kindOf(feature).prepare(feature, set.names), feature }));

/** New columns that one stage works out from others. */
function derivedColumns(what: string, columns: Readonly<Record<string, Expression>>): Prepared {
  const names = Object.keys(columns);
  return names.length === 0 ? asGiven([]) : { stages: [withId(what, derive({ columns }))], columns: names };
}

/** For each two of the first few dates, or times of day: how long it is from one to the other. */
function spans(set: FeatureSet, parts: readonly FeatureParts[], form: 'instant' | 'timeOfDay'): Prepared {
  const ends = parts
    .flatMap(({ feature: { name }, [form]: col }) =>
      col === undefined || isMonotone(set, name) ? [] : [{ name, col }],
    )
    .slice(0, MAX_PAIRED_DATES);
  const unit = form === 'instant' ? 'days' : 'hours';
  const columns: Record<string, Expression> = {};
  for (const [i, from] of ends.entries()) {
    for (const [j, to] of ends.slice(i + 1).entries()) {
      const difference: Expression = { op: 'sub', args: [{ col: to.col }, { col: from.col }] };
      // A shift may run past midnight.
      const hours: Expression = { op: 'mod', args: [{ op: 'add', args: [difference, HOURS_PER_DAY] }, HOURS_PER_DAY] };
      const name = added(set.names, `${unit}${i}${j}`, `${from.name} to ${to.name}`);
      columns[name] = form === 'instant' ? { op: 'div', args: [difference, DAY] } : hours;
    }
  }
  return derivedColumns(unit, columns);
}

function combined({ names }: FeatureSet, { derived = {} }: Needs): Prepared {
  const kind = `derived${fingerprint(derived)}`;
  const entries = Object.entries(derived).map(([name, expression]) => [added(names, kind, name), expression] as const);
  return derivedColumns('derived', Object.fromEntries(entries));
}

function inBasis({ names }: FeatureSet, parts: readonly FeatureParts[], numbers: Prepared, basis: Basis): Prepared {
  if (numbers.columns.length === 0) return numbers;
  const quantities = parts.flatMap(({ feature, numbers: [column] = [] }) => (column ? [{ feature, column }] : []));
  const params = {
    inputCols: [...numbers.columns],
    ...basis,
    trendCols: quantities.filter(({ feature }) => feature.isTimeAxis).map(({ column }) => column),
    ranges: quantities.flatMap(({ feature: { range }, column }) => (range ? [{ column, ...range }] : [])),
  };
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
    minCount: rows < SMALL_TABLE_ROWS ? MIN_WORD_ROWS.inSmallTable : MIN_WORD_ROWS.usual,
    labelCol: names.label,
    labelType: task === 'regression' ? 'continuous' : 'classes',
  } as const;
  const perText = texts.map(({ column: inputCol, params }): Prepared => {
    const outputCol = added(names, kind, inputCol);
    const maxWords = Math.max(params?.split === 'items' ? FEWEST_ITEMS : FEWEST_WORDS, Math.round(allowance));
    const stage = wordFeatures(
      { inputCol, outputCol, maxWords, ...settings, ...params },
      { id: `${kind}:${inputCol}` },
    );
    return { stages: [stage], columns: [outputCol] };
  });
  return joined(...perText);
}

/** Trees reach any of a number's few values in a few cuts. Subsets of them as levels would only offer more noise to fit. */
const isCutAsNumber = (set: FeatureSet, { column, levels }: Category, needs: Needs): boolean =>
  levels <= FEW_LEVELS &&
  encodingOf(levels, set, needs.categories) === 'index' &&
  set.features.some(({ name, role }) => name === column && role === 'number');

/**
 * The stages that give a learner what it needs, and the columns to assemble for it. With numbers `as-is`, the features
 * whose role is `number` come first, one column each and in order.
 */
export function prepare(set: FeatureSet, needs: Needs): Prepared {
  const parts = partsOf(set);
  const categories = parts.flatMap((part) => part.categories ?? []);
  const cycles = parts.flatMap((part) => part.cycles ?? []);
  const index = indexed(
    set,
    'index',
    categories.map(({ column }) => column),
  );
  const reading = { stages: [...parts.flatMap((part) => part.stages ?? []), ...index.stages], columns: [] };
  const leading = parts.flatMap(({ feature, numbers = [] }) => (feature.role === 'number' ? numbers.slice(0, 1) : []));
  const numbers = joined(
    asGiven([...new Set([...leading, ...parts.flatMap((part) => part.numbers ?? [])])]),
    spans(set, parts, 'instant'),
    spans(set, parts, 'timeOfDay'),
    combined(set, needs),
  );
  const { levels, means } = encoded(
    set,
    categories.filter((one) => !isCutAsNumber(set, one, needs)),
    needs.categories,
  );
  const crosses = crossed(set, needs.crosses ?? []);
  const tabular =
    needs.numbers === 'as-is'
      ? joined(numbers, asGiven(cycles), levels, means, crosses)
      : joined(
          inBasis(set, parts, joined(numbers, means, crosses), needs.numbers),
          levels,
          { stages: indexed(set, 'cycles', cycles).stages, columns: [] },
          oneHot(set, cycles),
        );
  return joined(reading, tabular, words(set, parts, needs), asGiven(parts.flatMap((part) => part.vectors ?? [])));
}

/** The columns that count time, in the order of the features that have `isTimeAxis`: what a trend is fitted on. */
export function trendColumns(set: FeatureSet): Prepared {
  const parts = partsOf(set);
  const axes = parts.filter(({ feature }) => feature.isTimeAxis);
  return {
    stages: axes.flatMap(({ stages = [] }) => stages),
    columns: axes.flatMap(({ numbers = [] }) => numbers.slice(0, 1)),
  };
}

/** Whether a linear model would have anything to read. */
export const suitsLinear = (set: FeatureSet): boolean =>
  set.features.some(({ role, levels }) => role !== 'category' || encodingOf(levels, set, 'one-hot') !== 'none');
