// Which delete files apply to a data file, by "Scan Planning" in the Iceberg table specification.
import type { Column, Frame } from '@autopipe/core';
import { memoize } from '@autopipe/core/internal';
import type { Seekable } from '../bytes/bytes.js';
import { addToGroup } from '../grouping.js';
import { readDeletionVector, storedVector } from '../lake/deletion-vector.js';
import { openParquet } from '../parquet/read.js';
import type { Deletes } from '../typed/deletes.js';
import { joinParts } from '../typed/evolve.js';
import type { ShapedField } from '../typed/shape.js';
import { storedValues } from '../typed/values.js';
import { Content, type ListedFile } from './manifests.js';

/** What the planning of deletes needs to know of a table. */
export interface DeleteContext {
  open(uri: string): Seekable;
  isPartitioned(specId: number): boolean;
  /** The column that holds a field, with nothing else left in its structs. */
  keyField(id: number): ShapedField;
}

const POSITION_FIELDS: readonly ShapedField[] = [
  { name: 'file_path', shape: { kind: 'string' } },
  { name: 'pos', shape: { kind: 'int64' } },
];

/** A value as text that only equal values share. A struct stands for its one member. */
function valueKey(value: unknown): string | null {
  if (value === null) return null;
  if (value instanceof Uint8Array) return value.join();
  if (typeof value === 'object') return valueKey(Object.values(value)[0]);
  return Object.is(value, -0) ? '-0' : (value as string | number | bigint | boolean).toString();
}

const valuesOf = (batch: Frame, name: string): unknown[] =>
  storedValues(batch.column(name) as Exclude<Column, { type: 'vector' }>);

function rowKeys(batch: Frame, fields: readonly ShapedField[]): string[] {
  const columns = fields.map(({ name }) => valuesOf(batch, name));
  return Array.from({ length: batch.numRows }, (_, row) =>
    JSON.stringify(columns.map((values) => valueKey(values[row]))),
  );
}

function scan(file: Seekable, fields: readonly ShapedField[]): AsyncIterable<Frame> {
  const table = joinParts(fields, [{ name: file.name, open: () => openParquet(file) }]);
  return table.scan(fields.map(({ name }) => name));
}

async function readPositions(file: Seekable): Promise<Map<unknown, number[]>> {
  const byFile = new Map<unknown, number[]>();
  for await (const batch of scan(file, POSITION_FIELDS)) {
    const [paths, positions] = POSITION_FIELDS.map(({ name }) => valuesOf(batch, name));
    paths.forEach((path, row) => addToGroup(byFile, path, Number(positions[row] ?? NaN)));
  }
  return byFile;
}

/** For the delete files that compare the same fields: each deleted key, with the last commit that deleted it. */
interface DeletedKeys {
  readonly fields: readonly ShapedField[];
  readonly sequences: Map<string, number>;
}

async function readKeys(files: readonly ListedFile[], context: DeleteContext): Promise<DeletedKeys[]> {
  const byFields = new Map<string, DeletedKeys>();
  for (const { file_path: path, equality_ids: ids, sequence } of files) {
    if (!ids?.length) throw new Error(`${path} names no fields to compare`);
    const keys = byFields.get(ids.join()) ?? {
      fields: ids.map((id) => context.keyField(id)),
      sequences: new Map<string, number>(),
    };
    byFields.set(ids.join(), keys);
    for await (const batch of scan(context.open(path), keys.fields)) {
      for (const key of rowKeys(batch, keys.fields))
        keys.sequences.set(key, Math.max(sequence, keys.sequences.get(key) ?? 0));
    }
  }
  return [...byFields.values()];
}

const matcher =
  (deleted: readonly DeletedKeys[], dataSequence: number) =>
  (batch: Frame): ((row: number) => boolean) => {
    const keys = deleted.map(({ fields }) => rowKeys(batch, fields));
    return (row) => deleted.some(({ sequences }, at) => (sequences.get(keys[at][row]) ?? 0) > dataSequence);
  };

const EVERY_PARTITION = 'all';
const partitionKey = ({ specId, partition }: ListedFile): string =>
  JSON.stringify([specId, ...Object.values(partition).map(valueKey)]);

/** Returns a function that gives a data file's deletes, if it has any. Each delete file is read once, when first needed. */
export function planDeletes(
  deleteFiles: readonly ListedFile[],
  context: DeleteContext,
): (data: ListedFile) => Deletes | undefined {
  const byScope = new Map<string, ListedFile[]>();
  for (const file of deleteFiles) {
    const isGlobal = file.content === Content.equalityDeletes && !context.isPartitioned(file.specId);
    const scope = isGlobal ? EVERY_PARTITION : (file.referenced_data_file ?? partitionKey(file));
    addToGroup(byScope, scope, file);
  }
  const isByValue = ({ content }: ListedFile): boolean => content === Content.equalityDeletes;
  const positionsIn = memoize((file: ListedFile) => readPositions(context.open(file.file_path)));
  const keysIn = memoize((files: ListedFile[]) => readKeys(files.filter(isByValue), context));

  return (data) => {
    const scopes = [data.file_path, partitionKey(data), EVERY_PARTITION].flatMap((scope) => {
      const files = byScope.get(scope);
      return files ? [files] : [];
    });
    // A commit may delete its own rows by position, but only earlier rows by value.
    const applying = scopes.flat().filter((file) => file.sequence >= data.sequence + Number(isByValue(file)));
    if (applying.length === 0) return undefined;
    const ids = new Set(
      scopes
        .flat()
        .filter(isByValue)
        .flatMap((file) => file.equality_ids ?? []),
    );
    const load = async (): Promise<ReturnType<typeof matcher>> =>
      matcher((await Promise.all(scopes.map(keysIn))).flat(), data.sequence);
    return {
      key: applying
        .map((file) => `${file.file_path.replace(/.*\//, '')}@${file.content_offset ?? 0}`)
        .sort()
        .join(),
      byValue: applying.some(isByValue) ? { fields: [...ids].map((id) => context.keyField(id)), load } : undefined,
      async positions(visit) {
        for (const file of applying.filter((one) => !isByValue(one))) {
          if (file.file_format === 'PUFFIN') {
            const length = (file.content_size_in_bytes ?? NaN) - 8;
            const bytes = await storedVector(context.open(file.file_path), file.content_offset ?? 0, length);
            readDeletionVector(bytes, file.record_count, visit);
          } else for (const position of (await positionsIn(file)).get(data.file_path) ?? []) visit(position);
        }
      },
    };
  };
}
