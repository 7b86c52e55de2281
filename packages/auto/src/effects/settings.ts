// The values that a column is set to, one after another, to see its effect.
import { doubleColumn, isValid, type Column } from '@autopipe/core';
import { isNumericType, rowsWhere, textAt } from '@autopipe/core/internal';
import { groupValues, LEAST_SHOWN_ROWS, roundQuantiles, wordsIn, type Quantity } from '@autopipe/profile/internal';
import type { Input } from './inputs.js';
import type { Effect, EffectPoint } from './types.js';

/** One value of a column. Its cells are taken evenly from the rows `donors` of `source`. */
export interface Setting extends Omit<EffectPoint, 'prediction'> {
  readonly source: Column;
  readonly donors: ArrayLike<number>;
}

/** The outer few percent are left out, since the model has too few rows there to be believed. */
const QUANTILES = [0.025, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.975];
/** A quantity with no more values than the hours of a day is shown at each of them. */
const MOST_STEPS = 24;
const MOST_VALUES = 12;
/** More words show more of a text's effect, and each costs a pass over the rows. */
const MOST_WORDS = 24;
/** The share of rows from which a value, or the gap, gets a point of its own. */
const COMMON_SHARE = 0.02;

function positionsOf(values: Float64Array): number[] {
  const sorted = values.filter(Number.isFinite).sort();
  const counts = new Map<number, number>();
  for (const value of sorted) counts.set(value, (counts.get(value) ?? 0) + 1);
  const common = [...counts].filter(([, count]) => count >= LEAST_SHOWN_ROWS).map(([value]) => value);
  if (counts.size <= MOST_STEPS && common.length >= Math.max(2, counts.size / 2)) return common;
  // Among amounts that are mostly zero, the quantiles of all rows would all be zero.
  const dominant = common.filter((value) => (counts.get(value) ?? 0) > sorted.length / 4);
  const rest = sorted.filter((value) => !dominant.includes(value));
  return [...new Set([...dominant, ...roundQuantiles(rest, QUANTILES)])].sort((a, b) => a - b);
}

/**
 * A date, a code or a number within a text stands for the rows nearest to it. One weekday then does not speak for a month,
 * and the model is given no code that it does not know.
 */
function quantitySettings({ column, isIndexed }: Input, { values, write }: Quantity): Setting[] {
  const positions = positionsOf(values);
  const numbers = doubleColumn(Float64Array.from(positions));
  return positions.flatMap((position, at): Setting | [] => {
    const point = { label: write(position), position };
    if (isNumericType(column.type) && !isIndexed) return { ...point, source: numbers, donors: [at] };
    const reach = Math.min(position - (positions[at - 1] ?? -Infinity), (positions[at + 1] ?? Infinity) - position) / 2;
    const donors = rowsWhere(values.length, (row) => Math.abs(values[row] - position) <= reach);
    return donors.length > 0 ? { ...point, source: column, donors } : [];
  });
}

function valueSettings(column: Column): Setting[] {
  const { ids, groups } = groupValues(column, MOST_VALUES);
  return groups.flatMap(({ label, kind }, id) =>
    kind === 'value' ? { label, source: column, donors: [ids.indexOf(id)] } : [],
  );
}

/** A word stands for the texts that have it. */
function wordSettings(column: Column): Setting[] {
  const rowsWith = new Map<string, number[]>();
  for (let row = 0; row < column.length; row++) {
    for (const word of new Set(wordsIn(textAt(column, row) ?? ''))) {
      const rows = rowsWith.get(word);
      if (rows) rows.push(row);
      else rowsWith.set(word, [row]);
    }
  }
  const least = Math.max(LEAST_SHOWN_ROWS, COMMON_SHARE * column.length);
  return [...rowsWith]
    .filter(([, rows]) => rows.length >= least && column.length - rows.length >= least)
    .sort(([, a], [, b]) => b.length - a.length)
    .slice(0, MOST_WORDS)
    .map(([label, rows]) => ({ label, source: column, donors: rows }));
}

export const GAP_LABEL = '(missing)';

function gapSettings(column: Column): Setting[] {
  const isGap = (row: number): boolean =>
    !isValid(column.validity, row) || (column.type === 'double' && Number.isNaN(column.values[row]));
  const gaps = rowsWhere(column.length, isGap);
  const isCommon = gaps.length >= Math.max(LEAST_SHOWN_ROWS, COMMON_SHARE * column.length);
  return isCommon ? [{ label: GAP_LABEL, source: column, donors: gaps }] : [];
}

/** One way to look at a column. */
export interface View {
  readonly kind: Effect['kind'];
  readonly settings: readonly Setting[];
}

/** Numbers that may be codes get two views: along their order, and then value by value. */
export function viewsOf(input: Input): View[] {
  const { column, quantity, hasWords, isIndexed } = input;
  const view = (kind: View['kind'], settings: Setting[]): View => ({
    kind,
    settings: [...settings, ...gapSettings(column)],
  });
  if (hasWords) return [view('words', wordSettings(column))];
  if (!quantity) return [view('values', valueSettings(column))];
  const settings = quantitySettings(input, quantity);
  const ordered = view(settings.length > 1 ? 'quantity' : 'values', settings);
  return isIndexed ? [ordered, view('values', valueSettings(column))] : [ordered];
}
