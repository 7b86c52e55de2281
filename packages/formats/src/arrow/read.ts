import type { FileHandle } from 'node:fs/promises';
import { Frame } from '@autopipe/core';
import { quote } from '@autopipe/core/internal';
import {
  compressionRegistry,
  CompressionType,
  RecordBatchReader,
  type AsyncRecordBatchStreamReader,
} from 'apache-arrow';
import { decompress as zstd } from 'fzstd';
import { checkBlockSize, damaged, MAX_COLUMNS, overLimit } from '../bytes/limits.js';
import { readingAhead, type Seekable } from '../bytes/bytes.js';
import { decompressLz4Frames } from '../bytes/lz4.js';
import type { SourceOptions } from '../source.js';
import { batchRows, type TypedTable } from '../typed/table.js';
import { utf8 } from '../typed/values.js';
import { arrowColumns } from './from-arrow.js';
import { verifyArrow } from './verify.js';

const CHUNK = 1 << 20;

/** The library gives a codec only the compressed bytes. Their true size is in the eight bytes before them. */
function declaredSize({ buffer, byteOffset }: Uint8Array): number {
  const size = Number(new DataView(buffer).getBigUint64(byteOffset - 8, true));
  checkBlockSize(size, 'The Arrow data');
  return size;
}

function addCodecs(): void {
  const decoders = [
    [CompressionType.LZ4_FRAME, (bytes: Uint8Array) => decompressLz4Frames(bytes, declaredSize(bytes))],
    [CompressionType.ZSTD, (bytes: Uint8Array) => zstd(bytes, new Uint8Array(declaredSize(bytes)))],
  ] as const;
  for (const [type, decode] of decoders) {
    if (!compressionRegistry.get(type)?.decode)
      compressionRegistry.set(type, { ...compressionRegistry.get(type), decode });
  }
}

/** As much of a file handle as the library uses to read the file format. */
function handleOf(whole: Seekable): FileHandle {
  const file = readingAhead(whole, CHUNK);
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

async function* chunksOf(file: Seekable): AsyncIterable<Uint8Array> {
  for (let at = 0; at < file.size; at += CHUNK) yield await file.read(at, at + CHUNK);
}

async function isFileFormat(file: Seekable): Promise<boolean> {
  const hasMagic = async (at: number): Promise<boolean> => utf8(await file.read(at, at + 6)) === 'ARROW1';
  if (!(await hasMagic(0))) return false;
  if (await hasMagic(file.size - 6)) return true;
  throw new Error('it has no footer, so it may have been cut short');
}

async function readerOf(file: Seekable, isFile: boolean): Promise<AsyncRecordBatchStreamReader> {
  const reader = await (isFile ? RecordBatchReader.from(handleOf(file)) : RecordBatchReader.from(chunksOf(file)));
  await reader.open();
  if (!reader.schema) throw new Error('it has no schema');
  return reader;
}

/** Arrow's file or stream format, read a record batch at a time. */
export async function openArrow(file: Seekable, { onNotice }: SourceOptions = {}): Promise<TypedTable> {
  addCodecs();
  const contextFor = (column: string): { file: string; onRoundedTime: () => void } => {
    const message = `${quote(column)} has times finer than a microsecond, which are rounded down.`;
    return { file: file.name, onRoundedTime: () => onNotice?.({ code: 'rounded-time', column, message }) };
  };
  let fields: ReturnType<typeof arrowColumns>;
  let isFile = false;
  let rows = 0;
  try {
    isFile = await isFileFormat(file);
    rows = await verifyArrow(file, isFile);
    const { schema } = await readerOf(file, isFile);
    if (schema.fields.length > MAX_COLUMNS) throw overLimit(file.name, `more than ${MAX_COLUMNS} columns`);
    fields = arrowColumns(schema.fields, contextFor);
  } catch (error) {
    throw damaged(error, file.name, 'Arrow');
  }
  async function* scan(names: readonly string[]): AsyncIterable<Frame> {
    const wanted = new Set(names);
    const chosen = [...fields.entries()].filter(([, { name }]) => wanted.has(name));
    const step = batchRows(fields.length);
    let seen = 0;
    try {
      for await (const batch of await readerOf(file, isFile)) {
        seen += batch.numRows;
        if (!(seen <= rows)) break;
        for (let start = 0; start < batch.numRows; start += step) {
          const count = Math.min(step, batch.numRows - start);
          const data = chosen.map(
            ([at, { name, convert }]) => [name, convert(batch.data.children[at].slice(start, count))] as const,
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
