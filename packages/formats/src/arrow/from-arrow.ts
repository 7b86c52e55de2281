import { AutopipeError, Frame, type Notice } from '@autopipe/core';
import { concatColumns, quote } from '@autopipe/core/internal';
import { refineFrame } from '../typed/refine.js';
import { arrowData, type ArrowSource } from './adopt.js';
import { arrowColumns } from './columns.js';

/** With nobody to tell, a column cannot be left out. */
function refuse({ code, column = '' }: Notice): void {
  if (code !== 'unreadable-column') return;
  const message = `${quote(column)} has an Arrow type that Autopipe does not read. Cast it, or select the other columns.`;
  throw new AutopipeError('unsupported', message, { column });
}

/**
 * An Arrow table as a frame. It takes the tables of `apache-arrow`, DuckDB-Wasm and Arquero, and Arrow's bytes.
 * An `apache-arrow` table's numbers, dates and microsecond timestamps in one chunk are shared, not copied.
 */
export function fromArrow(table: ArrowSource): Frame {
  const { fields, batches, rows } = arrowData(table);
  const columns = arrowColumns(fields, 'The Arrow table', refuse);
  const data = columns.map(({ name, place, convert, empty }) => {
    const parts = batches.map((batch) => convert(batch[place]));
    return [name, parts.length > 0 ? concatColumns(parts, name) : empty] as const;
  });
  return refineFrame(columns, new Frame(data, rows));
}
