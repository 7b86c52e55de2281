import { AutopipeError } from '@autopipe/core';
import { matchName, quote, yieldToEventLoop } from '@autopipe/core/internal';
import { openLake } from '../lake/open.js';
import type { Batches } from '../source.js';
import { joinParts } from '../typed/evolve.js';
import { refineTypes } from '../typed/refine.js';
import { describeShape, mergeShapes, type Shape } from '../typed/shape.js';
import { emptyFrame, type TypedTable } from '../typed/table.js';
import { isOneFile, type DataFile, type Files, type Lake } from './locate.js';
import { absentColumnNotice } from './notices.js';
import type { ReadOptions } from './options.js';
import { hivePartitions } from './partitions.js';
import { retyped } from './retype.js';

/** Several are opened together, so that a remote store's requests overlap. */
const FILES_AT_ONCE = 16;

/** A partition is read from its text when the caller or a model gives it a type, so `007` can stay `007`. */
export const isGivenAsText =
  ({ types = {}, fields = [], infer }: ReadOptions) =>
  (column: string): boolean =>
    infer === false ||
    matchName(column, Object.keys(types)) !== undefined ||
    fields.some(({ name, type }) => name === column && type === 'string');

/** The parts' columns are joined by name. A part that lacks one has gaps there. */
async function joinFiles(
  found: Files,
  open: (file: DataFile) => Promise<TypedTable>,
  options: ReadOptions,
): Promise<TypedTable> {
  const shapes = new Map<string, Shape>();
  const holders = new Map<string, number>();
  let rows: number | undefined = 0;
  for (let at = 0; at < found.files.length; at += FILES_AT_ONCE) {
    const tables = await Promise.all(found.files.slice(at, at + FILES_AT_ONCE).map(open));
    for (const [offset, table] of tables.entries()) {
      rows = rows === undefined || table.rows === undefined ? undefined : rows + table.rows;
      for (const { name, shape } of table.fields) {
        const known = shapes.get(name) ?? shape;
        const file = found.files[at + offset].name;
        const merged = mergeShapes(known, shape);
        const message = `Column ${quote(name)} is ${describeShape(shape)} in ${file}, but ${describeShape(known)} in the files before it.`;
        if (!merged) throw new AutopipeError('type-mismatch', message, { file, column: name });
        shapes.set(name, merged);
        holders.set(name, (holders.get(name) ?? 0) + 1);
      }
    }
  }
  for (const [column, count] of holders) {
    if (count < found.files.length) options.onNotice?.(absentColumnNotice(column, count, found.files.length));
  }
  const { fields, constants } = hivePartitions(found, isGivenAsText(options));
  for (const { name, shape } of fields) shapes.set(name, shape);
  const parts = found.files.map((file, at) => ({ name: file.name, open: () => open(file), constants: constants[at] }));
  return joinParts(
    [...shapes].map(([name, shape]) => ({ name, shape })),
    parts,
    rows,
  );
}

/** Opens Parquet, Arrow, Delta or Iceberg. */
export async function openTyped(found: Files | Lake, options: ReadOptions): Promise<TypedTable> {
  if ('root' in found) return (await openLake(found, options)).table;
  const openFile =
    found.format === 'parquet'
      ? (await import('../parquet/read.js')).openParquet
      : (await import('../arrow/read.js')).openArrow;
  const open = async (file: DataFile): Promise<TypedTable> => {
    options.signal?.throwIfAborted();
    return openFile(await file.seekable(), options);
  };
  return isOneFile(found) ? open(found.files[0]) : joinFiles(found, open, options);
}

async function* allBatches(table: TypedTable, { signal }: ReadOptions, inOnePiece: boolean): Batches {
  let isEmpty = true;
  const names = table.fields.map(({ name }) => name);
  for await (const batch of table.scan(names, inOnePiece)) {
    signal?.throwIfAborted();
    isEmpty = false;
    yield batch;
    await yieldToEventLoop();
  }
  if (isEmpty) yield emptyFrame(table.fields);
}

export async function* scanTyped(found: Files | Lake, options: ReadOptions, inOnePiece = false): Batches {
  const table = await openTyped(found, options);
  async function* refined(): Batches {
    const refine = await refineTypes(fieldsToRefine(table, options), (names) => table.scan(names), options.onNotice);
    for await (const batch of allBatches(table, options, inOnePiece)) yield refine(batch);
  }
  yield* retyped(refined(), options);
}

/** A decimal that is given a type goes to it straight from its exact text. */
const fieldsToRefine = ({ fields }: TypedTable, { types = {} }: ReadOptions): TypedTable['fields'] =>
  fields.filter(({ name, shape }) => shape.kind !== 'decimal' || matchName(name, Object.keys(types)) === undefined);
