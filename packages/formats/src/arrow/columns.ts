import { columnFrom, Frame, type Column, type Notice } from '@autopipe/core';
import { allValid, blankColumn, freeName, isValid, setValid } from '@autopipe/core/internal';
import { DataType, TimeUnit, type Data, type Field } from 'apache-arrow';
import { columnType, stepOf, type ShapedField } from '../typed/shape.js';
import { roundedTimeNotice } from '../typed/time.js';
import { readableColumns } from '../typed/unreadable.js';
import { storedColumn } from '../typed/values.js';
import { fieldDecoding, storedGetter } from './values.js';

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
  /** Its number among the schema's fields. */
  readonly place: number;
  readonly convert: (data: Data) => Column;
  readonly empty: Column;
}

export function arrowColumns(
  fields: readonly Field[],
  file: string,
  onNotice?: (notice: Notice) => void,
): ArrowColumn[] {
  const taken = new Set<string>();
  const columnOf = (field: Field, place: number): ArrowColumn => {
    const name = freeName(field.name, (name) => taken.has(name));
    taken.add(name);
    const type = field.type as DataType;
    const onRoundedTime = (): void => onNotice?.(roundedTimeNotice(name));
    const decoding = fieldDecoding(field, { file, onRoundedTime });
    const { shape } = decoding;
    const size = DataType.isFixedSizeList(type) && field.metadata.has(VECTOR_KEY) ? type.listSize : undefined;
    const convert = (data: Data): Column => {
      const isCoded = DataType.isDictionary(type) || columnType(shape) === 'opaque' || stepOf(shape) !== undefined;
      const shared = isCoded ? undefined : sharedColumn(data);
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
      place,
      convert,
      empty: size === undefined ? storedColumn(shape, []) : blankColumn('vector', 0, size),
    };
  };
  return readableColumns(fields, columnOf, file, onNotice);
}
