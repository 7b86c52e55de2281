import { Frame, type Column } from '@autopipe/core';
import { freeName, quote } from '@autopipe/core/internal';
import { parquetMetadata, type ColumnMetaData, type FileMetaData, type RowGroup } from 'hyparquet';
import { utf8 } from '#platform';
import { damaged, MAX_COLUMNS, overLimit, unsupported } from '../bytes/limits.js';
import type { Seekable } from '../bytes/bytes.js';
import type { SourceOptions } from '../source.js';
import { batchRows, type TypedTable } from '../typed/table.js';
import { readFlat } from './flat.js';
import type { LeafContext } from './leaf.js';
import { assembler, readNested } from './nested.js';
import { pageCursor } from './pages.js';
import { schemaNodes, type Leaf, type SchemaNode } from './schema.js';
import { writerTypes } from './writer-types.js';

const FOOTER_GUESS = 1 << 16;
/** Compressed bytes that are read ahead, over all columns. */
const READ_AHEAD = 32 << 20;
/** The keys of writers that mark all their text as text. */
const SCHEMA_KEYS = ['ARROW:schema', 'org.apache.spark.sql.parquet.row.metadata', 'iceberg.schema'];

async function readFooter(file: Seekable): Promise<FileMetaData> {
  let tail = await file.read(Math.max(0, file.size - FOOTER_GUESS), file.size);
  const magic = utf8(tail.subarray(-4));
  if (magic === 'PARE') throw unsupported(file.name, 'Parquet encryption');
  if (magic !== 'PAR1' || tail.length < 12) throw new Error('it has no footer, so it may have been cut short');
  const length = new DataView(tail.buffer, tail.byteOffset).getUint32(tail.length - 8, true) + 8;
  if (length > file.size) throw new Error('its footer is longer than the file');
  if (length > tail.length) tail = await file.read(file.size - length, file.size);
  return parquetMetadata(new Uint8Array(tail.subarray(-length)).buffer, { geoparquet: false });
}

function chunkOf(group: RowGroup, leaf: Leaf, file: string): ColumnMetaData {
  const chunk = group.columns[leaf.index];
  if (chunk?.crypto_metadata) throw unsupported(file, 'Parquet encryption');
  if (chunk?.file_path) throw unsupported(file, 'columns that lie in other files', 'Give the folder instead.');
  if (!chunk?.meta_data) throw new Error('a row group lacks a column');
  return chunk.meta_data;
}

const isFlat = (node: SchemaNode): boolean => node.children.length === 0 && node.repetition === 0;

async function* readGroup(
  file: Seekable,
  group: RowGroup,
  columns: readonly [string, SchemaNode][],
): AsyncIterable<Frame> {
  const rows = Number(group.num_rows);
  const chunks = columns.flatMap(([, { leaves }]) => leaves.map((leaf) => chunkOf(group, leaf, file.name)));
  const perRow = (amount: (chunk: ColumnMetaData) => bigint): number =>
    chunks.reduce((sum, chunk) => sum + Math.abs(Number(amount(chunk))), 0) / rows;
  const step = batchRows(
    perRow((chunk) => chunk.num_values),
    perRow((chunk) => chunk.total_uncompressed_size),
  );
  const window = Math.min(8 << 20, Math.ceil(READ_AHEAD / chunks.length));
  const readers = columns.map(([name, node]) => {
    const cursors = node.leaves.map((leaf) => pageCursor(file, leaf, chunkOf(group, leaf, file.name), window));
    return { name, node, cursors };
  });
  for (let start = 0; start < rows; start += step) {
    const count = Math.min(step, rows - start);
    const read = async ({ name, node, cursors }: (typeof readers)[number]): Promise<[string, Column]> => [
      name,
      await (isFlat(node) ? readFlat(node.leaves[0], cursors[0], count) : readNested(node, cursors, count)),
    ];
    const data = [];
    // Several columns at a time, so that a remote store's requests overlap.
    for (let at = 0; at < readers.length; at += 16)
      data.push(...(await Promise.all(readers.slice(at, at + 16).map(read))));
    yield new Frame(data, count);
  }
  for (const cursor of readers.flatMap(({ cursors }) => cursors)) {
    if (await cursor()) throw new Error('a column has more values than the file has rows');
  }
}

function tableOf(file: Seekable, footer: FileMetaData, { onNotice }: SourceOptions): TypedTable {
  const declaresText = footer.key_value_metadata?.some(({ key }) => SCHEMA_KEYS.includes(key)) ?? false;
  const counts = writerTypes(footer.key_value_metadata);
  const contextFor = (column: string): LeafContext => {
    let told = false;
    const message = `${quote(column)} has times finer than a microsecond, which are rounded down.`;
    const onRoundedTime = (): void => {
      if (!told) onNotice?.({ code: 'rounded-time', column, message });
      told = true;
    };
    return { declaresText, counts: counts.get(column), onRoundedTime };
  };
  const nodes = new Map<string, SchemaNode>();
  for (const node of schemaNodes(footer.schema, file.name, contextFor)) {
    const name = freeName(node.element.name, (name) => nodes.has(name));
    const message = `A second column named ${quote(node.element.name)} is read as ${quote(name)}.`;
    if (name !== node.element.name) onNotice?.({ code: 'renamed-column', column: name, message });
    if (nodes.set(name, node).size > MAX_COLUMNS) throw overLimit(file.name, `more than ${MAX_COLUMNS} columns`);
  }
  if (footer.row_groups.some((group) => !(group.num_rows >= 0n))) throw new Error('a row group has no row count');
  const groups = footer.row_groups.filter((group) => group.num_rows > 0n);
  return {
    fields: [...nodes].map(([name, node]) => ({ name, id: node.element.field_id, shape: assembler(node).shape })),
    // Some writers leave the file's own count at zero.
    rows: groups.reduce((sum, group) => sum + Number(group.num_rows), 0),
    async *scan(names) {
      const wanted = new Set(names);
      const columns = [...nodes].filter(([name]) => wanted.has(name));
      try {
        for (const group of groups) yield* readGroup(file, group, columns);
      } catch (error) {
        throw damaged(error, file.name, 'Parquet');
      }
    },
  };
}

/** Reads the footer; the rest is read page by page as the table is scanned. */
export async function openParquet(file: Seekable, options: SourceOptions = {}): Promise<TypedTable> {
  try {
    return tableOf(file, await readFooter(file), options);
  } catch (error) {
    throw damaged(error, file.name, 'Parquet');
  }
}
