import type { Column } from '@autopipe/core';
import { cellAt, counted, isValid, someNames, stringColumn } from '@autopipe/core/internal';
import { runHere, runOnThreads } from '@autopipe/core/threads';
import { stringifyRecord } from '../json/serialize.js';
import type { Batches, SourceOptions } from '../source.js';
import { MOST_COLUMNS, MOST_ROWS, tooLarge } from './limits.js';
import { buildWorkbook, type SheetBatch } from './task.js';

/** The library builds a sheet as one string, and takes about 300 bytes of memory for each cell. */
const MOST_CELLS = 5_000_000;
/** It also does so without a pause, which for more cells than this would hold up the event loop. */
const CELLS_FOR_WORKER = 10_000;

function checkSize(rows: number, columns: number): void {
  if (columns > MOST_COLUMNS) throw tooLarge(`A worksheet holds at most ${counted(MOST_COLUMNS, 'column')}.`);
  if (rows > MOST_ROWS) throw tooLarge(`A worksheet holds at most ${counted(MOST_ROWS - 1, 'row')} below its header.`);
  if (rows * columns > MOST_CELLS)
    throw tooLarge(`The table has more than ${counted(MOST_CELLS, 'cell')}, the limit for a workbook.`);
}

/** Vectors and opaque values as JSON text. An opaque value may be one that cannot be sent to a thread. */
function flattened(column: Column): Column {
  if (column.type !== 'opaque' && column.type !== 'vector') return column;
  const textOf = (row: number): string => {
    const value = cellAt(column, row);
    return typeof value === 'string' ? value : stringifyRecord(value);
  };
  return stringColumn(
    Array.from({ length: column.length }, (_, row) => (isValid(column.validity, row) ? textOf(row) : null)),
  );
}

/** A workbook of one sheet, with a bold header that stays in view. It is built in memory. */
export async function* encodeXlsx(
  batches: Batches,
  { onNotice, signal }: SourceOptions = {},
): AsyncIterable<Uint8Array> {
  const held: SheetBatch[] = [];
  let rows = 1;
  let cells = 0;
  for await (const { data, numRows } of batches) {
    rows += numRows;
    cells = rows * data.length;
    checkSize(rows, data.length);
    held.push({ data: data.map(([name, column]) => [name, flattened(column)]), rows: numRows });
  }
  const run = cells > CELLS_FOR_WORKER ? runOnThreads : runHere;
  const [{ bytes, asText }] = await run(buildWorkbook, [held], { signal });
  if (asText.length > 0) {
    const message = `Some values of ${someNames(asText)} are written as text, because a spreadsheet's numbers and dates would not keep them exact.`;
    onNotice?.({ code: 'written-as-text', message });
  }
  yield bytes;
}
