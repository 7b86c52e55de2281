import { AutopipeError, Frame, type Column, type DataType } from '@autopipe/core';
import { cellAt, conform, dataTypes, matchName, missingColumn, stringColumn, textAt } from '@autopipe/core/internal';
import type { ReadOptions } from './options.js';

/** The `types` option by the table's own column names. */
export function wantedTypes(names: readonly string[], { types = {} }: ReadOptions): Map<string, DataType> {
  return new Map(
    Object.entries(types).map(([given, type]) => {
      const name = matchName(given, names);
      if (name === undefined) throw missingColumn(given, names);
      if (dataTypes.includes(type)) return [name, type];
      throw new AutopipeError('bad-param', `There is no type ${type}. Choose from ${dataTypes.join(', ')}.`);
    }),
  );
}

interface Retyping extends Pick<ReadOptions, 'onNotice'> {
  /** The width of each column that is made a vector, which its first batch settles. */
  readonly sizes: Map<string, number>;
  /** How many rows came before this batch. */
  readonly firstRow: number;
}

function retype(name: string, column: Column, type: DataType, { onNotice, sizes, firstRow }: Retyping): Column {
  if (column.type === type) return column;
  const rows = Array.from({ length: column.length }, (_, row) => row);
  if (type === 'string') return stringColumn(rows.map((row) => textAt(column, row)));
  if (type === 'vector' && !sizes.has(name)) {
    const first = rows.map((row) => cellAt(column, row)).find(Array.isArray);
    const message = `Column ${name} cannot be a vector: its first rows hold no list.`;
    if (!first && rows.length > 0) throw new AutopipeError('type-mismatch', message, { column: name });
    sizes.set(name, first?.length ?? 0);
  }
  const step = column.attributes?.spelling?.step;
  const result = conform(
    new Frame([[name, column]]),
    [{ name, type, size: sizes.get(name), spelling: { step } }],
    firstRow,
  );
  for (const notice of result.notices) onNotice?.(notice);
  return result.frame.column(name);
}

/** Applies the `types` option to a format that has types of its own. What does not fit is a gap, and is counted. */
export async function* retyped(
  batches: AsyncIterable<Frame> | Iterable<Frame>,
  options: ReadOptions,
): AsyncIterable<Frame> {
  let types: Map<string, DataType> | undefined;
  const sizes = new Map<string, number>();
  let firstRow = 0;
  for await (const { names, data, numRows } of batches) {
    options.signal?.throwIfAborted();
    const wanted = (types ??= wantedTypes(names, options));
    const retyping = { onNotice: options.onNotice, sizes, firstRow };
    firstRow += numRows;
    yield new Frame(
      data.map(([name, column]) => [name, retype(name, column, wanted.get(name) ?? column.type, retyping)]),
      numRows,
    );
  }
}
