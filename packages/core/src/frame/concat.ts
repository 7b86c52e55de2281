import { AutopipeError, quote } from '../errors.js';
import type { Column, SparseVectorColumn, StringColumn, VectorColumn } from './column.js';
import { blankColumn, withoutIdleValidity } from './from-values.js';
import { allValid, isValid, setValid } from './validity.js';
import { sparseVector, toDense } from './vectors.js';

function eachPart<C extends Column>(parts: readonly C[], visit: (part: C, start: number) => void): void {
  let start = 0;
  for (const part of parts) {
    visit(part, start);
    start += part.length;
  }
}

function concatStrings(parts: readonly StringColumn[], length: number): StringColumn {
  const values = new Int32Array(length);
  const codes = new Map<string, number>();
  eachPart(parts, (part, start) => {
    const recoded = Int32Array.from(part.dictionary, (text) => codes.get(text) ?? codes.set(text, codes.size).size - 1);
    for (let row = 0; row < part.length; row++) values[start + row] = recoded[part.values[row]];
  });
  return { type: 'string', length, validity: null, values, dictionary: [...codes.keys()] };
}

function concatSparse(parts: readonly SparseVectorColumn[], length: number): SparseVectorColumn {
  const entries = parts.reduce((sum, part) => sum + part.offsets[part.length], 0);
  const joined = sparseVector(length, parts[0].size, entries);
  eachPart(parts, (part, start) => {
    const first = joined.offsets[start];
    const count = part.offsets[part.length];
    joined.indices.set(part.indices.subarray(0, count), first);
    joined.values.set(part.values.subarray(0, count), first);
    for (let row = 1; row <= part.length; row++) joined.offsets[start + row] = first + part.offsets[row];
  });
  return joined;
}

function concatValues(parts: readonly Column[], length: number): Column {
  const [first] = parts;
  if (first.type === 'string') return concatStrings(parts as StringColumn[], length);
  if (parts.every((part) => part.type === 'opaque'))
    return { ...parts[0], length, values: parts.flatMap((p) => p.values) };
  if (parts.every((part) => part.type === 'vector' && part.layout === 'sparse')) return concatSparse(parts, length);
  const joined = blankColumn(first.type, length, first.type === 'vector' ? first.size : 0);
  eachPart(parts, (part, start) => {
    if (joined.type !== 'vector') (joined.values as Float64Array).set((part as { values: Float64Array }).values, start);
    else toDense(part as VectorColumn).slots.forEach((slot, at) => toDense(joined).slots[at].set(slot, start));
  });
  return joined;
}

const shape = (column: Column): string => (column.type === 'vector' ? `vector of ${column.size}` : column.type);

/** Columns of one type, end to end. The first one's attributes stand. */
export function concatColumns(parts: readonly Column[], name: string): Column {
  const [first] = parts;
  if (parts.length === 1) return first;
  const other = parts.find((part) => shape(part) !== shape(first));
  if (other) {
    const message = `Column ${quote(name)} is ${shape(first)} in one part and ${shape(other)} in another.`;
    throw new AutopipeError('type-mismatch', message, { column: name });
  }
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const validity = allValid(length);
  eachPart(parts, (part, start) => {
    if (!part.validity) return;
    for (let row = 0; row < part.length; row++)
      if (!isValid(part.validity, row)) setValid(validity, start + row, false);
  });
  return withoutIdleValidity({ ...concatValues(parts, length), validity, attributes: first.attributes });
}
