import { AutopipeError, Frame, type Column } from '@autopipe/core';
import { yieldToEventLoop } from '@autopipe/core/internal';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { ParquetWriter } from 'hyparquet-writer/src/parquet-writer.js';
import { discard, joinBytes } from '../bytes/bytes.js';
import type { Batches, SourceOptions } from '../source.js';
import { shapedBatches } from '../typed/output-shape.js';
import { shapeOf, type Shape, type ShapedField } from '../typed/shape.js';
import { SPARK_VECTOR, sparkVectorAt } from '../typed/spark-vector.js';
import { entriesOf, memberOf, storedValues, toPhysical } from '../typed/values.js';
import { partsOf, type Part, type PartWriter, type Writer } from '../writer.js';
import { flatChunk, type Chunk, type ColumnMetaData, type RowGroup } from './write-flat.js';
import { parquetSchema, sparkType } from './write-schema.js';
import { SPARK_SCHEMA_KEY } from './writer-types.js';

/** Small batches are gathered into row groups of about this many cells. */
const GROUP_CELLS = 1 << 19;
/** Or of this many batches, whose texts may be long. */
const GROUP_BATCHES = 16;
/** A few milliseconds of encoding. */
const CELLS_BETWEEN_PAUSES = 2 ** 17;
const MAGIC_BYTES = 4;

function writable(shape: Shape, value: unknown): unknown {
  if (value === null || value === undefined) return null;
  if (shape.kind === 'list') return Array.from(value as unknown[], (item) => writable(shape.item, item));
  if (shape.kind === 'map') {
    return entriesOf(value).map(([k, v]) => ({ key: writable(shape.key, k), value: writable(shape.value, v) }));
  }
  if (shape.kind !== 'struct') return toPhysical(shape, value);
  return Object.fromEntries(shape.fields.map(({ name, shape }) => [name, writable(shape, memberOf(value, name))]));
}

function columnShape(column: Column): Shape {
  if (column.type === 'vector') return SPARK_VECTOR;
  return column.type === 'opaque' ? (shapeOf(column) as Shape) : { kind: column.type };
}

/** The chunks of a list, map, struct or vector: one for each of its leaves. */
function nestedChunks(name: string, column: Column & { type: 'vector' | 'opaque' }): Chunk[] {
  const shape = columnShape(column);
  const data =
    column.type === 'vector'
      ? Array.from({ length: column.length }, (_, row) => sparkVectorAt(column, row))
      : storedValues(column).map((value) => writable(shape, value));
  const writer = new ByteWriter();
  const file = new ParquetWriter({ writer, schema: parquetSchema([{ name, shape }]) });
  // It returns a promise only for a writer that flushes.
  void file.write({ columnData: [{ name, data, offsetIndex: false }], rowGroupSize: data.length });
  const bytes = writer.getBytes();
  return file.row_groups[0].columns.map((chunk) => {
    const metadata = chunk.meta_data as ColumnMetaData;
    const start = Number(metadata.dictionary_page_offset ?? metadata.data_page_offset);
    return {
      bytes: [bytes.slice(start, start + Number(metadata.total_compressed_size))],
      metadata: shifted(metadata, -start),
    };
  });
}

function shifted(metadata: ColumnMetaData, by: number): ColumnMetaData {
  const { data_page_offset: data, dictionary_page_offset: dictionary } = metadata;
  return {
    ...metadata,
    data_page_offset: data + BigInt(by),
    dictionary_page_offset: dictionary === undefined ? undefined : dictionary + BigInt(by),
  };
}

interface GroupFacts {
  readonly fields: readonly ShapedField[];
  readonly rows: number;
  readonly chunks: readonly ColumnMetaData[];
}

async function rowGroup({ data, numRows }: Frame): Promise<Part<GroupFacts>> {
  if (data.length === 0) throw new AutopipeError('bad-value', 'A Parquet file needs at least one column.');
  const fields = data.map(([name, column]) => ({ name, shape: columnShape(column) }));
  const columnsBetweenPauses = Math.ceil(CELLS_BETWEEN_PAUSES / numRows);
  const chunks: Chunk[] = [];
  for (const [at, [name, column]] of numRows === 0 ? [] : data.entries()) {
    if (column.type === 'vector' || column.type === 'opaque') chunks.push(...nestedChunks(name, column));
    else chunks.push(flatChunk(name, column));
    if ((at + 1) % columnsBetweenPauses === 0) await yieldToEventLoop();
  }
  const pieces = chunks.flatMap(({ bytes }) => bytes);
  const joined = joinBytes(pieces);
  discard(pieces);
  return {
    bytes: [joined],
    facts: { fields, rows: numRows, chunks: chunks.map(({ metadata }) => metadata) },
  };
}

/** The footer's account of a row group that lies at `offset`. */
function placedGroup({ rows, chunks }: GroupFacts, offset: number): RowGroup {
  let end = offset;
  const columns = chunks.map((chunk) => {
    const start = end;
    end += Number(chunk.total_compressed_size);
    return { meta_data: shifted(chunk, start), file_offset: BigInt(start) };
  });
  const size = chunks.reduce((sum, chunk) => sum + chunk.total_uncompressed_size, 0n);
  return { columns, num_rows: BigInt(rows), total_byte_size: size, total_compressed_size: BigInt(end - offset) };
}

async function* joinGroups(parts: AsyncIterable<Part<GroupFacts>>): AsyncIterable<Uint8Array> {
  const writer = new ByteWriter();
  let file: ParquetWriter | undefined;
  let offset = MAGIC_BYTES;
  for await (const { bytes, facts } of parts) {
    if (!file) {
      const value = JSON.stringify(sparkType({ kind: 'struct', fields: facts.fields }));
      const kvMetadata = [{ key: SPARK_SCHEMA_KEY, value }];
      file = new ParquetWriter({ writer, schema: parquetSchema(facts.fields), kvMetadata });
      yield writer.getBytes().slice();
    }
    if (facts.rows === 0) continue;
    const group = placedGroup(facts, offset);
    file.row_groups.push(group);
    file.num_rows += group.num_rows;
    offset += Number(group.total_compressed_size);
    yield* bytes;
  }
  await file?.finish();
  yield writer.getBytes().slice(MAGIC_BYTES);
}

const isNested = ({ schema }: Frame): boolean => schema.some(({ type }) => type === 'vector' || type === 'opaque');

async function* gathered(batches: Batches): Batches {
  const group: Frame[] = [];
  let cells = 0;
  for await (const batch of batches) {
    group.push(batch);
    cells += batch.numRows * batch.names.length;
    if (cells < GROUP_CELLS && group.length < GROUP_BATCHES && !isNested(batch)) continue;
    yield Frame.concat(group.splice(0));
    cells = 0;
    await yieldToEventLoop();
  }
  if (group.length > 0) yield Frame.concat(group);
}

/** An opaque column's type is worked out from the first batches, so those must pass through one writer. */
const apart: PartWriter<GroupFacts> = { takes: (batch) => !isNested(batch), part: rowGroup, join: joinGroups };

/** Snappy-compressed Parquet, a row group at a time. */
export const parquetWriter = ({ onNotice }: SourceOptions): Writer => ({
  encode: (batches) => joinGroups(partsOf(gathered(shapedBatches(batches, onNotice)), apart)),
  apart,
});
