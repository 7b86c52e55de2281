// Flechette is the Arrow library of Arquero. It also knows the layouts that apache-arrow cannot even pass over.
import type { Notice } from '@autopipe/core';
import {
  CompressionType,
  getCompressionCodec,
  setCompressionCodec,
  tableFromIPC,
  tableToIPC,
  Type,
  type DataType,
  type Table,
} from '@uwdata/flechette';
import { readableColumns, UnreadableType } from '../typed/unreadable.js';
import { decodeLz4, decodeZstd } from './codecs.js';

const newerTypes = new Map<number, string>([
  [Type.RunEndEncoded, 'RunEndEncoded'],
  [Type.ListView, 'ListView'],
  [Type.LargeListView, 'LargeListView'],
]);

function checkType(type: DataType): void {
  const name = newerTypes.get(type.typeId);
  if (name) throw new UnreadableType(name);
  if ('dictionary' in type) checkType(type.dictionary);
  if ('children' in type) for (const child of type.children) checkType(child.type);
}

export const flechetteBytes = (table: Table): Uint8Array => tableToIPC(table, { format: 'stream' }) as Uint8Array;

/** Arrow data again, without the columns that apache-arrow would fail on. */
export function withoutNewerTypes(bytes: Uint8Array, file: string, onNotice?: (notice: Notice) => void): Uint8Array {
  const codecs = [
    [CompressionType.LZ4_FRAME, decodeLz4],
    [CompressionType.ZSTD, decodeZstd],
  ] as const;
  for (const [codec, decode] of codecs) {
    if (!getCompressionCodec(codec)) setCompressionCodec(codec, { decode, encode: (plain) => plain });
  }
  const table = tableFromIPC(bytes);
  const placeOf = ({ type }: { type: DataType }, at: number): number => {
    checkType(type);
    return at;
  };
  return flechetteBytes(table.selectAt(readableColumns(table.schema.fields, placeOf, file, onNotice)));
}
