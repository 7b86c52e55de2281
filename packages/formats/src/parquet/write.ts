import { AutopipeError, type Column, type Frame } from '@autopipe/core';
import { ByteWriter, ParquetWriter } from 'hyparquet-writer';
import type { Batches, SourceOptions } from '../source.js';
import { shapedBatches } from '../typed/output-shape.js';
import { shapeOf, type Shape } from '../typed/shape.js';
import { SPARK_VECTOR, sparkVectorAt } from '../typed/spark-vector.js';
import { entriesOf, memberOf, storedValues, toPhysical } from '../typed/values.js';
import { parquetSchema, sparkType } from './write-schema.js';

/** Small batches are gathered into row groups of about this many cells. */
const GROUP_CELLS = 1 << 19;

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

function valuesOf(column: Column): unknown[] {
  if (column.type === 'vector') return Array.from({ length: column.length }, (_, row) => sparkVectorAt(column, row));
  const shape = columnShape(column);
  const stored = storedValues(column);
  return column.type === 'opaque' ? stored.map((value) => writable(shape, value)) : stored;
}

/** The writer's dictionaries take -0 for 0, so a column that holds one goes without. */
const needsPlain = (column: Column): boolean =>
  column.type === 'double' && column.values.some((value) => Object.is(value, -0));

function startFile(first: Frame, writer: ByteWriter): ParquetWriter {
  if (first.names.length === 0) throw new AutopipeError('bad-value', 'A Parquet file needs at least one column.');
  const fields = first.data.map(([name, column]) => ({ name, shape: columnShape(column) }));
  const value = JSON.stringify(sparkType({ kind: 'struct', fields }));
  const kvMetadata = [{ key: 'org.apache.spark.sql.parquet.row.metadata', value }];
  return new ParquetWriter({ writer, schema: parquetSchema(fields), kvMetadata });
}

function writeGroup(file: ParquetWriter, frames: readonly Frame[]): void | Promise<void> {
  const columnData = frames[0].names.map((name) => {
    const parts = frames.map((frame) => frame.column(name));
    const data = ([] as unknown[]).concat(...parts.map(valuesOf));
    return { name, data, offsetIndex: false, encoding: parts.some(needsPlain) ? ('PLAIN' as const) : undefined };
  });
  return file.write({ columnData, rowGroupSize: Math.max(1, columnData[0].data.length) });
}

/** Snappy-compressed Parquet, a row group at a time. */
export async function* encodeParquet(batches: Batches, { onNotice }: SourceOptions = {}): AsyncIterable<Uint8Array> {
  const writer = new ByteWriter();
  const drain = (): Uint8Array => {
    const bytes = writer.getBytes().slice();
    writer.index = 0;
    return bytes;
  };
  let file: ParquetWriter | undefined;
  const group: Frame[] = [];
  let cells = 0;
  for await (const batch of shapedBatches(batches, onNotice)) {
    file ??= startFile(batch, writer);
    group.push(batch);
    cells += batch.numRows * batch.names.length;
    const isHeavy = batch.schema.some(({ type }) => type === 'vector' || type === 'opaque');
    if (cells < GROUP_CELLS && group.length < (isHeavy ? 1 : 16)) continue;
    await writeGroup(file, group.splice(0));
    cells = 0;
    yield drain();
  }
  if (file && group.length > 0) await writeGroup(file, group);
  await file?.finish();
  yield drain();
}
