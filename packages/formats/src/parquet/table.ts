import { Frame, type Column } from '@autopipe/core';
import { freeName, quote } from '@autopipe/core/internal';
import type { ColumnMetaData, FileMetaData, RowGroup } from 'hyparquet';
import { checkFieldCount, damaged, unsupported } from '../bytes/limits.js';
import type { Seekable } from '../bytes/bytes.js';
import type { SourceOptions } from '../source.js';
import { batchRows, type TypedTable } from '../typed/table.js';
import { roundedTimeNotice } from '../typed/time.js';
import { readFlat } from './flat.js';
import type { LeafContext } from './leaf.js';
import { assembler, readNested } from './nested.js';
import { pageCursor } from './pages.js';
import { schemaNodes, type Leaf, type SchemaNode } from './schema.js';
import { ARROW_SCHEMA_KEY, SPARK_SCHEMA_KEY, writerTypes } from './writer-types.js';

/** Compressed bytes that are read ahead, over all columns. */
const READ_AHEAD = 32 << 20;
const MOST_AHEAD_IN_COLUMN = 8 << 20;
/** Several, so that a remote store's requests overlap. */
const COLUMNS_AT_ONCE = 16;
/** The keys of writers that mark all their text as text. */
const SCHEMA_KEYS = [ARROW_SCHEMA_KEY, SPARK_SCHEMA_KEY, 'iceberg.schema'];

function chunkOf(group: RowGroup, leaf: Leaf, file: string): ColumnMetaData {
  const chunk = group.columns[leaf.index];
  if (chunk?.crypto_metadata) throw unsupported(file, 'Parquet encryption');
  if (chunk?.file_path) throw unsupported(file, 'columns that lie in other files', 'Give the folder instead.');
  if (!chunk?.meta_data) throw new Error('a row group lacks a column');
  if (leaf.repetition === 0 && chunk.meta_data.num_values !== group.num_rows)
    throw new Error('a column miscounts its rows');
  return chunk.meta_data;
}

const rowsIn = (groups: readonly RowGroup[]): number => groups.reduce((sum, group) => sum + Number(group.num_rows), 0);

const isFlat = (node: SchemaNode): boolean => node.children.length === 0 && node.repetition === 0;

/** The rows of some row groups, in batches of bounded size or `inOnePiece`. */
async function* readGroups(
  file: Seekable,
  groups: readonly RowGroup[],
  columns: readonly [string, SchemaNode][],
  { inOnePiece, signal }: { inOnePiece: boolean; signal?: AbortSignal },
): AsyncIterable<Frame> {
  const rows = rowsIn(groups);
  const chunksOf = (leaf: Leaf): ColumnMetaData[] => groups.map((group) => chunkOf(group, leaf, file.name));
  const leaves = columns.flatMap(([, node]) => node.leaves);
  const chunks = leaves.flatMap(chunksOf);
  const perRow = (amount: (chunk: ColumnMetaData) => bigint): number =>
    chunks.reduce((sum, chunk) => sum + Math.abs(Number(amount(chunk))), 0) / rows;
  const bounded = batchRows(
    perRow((chunk) => chunk.num_values),
    perRow((chunk) => chunk.total_uncompressed_size),
  );
  const step = inOnePiece ? rows : bounded;
  const window = Math.min(MOST_AHEAD_IN_COLUMN, Math.ceil(READ_AHEAD / leaves.length));
  const readers = columns.map(([name, node]) => {
    const cursors = node.leaves.map((leaf) => pageCursor(file, leaf, chunksOf(leaf), window));
    return { name, node, cursors };
  });
  for (let start = 0; start < rows; start += step) {
    const count = Math.min(step, rows - start);
    const read = async ({ name, node, cursors }: (typeof readers)[number]): Promise<[string, Column]> => [
      name,
      await (isFlat(node) ? readFlat(node.leaves[0], cursors[0], count) : readNested(node, cursors, count)),
    ];
    const data = [];
    for (let at = 0; at < readers.length; at += COLUMNS_AT_ONCE) {
      signal?.throwIfAborted();
      data.push(...(await Promise.all(readers.slice(at, at + COLUMNS_AT_ONCE).map(read))));
    }
    for (const cursor of start + count === rows ? readers.flatMap(({ cursors }) => cursors) : []) {
      if (await cursor()) throw new Error('a column has more values than the file has rows');
    }
    yield new Frame(data, count);
  }
}

export function tableOf(file: Seekable, footer: FileMetaData, { onNotice, signal }: SourceOptions): TypedTable {
  const declaresText = footer.key_value_metadata?.some(({ key }) => SCHEMA_KEYS.includes(key)) ?? false;
  const counts = writerTypes(footer.key_value_metadata);
  const contextFor = (column: string): LeafContext => {
    let told = false;
    const onRoundedTime = (): void => {
      if (!told) onNotice?.(roundedTimeNotice(column));
      told = true;
    };
    return { declaresText, counts: counts.get(column), onRoundedTime };
  };
  const nodes = new Map<string, SchemaNode>();
  for (const node of schemaNodes(footer.schema, file.name, contextFor)) {
    const name = freeName(node.element.name, (name) => nodes.has(name));
    const message = `A second column named ${quote(node.element.name)} is read as ${quote(name)}.`;
    if (name !== node.element.name) onNotice?.({ code: 'renamed-column', column: name, message });
    nodes.set(name, node);
    checkFieldCount(nodes.size, file.name);
  }
  if (footer.row_groups.some((group) => !(group.num_rows >= 0n))) throw new Error('a row group has no row count');
  const groups = footer.row_groups.filter((group) => group.num_rows > 0n);
  return {
    fields: [...nodes].map(([name, node]) => ({ name, id: node.element.field_id, shape: assembler(node).shape })),
    // Some writers leave the file's own count at zero.
    rows: rowsIn(groups),
    async *scan(names, isHeld = false) {
      const wanted = new Set(names);
      const columns = [...nodes].filter(([name]) => wanted.has(name));
      try {
        // A batch of lists or structs takes far more room while it is put together than afterwards.
        const inOnePiece = isHeld && groups.length > 0 && columns.every(([, node]) => isFlat(node));
        for (const some of inOnePiece ? [groups] : groups.map((group) => [group])) {
          yield* readGroups(file, some, columns, { inOnePiece, signal });
        }
      } catch (error) {
        throw damaged(error, file.name, 'Parquet');
      }
    },
  };
}
