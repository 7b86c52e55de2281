import { Frame, type Column } from '@autopipe/core';
import { runHere, runOnThreads, threadCount } from '@autopipe/core/threads';
import { parquetMetadata, type FileMetaData } from 'hyparquet';
import { utf8 } from '#platform';
import { viewOf, type Seekable } from '../bytes/bytes.js';
import { damaged, unsupported } from '../bytes/limits.js';
import type { SourceOptions } from '../source.js';
import type { TypedTable } from '../typed/table.js';
import { decodeParquetColumn, type ColumnJob, type DecodedColumn, type StoredChunk } from './column-task.js';
import { chunkRange } from './pages.js';
import { tableOf } from './table.js';

/** Most footers fit in this, and so take one request. */
const FOOTER_GUESS = 1 << 16;
/** Fewer values are decoded before a worker would have started, and a shorter column before it had been sent. */
const VALUES_FOR_WORKERS = 2 ** 22;
const ROWS_FOR_WORKERS = 2 ** 16;
/** This thread reads the file, and cannot keep more workers busy. */
const MOST_WORKERS = 3;

async function readFooter(file: Seekable): Promise<FileMetaData> {
  let tail = await file.read(Math.max(0, file.size - FOOTER_GUESS), file.size);
  const magic = utf8(tail.subarray(-4));
  if (magic === 'PARE') throw unsupported(file.name, 'Parquet encryption');
  if (magic !== 'PAR1' || tail.length < 12) throw new Error('it has no footer, so it may have been cut short');
  const length = viewOf(tail).getUint32(tail.length - 8, true) + 8;
  if (length > file.size) throw new Error('its footer is longer than the file');
  if (length > tail.length) tail = await file.read(file.size - length, file.size);
  return parquetMetadata(new Uint8Array(tail.subarray(-length)).buffer, { geoparquet: false });
}

/** What a thread needs to decode one column of a file whose columns are all flat. */
async function columnJob(file: Seekable, footer: FileMetaData, index: number): Promise<ColumnJob> {
  const groups = footer.row_groups
    .filter((group) => group.num_rows > 0n)
    .map((group) => ({ ...group, columns: [group.columns[index]] }));
  const ranges = groups.flatMap(({ columns }) =>
    columns[0]?.meta_data ? chunkRange(columns[0].meta_data, file.size) : [],
  );
  const { name, size, localPath } = file;
  const chunks: StoredChunk[] = [];
  for (const range of ranges) {
    // A copy, since a store may hand out the bytes that it keeps, and these are given away.
    const bytes = localPath === undefined ? new Uint8Array(await file.read(range.start, range.end)) : undefined;
    chunks.push({ ...range, bytes });
  }
  const schema = [{ ...footer.schema[0], num_children: 1 }, footer.schema[index + 1]];
  return { file: { name, size, localPath }, footer: { ...footer, schema, row_groups: groups }, chunks };
}

/** Each thread, this one too, takes the next column that is left. */
async function decodeOnThreads(
  file: Seekable,
  footer: FileMetaData,
  workers: number,
  options: SourceOptions,
): Promise<Column[]> {
  const { signal, onNotice } = options;
  const decoded = new Array<DecodedColumn | undefined>(footer.schema.length - 1);
  let next = 0;
  const work = async (run: typeof runHere): Promise<void> => {
    try {
      while (next < decoded.length) {
        const index = next++;
        [decoded[index]] = await run(decodeParquetColumn, [await columnJob(file, footer, index)], { signal });
      }
    } catch (error) {
      next = decoded.length;
      throw damaged(error, file.name, 'Parquet');
    }
  };
  const onWorker = async (): Promise<void> => {
    await runOnThreads(decodeParquetColumn, [undefined], { signal });
    await work(runOnThreads);
  };
  await Promise.all([...Array.from({ length: workers }, onWorker), work(runHere)]);
  for (const notice of decoded.flatMap((one) => one?.notices ?? [])) onNotice?.(notice);
  return decoded.map((one) => one?.column as Column);
}

function onThreads(table: TypedTable, file: Seekable, footer: FileMetaData, options: SourceOptions): TypedTable {
  const { fields, rows = 0 } = table;
  const isFlat = footer.schema
    .slice(1)
    .every((element) => !element.num_children && element.repetition_type !== 'REPEATED');
  const isLarge = rows >= ROWS_FOR_WORKERS && rows * fields.length >= VALUES_FOR_WORKERS;
  if (!isFlat || !isLarge || footer.schema.length !== fields.length + 1) return table;
  const workers = Math.min(MOST_WORKERS, fields.length - 1, threadCount(decodeParquetColumn, options.threads) - 1);
  return {
    ...table,
    async *scan(names, isHeld) {
      if (!isHeld || workers === 0 || names.length < fields.length) yield* table.scan(names, isHeld);
      else {
        const columns = await decodeOnThreads(file, footer, workers, options);
        yield new Frame(
          fields.map(({ name }, at) => [name, columns[at]]),
          rows,
        );
      }
    },
  };
}

/** Reads the footer; the rest is read page by page as the table is scanned. */
export async function openParquet(file: Seekable, options: SourceOptions = {}): Promise<TypedTable> {
  try {
    const footer = await readFooter(file);
    return onThreads(tableOf(file, footer, options), file, footer, options);
  } catch (error) {
    throw damaged(error, file.name, 'Parquet');
  }
}
