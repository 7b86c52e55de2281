import { AutopipeError, type Column, type Frame } from '@autopipe/core';
import { groupRows, quote, textAt } from '@autopipe/core/internal';

/** A column's values taken as classes, in order of first appearance. */
export interface Classes {
  /** Each row's class, or -1 where the value is missing. */
  readonly ids: Int32Array;
  readonly names: readonly string[];
  readonly counts: Int32Array;
}

function nameAt(column: Column, row: number): string | null {
  if (column.type !== 'double') return textAt(column, row);
  const value = column.values[row];
  return Number.isNaN(value) ? null : (column.attributes?.levels?.[value] ?? String(value));
}

export function classesOf(column: Column, name: string): Classes {
  if (column.type === 'vector' || column.type === 'opaque') {
    throw new AutopipeError('type-mismatch', `${quote(name)} is ${column.type}, so it holds no classes.`, {
      column: name,
    });
  }
  const { ids, firstRows } = groupRows([column], column.length);
  const names: string[] = [];
  const renumbered = firstRows.map((row) => {
    const text = nameAt(column, row);
    return text === null ? -1 : names.push(text) - 1;
  });
  const counts = new Int32Array(names.length);
  for (let row = 0; row < ids.length; row++) {
    ids[row] = renumbered[ids[row]];
    if (ids[row] >= 0) counts[ids[row]]++;
  }
  return { ids, names, counts };
}

export interface ClassDistribution {
  /** The largest first. `share` is of the rows that have a class. */
  readonly classes: readonly { readonly name: string; readonly count: number; readonly share: number }[];
  /** Rows with no class. */
  readonly missing: number;
  /** The largest class's rows over the smallest's: 1 when balanced. */
  readonly ratio: number;
}

/** Counts the rows of each class in a column. */
export function classDistribution(frame: Frame, column: string): ClassDistribution {
  const { names, counts } = classesOf(frame.column(column), column);
  const total = counts.reduce((sum, count) => sum + count, 0);
  const classes = names
    .map((name, id) => ({ name, count: counts[id], share: counts[id] / total }))
    .sort((a, b) => b.count - a.count || (a.name < b.name ? -1 : 1));
  const ratio = total > 0 ? classes[0].count / classes[classes.length - 1].count : 1;
  return { classes, missing: frame.numRows - total, ratio };
}
