import { columnFrom, Frame, type Column } from '@autopipe/core';
import { allValid, blankColumn, concatColumns, freeName, isValid, setValid } from '@autopipe/core/internal';
import { DataType, TimeUnit, type Data, type Field, type Table } from 'apache-arrow';
import { settleFrame } from '../typed/settle.js';
import { columnType, type ShapedField } from '../typed/shape.js';
import { storedColumn } from '../typed/values.js';
import { decodingOf, storedGetter, type DecodingContext } from './values.js';

/** Set on a list of doubles that was one of our vectors, so that it comes back as one. */
export const VECTOR_KEY = 'autopipe.vector';

function validityOf(data: Data): Uint8Array | null {
  if (data.nullCount === 0) return null;
  if (data.offset % 8 === 0) return data.nullBitmap.subarray(data.offset / 8, (data.offset + data.length + 7) >> 3);
  const validity = allValid(data.length);
  for (let row = 0; row < data.length; row++) setValid(validity, row, data.getValid(row));
  return validity;
}

/** A column on Arrow's own buffers, where the layouts agree. */
function sharedColumn(data: Data): Column | undefined {
  const { type, length } = data;
  const buffer: unknown = data.values;
  if (!(buffer instanceof Float64Array || buffer instanceof Int32Array || buffer instanceof BigInt64Array))
    return undefined;
  if (buffer.length < length) throw new Error('a buffer is cut short');
  const values = buffer.subarray(0, length);
  const validity = validityOf(data);
  if (values instanceof Float64Array) {
    // A gap must hold NaN here, and may hold anything in Arrow.
    const isReady = !validity || values.every((value, row) => isValid(validity, row) || Number.isNaN(value));
    const gapped = isReady ? values : values.map((value, row) => (isValid(validity, row) ? value : NaN));
    return { type: 'double', length, validity, values: gapped };
  }
  if (values instanceof Int32Array) {
    if (DataType.isInt(type)) return { type: 'int32', length, validity, values };
    return DataType.isDate(type) ? { type: 'date', length, validity, values } : undefined;
  }
  if (DataType.isInt(type)) return { type: 'int64', length, validity, values };
  const isMicros = DataType.isTimestamp(type) && type.unit === TimeUnit.MICROSECOND;
  return isMicros ? { type: 'timestamp', length, validity, values } : undefined;
}

export interface ArrowColumn extends ShapedField {
  readonly convert: (data: Data) => Column;
  readonly empty: Column;
}

export function arrowColumns(fields: readonly Field[], contextFor: (column: string) => DecodingContext): ArrowColumn[] {
  const taken = new Set<string>();
  return fields.map((field) => {
    const name = freeName(field.name, (name) => taken.has(name));
    taken.add(name);
    const type = field.type as DataType;
    const decoding = decodingOf(type, contextFor(name));
    const { shape } = decoding;
    const size = DataType.isFixedSizeList(type) && field.metadata.has(VECTOR_KEY) ? type.listSize : undefined;
    const convert = (data: Data): Column => {
      const shared = DataType.isDictionary(type) || columnType(shape) === 'opaque' ? undefined : sharedColumn(data);
      if (shared) return shared;
      const get = storedGetter(decoding, data);
      const values = Array.from({ length: data.length }, (_, row) => get(row));
      if (size === undefined) return storedColumn(shape, values);
      const vectors = columnFrom([new Float64Array(size), ...values], 'vector', name);
      return new Frame([[name, vectors]]).take(values.map((_, row) => row + 1)).column(name);
    };
    return {
      name,
      shape,
      convert,
      empty: size === undefined ? storedColumn(shape, []) : blankColumn('vector', 0, size),
    };
  });
}

/** An Arrow table as a frame. Numbers, dates and microsecond timestamps in one chunk are shared, not copied. */
export function fromArrow(table: Table): Frame {
  const columns = arrowColumns(table.schema.fields, () => ({ file: 'The Arrow table' }));
  const batches = table.batches.filter((batch) => batch.numRows > 0);
  const data = columns.map(({ name, convert, empty }, at) => {
    const parts = batches.map((batch) => convert(batch.data.children[at]));
    return [name, parts.length > 0 ? concatColumns(parts, name) : empty] as const;
  });
  return settleFrame(columns, new Frame(data, table.numRows));
}
