import { AutopipeError, type Column, type Field, type Frame } from '@autopipe/core';
import { isQuantity, quote } from '@autopipe/core/internal';
import { assembleProfile } from '../assemble.js';
import { sum } from '../counting/top.js';
import { matchColumns } from '../duplicates.js';
import { detailFor } from '../profile.js';
import { RELATION_ROWS, withRelations } from '../relations/relations.js';
import { columnKinds } from '../summary.js';
import type { Profile, ProfileOptions } from '../types.js';
import type { Accumulator } from './accumulator.js';
import { DuplicateTracker } from './duplicates.js';
import { NumberAccumulator } from './numbers.js';
import { RowSample } from './row-sample.js';
import { TextAccumulator } from './texts.js';

export interface ProfileBatchesOptions extends ProfileOptions {
  /** About how many bytes to spend on exact counts before the most varied columns turn to estimates. Default 96 MiB. */
  readonly memory?: number;
  /** Stops the profile between two batches. */
  readonly signal?: AbortSignal;
}

/** A followed row's key, count and two slots. */
const ROW_BYTES = 24;
const DEFAULT_MEMORY = 96 * 2 ** 20;
/** The share of the memory that follows rows, to find duplicates. The columns' counts have the rest. */
const ROWS_SHARE = 0.25;
const FEWEST_FOLLOWED_ROWS = 1024;

function columnsOf(batch: Frame, schema: readonly Field[]): Column[] {
  const refuse = (column: string, what: string): AutopipeError =>
    new AutopipeError('type-mismatch', `Column ${quote(column)} ${what}. All batches must have one schema.`, {
      column,
    });
  if (batch.names.length > schema.length) {
    const known = new Set(schema.map(({ name }) => name));
    throw refuse(batch.names.filter((name) => !known.has(name))[0], 'is not in the first batch');
  }
  return schema.map(({ name, type }) => {
    const column = batch.column(name);
    if (column.type !== type) throw refuse(name, `is ${type} in the first batch and ${column.type} in a later one`);
    return column;
  });
}

/** Adds a batch, and whenever the counts outgrow `budget` turns the largest to a sketch. */
function addColumns(accumulators: readonly Accumulator[], columns: readonly Column[], budget: number): void {
  let spent = sum(accumulators.map(({ spareBytes }) => spareBytes));
  accumulators.forEach((accumulator, at) => {
    spent -= accumulator.spareBytes;
    accumulator.add(columns[at]);
    spent += accumulator.spareBytes;
    while (spent > budget) {
      const largest = accumulators.reduce((a, b) => (b.spareBytes > a.spareBytes ? b : a));
      spent -= largest.spareBytes;
      largest.shrink();
    }
  });
}

/** `profile` for a table that arrives in batches, in bounded memory. `estimated` lists the figures that are not exact. */
export async function profileBatches(
  batches: Iterable<Frame> | AsyncIterable<Frame>,
  { target, signal, memory = DEFAULT_MEMORY }: ProfileBatchesOptions = {},
): Promise<Profile> {
  if (!(memory > 0)) {
    throw new AutopipeError('bad-param', `memory must be a number of bytes above 0, not ${memory}.`, {
      param: 'memory',
    });
  }
  const duplicates = new DuplicateTracker(Math.max(FEWEST_FOLLOWED_ROWS, (ROWS_SHARE * memory) / ROW_BYTES));
  const sample = new RowSample(2 * RELATION_ROWS);
  let schema: readonly Field[] | undefined;
  let accumulators: Accumulator[] = [];
  let rows = 0;
  for await (const batch of batches) {
    signal?.throwIfAborted();
    if (!schema) {
      if (target !== undefined) batch.column(target);
      schema = batch.schema;
      accumulators = schema.map((field) =>
        isQuantity(batch.column(field.name)) ? new NumberAccumulator(field) : new TextAccumulator(field),
      );
    }
    const columns = columnsOf(batch, schema);
    addColumns(accumulators, columns, (1 - ROWS_SHARE) * memory);
    duplicates.add(columns);
    sample.add(batch.select(...schema.map(({ name }) => name)));
    rows += batch.numRows;
  }
  const columns = (schema ?? []).map(({ name }, at) => accumulators[at].summarize(rows, detailFor(name, { target })));
  const keyed = columns.some(
    ({ nbDistinctValues, estimated }) => nbDistinctValues === rows && !estimated?.includes('nbDistinctValues'),
  );
  const profile = assembleProfile(
    {
      rows,
      columns,
      duplicateRows: Math.min(duplicates.duplicateRows, Math.max(0, rows - 1)),
      duplicateRowsEstimated: duplicates.estimated && !keyed,
      duplicateColumns: matchColumns(
        columns,
        ({ origType }, at) => `${columnKinds[origType]} ${duplicates.columnHash(at)}`,
      ),
    },
    { target },
  );
  const { frame } = sample;
  return frame ? withRelations(profile, frame) : profile;
}
