import { describeTable, type ReadOptions, type Source, type TableInfo } from '@autopipe/formats';

/** What can be known of a table before it is read. Nothing is known of a stream. */
export const describeSource = async (source: Source, options: ReadOptions): Promise<TableInfo | undefined> =>
  Symbol.asyncIterator in source ? undefined : describeTable(source, options);

/** Roughly how many bytes the table takes as a frame. Text is about as large as its frame, and compresses about fivefold. */
export const frameBytes = ({ rows, columns, bytes, compressed }: TableInfo): number =>
  rows !== undefined && columns !== undefined ? 8 * rows * columns : bytes * (compressed ? 5 : 1);
