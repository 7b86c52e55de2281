import { AutopipeError } from '@autopipe/core';
import type { Table as FlechetteTable } from '@uwdata/flechette';
import { Data, tableFromIPC, Vector, type Field, type Table } from 'apache-arrow';
import { damaged } from '../bytes/limits.js';
import { joinBytes } from '../bytes/bytes.js';
import { addCodecs } from './read.js';
import { flechetteBytes } from './flechette.js';

/** A table of any version of `apache-arrow` (as DuckDB-Wasm gives) or of Flechette (as Arquero gives). */
export interface ArrowTable {
  /** Its columns. */
  readonly schema: { readonly fields: readonly { readonly name: string }[] };
  /** How many rows it has. */
  readonly numRows: number;
}

/** An Arrow table, something that can make one such as an Arquero table, or Arrow's bytes, whole or in pieces. */
export type ArrowSource = ArrowTable | { toArrow(): ArrowTable } | Uint8Array | readonly Uint8Array[];

/** The same buffers in our own copy of the library, whose vectors refuse another copy's data. */
function adopted(data: Data): Data {
  if (data instanceof Data) return data;
  const { type, offset, length, nullCount, buffers, children, dictionary, variadicBuffers } = data as Data;
  const entries = dictionary && new Vector((dictionary.data as Data[]).map(adopted));
  return new Data(type, offset, length, nullCount, buffers, children.map(adopted), entries, variadicBuffers);
}

function decoded(bytes: Uint8Array): Table {
  addCodecs();
  try {
    return tableFromIPC(bytes);
  } catch (error) {
    throw damaged(error, 'The input', 'Arrow');
  }
}

function tableOf(source: unknown): Table {
  if (source instanceof Uint8Array) return decoded(source);
  if (Array.isArray(source) && source.every((piece) => piece instanceof Uint8Array)) return decoded(joinBytes(source));
  const given = Object(source) as Partial<Table & FlechetteTable & { toArrow(): unknown }>;
  if (given.schema && given.batches) return source as Table;
  if (given.schema && given.children) return decoded(flechetteBytes(source as FlechetteTable));
  if (typeof given.toArrow === 'function') return tableOf(given.toArrow());
  const message =
    'This is not an Arrow table, an Arquero table or Arrow bytes. For an array of objects, use Frame.fromRows.';
  throw new AutopipeError('bad-param', message);
}

/** A source's fields, and for each of its batches that has rows, each field's data. */
export function arrowData(source: ArrowSource): { fields: Field[]; batches: Data[][]; rows: number } {
  const { schema, batches, numRows } = tableOf(source);
  const filled = batches.filter((batch) => batch.numRows > 0);
  return { fields: schema.fields, batches: filled.map(({ data }) => data.children.map(adopted)), rows: numRows };
}
