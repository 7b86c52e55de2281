import { AutopipeError, type Column, type Frame } from '@autopipe/core';
import { cellAt, counted, isValid, quote, someNames, textAt, yieldToEventLoop } from '@autopipe/core/internal';
import writeXlsxFile, { type Cell } from 'write-excel-file/universal';
import { stringifyRecord } from '../json/serialize.js';
import type { Batches, SourceOptions } from '../source.js';
import { MOST_COLUMNS, MOST_ROWS } from './workbook.js';

const MOST_CHARACTERS = 32_767;
/** The library builds a sheet as one string, and takes about 300 bytes of memory for each cell. */
const MOST_CELLS = 5_000_000;
/** A spreadsheet keeps 15 digits of a number. */
const LONG_ID = 10n ** 15n;
/** A spreadsheet's dates are right only from March 1900, and end with the year 9999. */
const FIRST_DATE = Date.UTC(1900, 2, 1);
const LAST_DATE = Date.UTC(10_000, 0, 1);
/** Widths in characters. A date in a narrower column shows as ####. */
const Width = { least: 11, timestamp: 20, most: 40 } as const;

/** What XML cannot hold or would change, and text that would be taken for the escape itself (ECMA-376, 22.9.2.19). */
const needsEscape =
  /[^\t\n\x20-\x7e\xa0-\ud7ff\ue000-\ufdcf\ufdf0-\ufffc\u{10000}-\u{10ffff}]|\p{Noncharacter_Code_Point}|_(?=x[\da-f]{4}_)/giu;

const escaped = (text: string): string =>
  text.replace(needsEscape, (found) =>
    found.replace(/[^]/g, (unit) => `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`),
  );

const tooLarge = (what: string): AutopipeError =>
  new AutopipeError('limit-exceeded', `${what} Write CSV or Parquet instead.`);

/** A text cell is never a formula, whatever it starts with. */
function textCell(text: string, name: string): string {
  if (text.length > MOST_CHARACTERS)
    throw tooLarge(`${quote(name)} holds a text longer than the 32,767 characters of a cell.`);
  // The library looks texts up in a plain object, where `constructor` is taken. It drops the DEL that sets ours apart.
  return text in Object.prototype ? `${text}\x7f` : escaped(text);
}

/** A value as a number, a boolean or a date, or `undefined` where a spreadsheet would change it. */
function typedCell(column: Column, row: number): Cell {
  if (column.type === 'int64') {
    const value = column.values[row];
    return value > -LONG_ID && value < LONG_ID ? Number(value) : undefined;
  }
  const value = cellAt(column, row);
  if (typeof value === 'boolean') return value;
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined;
  if (!(value instanceof Date && value.getTime() >= FIRST_DATE && value.getTime() < LAST_DATE)) return undefined;
  if (column.type !== 'timestamp') return { value, type: Date, format: 'yyyy-mm-dd' };
  return column.values[row] % 1000n === 0n ? { value, type: Date, format: 'yyyy-mm-dd hh:mm:ss' } : undefined;
}

function cellOf(name: string, column: Column, row: number, asText: Set<string>): Cell {
  if (!isValid(column.validity, row) || (column.type === 'double' && Number.isNaN(column.values[row]))) return null;
  if (column.type === 'string' || column.type === 'opaque' || column.type === 'vector') {
    const value = cellAt(column, row);
    return textCell(typeof value === 'string' ? value : stringifyRecord(value), name);
  }
  const typed = typedCell(column, row);
  if (typed !== undefined) return typed;
  asText.add(name);
  return textAt(column, row);
}

function checkSize(rows: number, columns: number): void {
  if (columns > MOST_COLUMNS) throw tooLarge(`A worksheet holds at most ${counted(MOST_COLUMNS, 'column')}.`);
  if (rows > MOST_ROWS) throw tooLarge(`A worksheet holds at most ${counted(MOST_ROWS - 1, 'row')} below its header.`);
  if (rows * columns > MOST_CELLS)
    throw tooLarge(`The table has more than ${counted(MOST_CELLS, 'cell')}, the limit for a workbook.`);
}

const widthsOf = ({ schema }: Frame): { width: number }[] =>
  schema.map(({ name, type }) => ({
    width: Math.min(Width.most, Math.max(name.length + 2, type === 'timestamp' ? Width.timestamp : Width.least)),
  }));

/** A workbook of one sheet, with a bold header that stays in view. It is built in memory. */
export async function* encodeXlsx(batches: Batches, { onNotice }: SourceOptions = {}): AsyncIterable<Uint8Array> {
  const rows: Cell[][] = [];
  const asText = new Set<string>();
  let columns: { width: number }[] | undefined;
  for await (const batch of batches) {
    if (!columns) rows.push(batch.names.map((name) => ({ value: textCell(name, name), fontWeight: 'bold' })));
    columns ??= widthsOf(batch);
    checkSize(rows.length + batch.numRows, columns.length);
    const { data } = batch;
    for (let row = 0; row < batch.numRows; row++)
      rows.push(data.map(([name, column]) => cellOf(name, column, row, asText)));
    await yieldToEventLoop();
  }
  if (asText.size > 0) {
    const message = `Some values of ${someNames([...asText])} are written as text, because a spreadsheet's numbers and dates would not keep them exact.`;
    onNotice?.({ code: 'written-as-text', message });
  }
  const workbook = await writeXlsxFile(rows, { columns, stickyRowsCount: 1 }).toBlob();
  yield new Uint8Array(await workbook.arrayBuffer());
}
