import type { Column, Frame } from '@autopipe/core';
import { allValid, nullCount, setValid, toDense } from '@autopipe/core/internal';
import * as arrow from 'apache-arrow';
import { shaping } from '../typed/output-shape.js';
import { shapeOf, type Shape } from '../typed/shape.js';
import { entriesOf, memberOf, storedColumn, storedValues, toPhysical } from '../typed/values.js';
import { VECTOR_KEY } from './columns.js';

const { makeData, Field } = arrow;

type EntryType = arrow.Struct<{ key: arrow.DataType; value: arrow.DataType }>;

function bitmap(length: number, test: (row: number) => boolean): Uint8Array {
  const bits = allValid(length);
  for (let row = 0; row < length; row++) if (!test(row)) setValid(bits, row, false);
  return bits;
}

const gapsOf = (
  column: Pick<Column, 'length' | 'validity'>,
): { length: number; nullCount: number; nullBitmap?: Uint8Array } => ({
  length: column.length,
  nullCount: nullCount(column),
  nullBitmap: column.validity ?? undefined,
});

function offsetsOf(lists: readonly (ArrayLike<unknown> | null)[]): Int32Array {
  const offsets = new Int32Array(lists.length + 1);
  lists.forEach((list, row) => (offsets[row + 1] = offsets[row] + (list?.length ?? 0)));
  return offsets;
}

function structData(
  names: readonly string[],
  children: arrow.Data[],
  gaps: ReturnType<typeof gapsOf>,
  keyed = false,
): arrow.Data<arrow.Struct> {
  const fields = names.map((name, at) => new Field(name, children[at].type, !(keyed && at === 0)));
  return makeData({ type: new arrow.Struct(fields), ...gaps, children });
}

/** Arrow data from nested values. */
function nestedData(shape: Shape, values: readonly unknown[]): arrow.Data {
  const gaps = gapsOf({
    length: values.length,
    validity: bitmap(values.length, (row) => (values[row] ?? null) !== null),
  });
  if (shape.kind === 'struct') {
    const children = shape.fields.map(({ name, shape }) =>
      nestedData(
        shape,
        values.map((v) => (v ? memberOf(v, name) : null)),
      ),
    );
    return structData(
      shape.fields.map(({ name }) => name),
      children,
      gaps,
    );
  }
  if (shape.kind === 'list') {
    const lists = values.map((list) => (list ?? []) as unknown[]);
    const child = nestedData(shape.item, lists.flat());
    return makeData({
      type: new arrow.List(new Field('item', child.type, true)),
      ...gaps,
      valueOffsets: offsetsOf(lists),
      child,
    });
  }
  if (shape.kind === 'map') {
    const maps = values.map((map) => (map ? entriesOf(map) : []));
    const entries = maps.flat();
    const parts = [shape.key, shape.value].map((part, at) =>
      nestedData(
        part,
        entries.map((entry) => entry[at]),
      ),
    );
    const child = structData(['key', 'value'], parts, { length: entries.length, nullCount: 0 }, true);
    return makeData({
      type: new arrow.Map_(new Field('entries', child.type as EntryType, false)),
      ...gaps,
      valueOffsets: offsetsOf(maps),
      child,
    });
  }
  const physical = values.map((value) => toPhysical(shape, value));
  if (shape.kind === 'decimal') {
    const words = shape.precision > 38 ? 8 : 4;
    const word = (at: number): bigint =>
      ((physical[Math.floor(at / words)] ?? 0n) as bigint) >> BigInt(32 * (at % words));
    const data = new Uint32Array(words * values.length).map((_, at) => Number(BigInt.asUintN(32, word(at))));
    return makeData({ type: new arrow.Decimal(shape.scale, shape.precision, 32 * words), ...gaps, data });
  }
  if (!['bytes', 'string', 'null', 'mixed'].includes(shape.kind))
    return columnData(storedColumn(shape, physical), false);
  const cells = physical.map((value) =>
    typeof value === 'string' ? Buffer.from(value) : ((value ?? Buffer.of()) as Uint8Array),
  );
  const buffers = { ...gaps, valueOffsets: offsetsOf(cells), data: Buffer.concat(cells) };
  return shape.kind === 'bytes'
    ? makeData({ type: new arrow.Binary(), ...buffers })
    : makeData({ type: new arrow.Utf8(), ...buffers });
}

function columnData(column: Column, dictionaries: boolean): arrow.Data {
  const gaps = gapsOf(column);
  switch (column.type) {
    case 'int32':
      return makeData({ type: new arrow.Int32(), ...gaps, data: column.values });
    case 'int64':
      return makeData({ type: new arrow.Int64(), ...gaps, data: column.values });
    case 'double':
      return makeData({ type: new arrow.Float64(), ...gaps, data: column.values });
    case 'date':
      return makeData({ type: new arrow.DateDay(), ...gaps, data: column.values });
    case 'timestamp':
      return makeData({ type: new arrow.TimestampMicrosecond('UTC'), ...gaps, data: column.values });
    case 'boolean':
      return makeData({
        type: new arrow.Bool(),
        ...gaps,
        data: bitmap(column.length, (row) => column.values[row] !== 0),
      });
    case 'string': {
      if (!dictionaries) return nestedData({ kind: 'string' }, storedValues(column));
      const dictionary = new arrow.Vector([nestedData({ kind: 'string' }, column.dictionary)]);
      return makeData({
        type: new arrow.Dictionary<arrow.DataType, arrow.Int32>(new arrow.Utf8(), new arrow.Int32()),
        ...gaps,
        data: column.values,
        dictionary,
      });
    }
    case 'vector': {
      const { size, slots, length } = toDense(column);
      const data = new Float64Array(size * length).map((_, at) => slots[at % size][Math.floor(at / size)]);
      const child = makeData({ type: new arrow.Float64(), length: data.length, nullCount: 0, data });
      return makeData({ type: new arrow.FixedSizeList(size, new Field('item', child.type, true)), ...gaps, child });
    }
    case 'opaque':
      return nestedData(shapeOf(column) as Shape, column.values);
  }
}

/** `frame`'s opaque columns must have their shapes. */
export function recordBatch(frame: Frame, dictionaries: boolean): arrow.RecordBatch {
  const children = frame.data.map(([, column]) => columnData(column, dictionaries));
  const fields = frame.schema.map(
    ({ name, type }, at) =>
      new Field(name, children[at].type, true, new Map(type === 'vector' ? [[VECTOR_KEY, 'true']] : [])),
  );
  const data = makeData({ type: new arrow.Struct(fields), length: frame.numRows, nullCount: 0, children });
  return new arrow.RecordBatch(new arrow.Schema(fields), data);
}

/** A frame as an Arrow table that shares its numbers, dates, timestamps and text codes. Do not write to them. */
export const toArrow = (frame: Frame): arrow.Table => new arrow.Table(recordBatch(shaping(frame, true)(frame), true));
