import type { Column } from '@autopipe/core';
import type { ThreadTask } from '@autopipe/core/threads';
import { summarizeColumn, type Detail } from './summarize.js';
import type { ColumnSummary } from './summary.js';

export interface SummaryWork {
  readonly columns: readonly { readonly name: string; readonly column: Column; readonly detail: Detail }[];
  /** How many columns have been taken. Threads share it, and each takes the next column when it is free. */
  readonly taken: Int32Array;
}

export const summarizeColumns: ThreadTask<SummaryWork, ColumnSummary[]> = {
  name: 'summarizeColumns',
  from: import.meta.url,
  run({ columns, taken }) {
    const summaries: ColumnSummary[] = [];
    for (let at = Atomics.add(taken, 0, 1); at < columns.length; at = Atomics.add(taken, 0, 1)) {
      const { name, column, detail } = columns[at];
      summaries.push(summarizeColumn(name, column, detail));
    }
    return summaries;
  },
};
