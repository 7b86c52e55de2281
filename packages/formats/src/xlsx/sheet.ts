// Turns a table's values into a worksheet's cells, and those into a workbook.
import type { Column } from '@autopipe/core';
import { cellAt, isValid, quote, textAt } from '@autopipe/core/internal';
import writeXlsxFile, { type Cell } from 'write-excel-file/universal';
import { MOST_CHARACTERS, tooLarge } from './limits.js';
import type { BuiltWorkbook, SheetBatch } from './task.js';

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
  if (column.type === 'string') return textCell(column.dictionary[column.values[row]], name);
  const typed = typedCell(column, row);
  if (typed !== undefined) return typed;
  asText.add(name);
  return textAt(column, row);
}

const widthOf = (name: string, { type }: Column): number =>
  Math.min(Width.most, Math.max(name.length + 2, type === 'timestamp' ? Width.timestamp : Width.least));

export async function workbookOf(batches: readonly SheetBatch[]): Promise<BuiltWorkbook> {
  const first = batches.at(0)?.data ?? [];
  const cells: Cell[][] = [first.map(([name]) => ({ value: textCell(name, name), fontWeight: 'bold' }))];
  const asText = new Set<string>();
  for (const { data, rows } of batches) {
    for (let row = 0; row < rows; row++) cells.push(data.map(([name, column]) => cellOf(name, column, row, asText)));
  }
  const columns = first.map(([name, column]) => ({ width: widthOf(name, column) }));
  const workbook = await writeXlsxFile(cells, { columns, stickyRowsCount: 1 }).toBlob();
  return { bytes: new Uint8Array(await workbook.arrayBuffer()), asText: [...asText] };
}
