import type { Column } from '@autopipe/core';
import { blankColumn, setValid, withoutIdleValidity } from '@autopipe/core/internal';
import { columnType, withShape } from '../typed/shape.js';
import { storedColumn } from '../typed/values.js';
import type { PageCursor } from './pages.js';
import type { Leaf } from './schema.js';

/** The next rows of a column that is outside any list or struct. */
export async function readFlat(leaf: Leaf, cursor: PageCursor, rows: number): Promise<Column> {
  const type = columnType(leaf.shape);
  const column = type === 'string' || type === 'opaque' ? undefined : blankColumn(type, rows);
  const target = column ? (column as { values: unknown }).values : new Array<unknown>(rows).fill(null);
  const cells = target as unknown[];
  for (let row = 0; row < rows;) {
    const page = await cursor();
    if (!page) throw new Error('a column has fewer values than the file has rows');
    const { definitions, values } = page;
    const count = Math.min(rows - row, page.count - page.entry);
    if (definitions.length === 0 && column && ArrayBuffer.isView(values)) {
      (target as Float64Array).set((values as Float64Array).subarray(page.value, (page.value += count)), row);
    } else {
      for (let at = 0; at < count; at++) {
        if (definitions.length === 0 || definitions[page.entry + at] === leaf.definition) {
          cells[row + at] = values[page.value++];
        } else if (column) {
          setValid(column.validity as Uint8Array, row + at, false);
          if (type === 'double') cells[row + at] = NaN;
        }
      }
    }
    page.entry += count;
    row += count;
  }
  return column ? withShape(withoutIdleValidity(column), leaf.shape) : storedColumn(leaf.shape, cells);
}
