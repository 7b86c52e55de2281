import { rowsWhere, takeDoubles } from '@autopipe/core/internal';
import { narrowSplit, takeKeys } from '../partition.js';
import type { Table } from '../table.js';

/** The table with one row for each group of copies, which weighs as much as they all did. */
export function withCopiesMerged(table: Table): Table {
  const { groups = [], ...keys } = table.keys();
  const totals = new Map<number, number>();
  const kept = rowsWhere(groups.length, (row) => {
    const earlier = totals.get(groups[row]);
    totals.set(groups[row], (earlier ?? 0) + (table.weight?.[row] ?? 1));
    return earlier === undefined;
  });
  const weight = Float64Array.from(totals.values(), (total) => (total * kept.length) / groups.length);
  const frame = table.frame.take(kept);
  const label = takeDoubles(table.target.label, kept);
  const split = table.split && narrowSplit(table.split, kept);
  const keptKeys = takeKeys(keys, kept);
  return {
    ...table,
    target: { ...table.target, label, column: frame.column(table.settings.target) },
    frame,
    split,
    training: split ? frame.take(split.train) : frame,
    trainingLabel: split ? takeDoubles(label, split.train) : label,
    weight,
    trainingWeight: split ? takeDoubles(weight, split.train) : weight,
    keys: () => keptKeys,
  };
}
