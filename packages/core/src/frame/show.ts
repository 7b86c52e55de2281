import { counted } from '../errors.js';
import { textAt } from './cells.js';
import { isNumericType, type Column } from './column.js';

/** Text that is safe on a terminal: control characters are spelt out, so that data cannot move the cursor. */
export const printable = (text: string): string =>
  text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);

function clip(text: string, width: number): string {
  const safe = printable(text);
  return safe.length > width ? `${safe.slice(0, width - 1)}…` : safe;
}

/** The first rows of a table as aligned text. */
export function renderTable(columns: readonly (readonly [string, Column])[], numRows: number, limit: number): string {
  const shown = Math.min(limit, numRows);
  const blocks = columns.map(([name, column]) => {
    const texts = [name, ...Array.from({ length: shown }, (_, row) => textAt(column, row) ?? 'null')];
    const cells = texts.map((text) => clip(text, 32));
    const width = cells.reduce((widest, cell) => Math.max(widest, cell.length), 0);
    cells.splice(1, 0, '-'.repeat(width));
    return cells.map((cell) => (isNumericType(column.type) ? cell.padStart(width) : cell.padEnd(width)));
  });
  const line = (_: unknown, at: number): string => blocks.map((cells) => cells[at]).join('  ');
  const lines = Array.from({ length: shown + 2 }, line).map((text) => text.trimEnd());
  if (shown < numRows) lines.push(`… and ${counted(numRows - shown, 'more row')}`);
  return lines.join('\n');
}
