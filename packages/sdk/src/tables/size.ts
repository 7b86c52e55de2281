import { describeTable, type ReadOptions, type Source, type TableInfo } from '@autopipe/formats';

/** What can be known of a table before it is read. Nothing is known of a stream. */
export const describeSource = async (source: Source, options: ReadOptions): Promise<TableInfo | undefined> =>
  Symbol.asyncIterator in source ? undefined : describeTable(source, options);

/** About what a cell takes, in a file of text or in a frame. */
export const CELL_BYTES = 8;
const TEXT_COMPRESSION = 5;

/** Roughly how many bytes the table takes as a frame. */
export function frameBytes({ rows, columns, bytes, compressed }: TableInfo): number {
  if (rows !== undefined && columns !== undefined) return CELL_BYTES * rows * columns;
  return compressed ? TEXT_COMPRESSION * bytes : bytes;
}
