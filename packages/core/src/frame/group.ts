import { textAt } from './cells.js';
import type { Column } from './column.js';
import { isValid } from './validity.js';

/** Rows with equal values, numbered in order of first appearance. Null is a value of its own here. */
export interface Groups {
  /** Each row's group. */
  readonly ids: Int32Array;
  /** Each group's first row. */
  readonly firstRows: readonly number[];
}

function groupByKey(length: number, keyAt: (row: number) => unknown): Groups {
  const ids = new Int32Array(length);
  const firstRows: number[] = [];
  const known = new Map<unknown, number>();
  for (let row = 0; row < length; row++) {
    const key = keyAt(row);
    let id = known.get(key);
    if (id === undefined) known.set(key, (id = firstRows.push(row) - 1));
    ids[row] = id;
  }
  return { ids, firstRows };
}

function groupColumn(column: Column): Groups {
  if (column.type === 'vector' || column.type === 'opaque')
    return groupByKey(column.length, (row) => textAt(column, row));
  return groupByKey(column.length, (row) => (isValid(column.validity, row) ? column.values[row] : null));
}

export function groupRows(columns: readonly Column[], length: number): Groups {
  let groups = columns.length > 0 ? groupColumn(columns[0]) : groupByKey(length, () => 0);
  for (const column of columns.slice(1)) {
    if (groups.firstRows.length === length) break;
    const { ids } = groups;
    const next = groupColumn(column);
    groups = groupByKey(length, (row) => ids[row] * next.firstRows.length + next.ids[row]);
  }
  return groups;
}
