import { AutopipeError, type Frame } from '@autopipe/core';
import { suggest } from '@autopipe/core/internal';
import type { Location } from '@autopipe/storage';
import { csvWriter, type CsvWriteOptions } from '../csv/write.js';
import type { Batches, SourceOptions } from '../source.js';
import type { Writer } from '../writer.js';

const outputFormats = ['csv', 'tsv', 'json', 'jsonl', 'parquet', 'arrow', 'arrows', 'xlsx'] as const;
const aliases = new Map([
  ['ndjson', 'jsonl'],
  ['pq', 'parquet'],
  ['feather', 'arrow'],
  ['ipc', 'arrow'],
]);

/** A format that can be written. `arrow` is Arrow's file format (Feather 2), and `arrows` its stream format. */
export type OutputFormat = (typeof outputFormats)[number];

/** How to encode a table. */
export interface EncodeOptions extends CsvWriteOptions, Pick<SourceOptions, 'onNotice' | 'signal'> {
  /** The format to write. */
  readonly format: OutputFormat;
  /** Compresses the bytes with gzip. */
  readonly gzip?: boolean;
}

/** How to write a table. `format` and `gzip` follow the extension when left out. */
export interface WriteTableOptions extends Partial<EncodeOptions> {
  /** Without it, a file that exists is an error with the code `exists`. */
  readonly overwrite?: boolean;
}

/** The format that a path's extension names. Call it early, to refuse an unknown one before any work is done. */
export function outputFormat(path: string): OutputFormat {
  const extension = /\.([^./\\]+)$/.exec(path.toLowerCase().replace(/\.gz$/, ''))?.[1] ?? '';
  const format = outputFormats.find((name) => name === (aliases.get(extension) ?? extension));
  if (format) return format;
  const message = `Cannot write ${path}: its name must end in one of .${outputFormats.join(', .')}, with or without .gz.`;
  throw new AutopipeError('unsupported', message, { file: path });
}

async function* checked(table: Frame | Batches, signal?: AbortSignal): Batches {
  let first: string | undefined;
  for await (const batch of Symbol.asyncIterator in table ? table : [table]) {
    signal?.throwIfAborted();
    const schema = JSON.stringify(
      batch.data.map(([name, column]) => [name, 'size' in column ? column.size : column.type]),
    );
    if (schema !== (first ??= schema)) {
      throw new AutopipeError('type-mismatch', 'Every batch must have the same columns and types as the first.');
    }
    yield batch;
  }
}

/** Each format's code loads on first use. */
export async function writerFor(options: EncodeOptions): Promise<Writer> {
  const { format } = options;
  switch (format) {
    case 'csv':
    case 'tsv':
      return csvWriter({ ...options, separator: options.separator ?? (format === 'tsv' ? '\t' : undefined) });
    case 'json':
      return (await import('../json/write.js')).jsonArrayWriter;
    case 'jsonl':
      return (await import('../json/write.js')).jsonLinesWriter;
    case 'parquet':
      return (await import('../parquet/write.js')).parquetWriter(options);
    case 'arrow':
    case 'arrows':
      return {
        async *encode(batches) {
          yield* (await import('../arrow/write.js')).encodeArrow(batches, format === 'arrow', options);
        },
      };
    case 'xlsx':
      return {
        async *encode(batches) {
          yield* (await import('../xlsx/write.js')).encodeXlsx(batches, options);
        },
      };
    default:
      throw new AutopipeError(
        'unsupported',
        `Cannot write ${String(format)}. ${suggest(String(format), outputFormats)}`,
      );
  }
}

export async function* gzipped(bytes: AsyncIterable<Uint8Array>, options: EncodeOptions): AsyncIterable<Uint8Array> {
  yield* options.gzip ? (await import('../bytes/deflate.js')).gzip(bytes) : bytes;
}

/** A table's bytes in a format, a piece at a time. */
export async function* encodeTable(table: Frame | Batches, options: EncodeOptions): AsyncIterable<Uint8Array> {
  yield* gzipped((await writerFor(options)).encode(checked(table, options.signal)), options);
}

/** The format and compression that a path's extension names, unless they are given. */
export function encodingFor(path: string, options: Partial<EncodeOptions> = {}): EncodeOptions {
  const { format = outputFormat(path), gzip = /\.gz$/i.test(path) } = options;
  return { ...options, format, gzip };
}

/** Writes a table to one file, all or nothing. */
export async function writeTable(
  { store, path }: Location,
  table: Frame | Batches,
  options: WriteTableOptions = {},
): Promise<void> {
  const { overwrite, signal } = options;
  const encoding = encodingFor(path, options);
  if (!overwrite && (await store.stat(path)))
    throw new AutopipeError('exists', `${path} already exists.`, { file: path });
  await store.write(path, encodeTable(table, encoding), { overwrite, signal });
}
