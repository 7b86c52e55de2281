import type { Frame } from '@autopipe/core';
import { allValid, isValid, setValid } from '@autopipe/core/internal';
import { damaged } from '../bytes/limits.js';
import type { ShapedField } from './shape.js';

/** Which rows of a data file a table has deleted without writing the file again. */
export interface Deletes {
  /** Differs whenever the deleted rows may. */
  readonly key: string;
  /** Visits the positions of deleted rows, counted from 0 in the file. */
  positions(visit: (position: number) => void): Promise<void>;
  /** Rows may also be deleted by their values in `fields`. */
  readonly byValue?: {
    readonly fields: readonly ShapedField[];
    load(): Promise<(batch: Frame) => (row: number) => boolean>;
  };
}

/** Returns a filter for a file's batches, which must come in order. */
export async function deleteFilter(deletes: Deletes, rows: number, file: string): Promise<(batch: Frame) => Frame> {
  const live = allValid(rows);
  const remove = (position: number): void => {
    if (!(position >= 0 && position < rows)) throw new Error('a deleted row lies outside its file');
    setValid(live, position, false);
  };
  await deletes.positions(remove).catch((error: unknown) => {
    throw damaged(error, `The list of rows deleted from ${file}`, "a table's");
  });
  const matcher = await deletes.byValue?.load();
  let firstRow = 0;
  return (batch) => {
    const isDeleted = matcher?.(batch);
    const kept = new Int32Array(batch.numRows);
    let count = 0;
    for (let row = 0; row < kept.length; row++)
      if (isValid(live, firstRow + row) && !isDeleted?.(row)) kept[count++] = row;
    firstRow += kept.length;
    return count === kept.length ? batch : batch.take(kept.subarray(0, count));
  };
}
