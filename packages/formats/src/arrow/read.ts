import type { FileHandle } from 'node:fs/promises';
import { Frame } from '@autopipe/core';
import {
  compressionRegistry,
  CompressionType,
  RecordBatchReader,
  type AsyncRecordBatchStreamReader,
} from 'apache-arrow';
import { utf8 } from '#platform';
import { checkFieldCount, damaged } from '../bytes/limits.js';
import { inMemory, PIECE_BYTES, piecesBetween, readingAhead, type Seekable } from '../bytes/bytes.js';
import type { SourceOptions } from '../source.js';
import { batchRows, type TypedTable } from '../typed/table.js';
import { decodeLz4, decodeZstd } from './codecs.js';
import { arrowColumns, type ArrowColumn } from './columns.js';
import { verifyArrow } from './verify.js';

export function addCodecs(): void {
  const codecs = [
    [CompressionType.LZ4_FRAME, decodeLz4],
    [CompressionType.ZSTD, decodeZstd],
  ] as const;
  for (const [type, decode] of codecs) {
    if (!compressionRegistry.get(type)?.decode)
      compressionRegistry.set(type, { ...compressionRegistry.get(type), decode });
  }
}

/** As much of a file handle as the library uses to read the file format. */
function handleOf(whole: Seekable): FileHandle {
  const file = readingAhead(whole, PIECE_BYTES);
  const read = async (buffer: Uint8Array, offset: number, length: number, position: number): Promise<unknown> => {
    buffer.set(await file.read(position, position + length), offset);
    return { buffer, bytesRead: length };
  };
  return {
    fd: -1,
    stat: () => Promise.resolve({ size: file.size }),
    read,
    close: () => Promise.resolve(),
  } as unknown as FileHandle;
}

async function isFileFormat(file: Seekable): Promise<boolean> {
  const hasMagic = async (at: number): Promise<boolean> => utf8(await file.read(at, at + 6)) === 'ARROW1';
  if (!(await hasMagic(0))) return false;
  if (await hasMagic(file.size - 6)) return true;
  throw new Error('it has no footer, so it may have been cut short');
}

async function readerOf(file: Seekable, isFile: boolean): Promise<AsyncRecordBatchStreamReader> {
  const reader = await (isFile
    ? RecordBatchReader.from(handleOf(file))
    : RecordBatchReader.from(piecesBetween(file, 0, file.size)));
  await reader.open();
  if (!reader.schema) throw new Error('it has no schema');
  return reader;
}

/** Arrow's file or stream format, read a record batch at a time. */
export async function openArrow(file: Seekable, { onNotice }: SourceOptions = {}): Promise<TypedTable> {
  addCodecs();
  let fields: ArrowColumn[];
  let isFile = false;
  let rows = 0;
  try {
    isFile = await isFileFormat(file);
    const outline = await verifyArrow(file, isFile);
    rows = outline.rows;
    if (outline.hasNewerTypes) {
      const { withoutNewerTypes } = await import('./flechette.js');
      const readable = withoutNewerTypes(await file.read(0, file.size), file.name, onNotice);
      return await openArrow(inMemory(readable, file.name), { onNotice });
    }
    const { schema } = await readerOf(file, isFile);
    checkFieldCount(schema.fields.length, file.name);
    fields = arrowColumns(schema.fields, file.name, onNotice);
  } catch (error) {
    throw damaged(error, file.name, 'Arrow');
  }
  async function* scan(names: readonly string[]): AsyncIterable<Frame> {
    const wanted = new Set(names);
    const chosen = fields.filter(({ name }) => wanted.has(name));
    const step = batchRows(fields.length);
    let seen = 0;
    try {
      for await (const batch of await readerOf(file, isFile)) {
        seen += batch.numRows;
        if (!(seen <= rows)) break;
        for (let start = 0; start < batch.numRows; start += step) {
          const count = Math.min(step, batch.numRows - start);
          const data = chosen.map(
            ({ name, place, convert }) => [name, convert(batch.data.children[place].slice(start, count))] as const,
          );
          yield new Frame(data, count);
        }
      }
      if (seen !== rows) throw new Error('its batches do not add up to its rows');
    } catch (error) {
      throw damaged(error, file.name, 'Arrow');
    }
  }
  return { fields, rows, scan };
}
