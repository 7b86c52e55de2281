import { Frame, type Column } from '@autopipe/core';
import { yieldToEventLoop } from '@autopipe/core/internal';
import { skipBytes, type Bytes } from '../bytes/bytes.js';
import { checkTextOptions, finishColumn } from '../text/columns.js';
import { Draft } from '../text/draft.js';
import { withText } from '../text/encoding.js';
import { unguardFormula } from '../text/formulas.js';
import { checkSheetOptions } from '../text/header.js';
import type { CsvOptions } from '../text/options.js';
import { changedFile, parseBatch, putColumns, type CsvBatch } from './batch.js';
import { CHUNK_BYTES, parseChunks } from './chunks.js';
import { survey, type Survey } from './survey.js';

/** A longer column takes some milliseconds to finish, which add up to a pause of the event loop. */
const MANY_ROWS = 100_000;

async function surveyBytes(bytes: Bytes, options: CsvOptions, keptBytes: number, chunkBytes: number): Promise<Survey> {
  checkTextOptions(options);
  checkSheetOptions(options);
  const { result, notices } = await withText(bytes, options.encoding, (text) =>
    survey(text, options, keptBytes, chunkBytes),
  );
  for (const notice of [...notices, ...result.notices]) options.onNotice?.(notice);
  return result;
}

/** The whole table. The file is read again for the columns whose cells the survey could not keep. */
async function wholeFrame({ file, rows, columns }: Survey): Promise<Frame> {
  const modes = columns.map(({ mode, draft }) => (draft ? 'skip' : mode));
  const drafts = columns.map(({ name, draft }) => draft ?? new Draft(name));
  if (modes.some((mode) => mode !== 'skip')) {
    let row = 0;
    for await (const { scanner, report } of parseChunks(file, modes)) {
      putColumns(drafts, modes, scanner, row, rows);
      row += report.rows;
    }
    if (row !== rows) throw changedFile(file.text.name);
  }
  const finishing = { onNotice: file.options.onNotice, restore: unguardFormula };
  const data: [string, Column][] = [];
  for (const [at, column] of columns.entries()) {
    if (column.mode === 'skip') continue;
    data.push([column.name, finishColumn({ ...column, draft: drafts[at] }, rows, finishing)]);
    if (rows > MANY_ROWS) await yieldToEventLoop();
  }
  return new Frame(data, rows);
}

/** The file's data again, cut where the survey cut it. */
async function* chunksOf({ file, chunks }: Survey): AsyncIterable<{ bytes: Uint8Array; rows: number }> {
  const pieces = skipBytes(file.text.open(true), file.start)[Symbol.asyncIterator]();
  let piece: Uint8Array = new Uint8Array();
  try {
    for (const chunk of chunks) {
      file.options.signal?.throwIfAborted();
      const bytes = new Uint8Array(chunk.bytes);
      let filled = 0;
      while (filled < bytes.length) {
        if (piece.length === 0) {
          // The last chunk's length may include a line break that the file lacks.
          const next = await pieces.next();
          if (next.done) break;
          piece = next.value;
        }
        const taken = piece.subarray(0, bytes.length - filled);
        bytes.set(taken, filled);
        filled += taken.length;
        piece = piece.subarray(taken.length);
      }
      yield { bytes: bytes.subarray(0, filled), rows: chunk.rows };
    }
  } finally {
    await pieces.return?.();
  }
}

async function* unparsedBatches(found: Survey, batchBytes: number): AsyncIterable<CsvBatch> {
  const { text, dialect } = found.file;
  const columns = found.columns.map(({ name, verdict, mode }) => ({ name, verdict, mode }));
  let batch = { file: text.name, dialect, columns, chunks: [] as Uint8Array[], firstRow: 0, rows: 0 };
  let size = 0;
  for await (const { bytes, rows } of chunksOf(found)) {
    if (rows === 0) continue;
    if (size + bytes.length / 2 > batchBytes && batch.rows > 0) {
      yield batch;
      batch = { ...batch, chunks: [], firstRow: batch.firstRow + batch.rows, rows: 0 };
      size = 0;
    }
    batch.chunks.push(bytes);
    batch.rows += rows;
    // Short rows take more room as columns than as text.
    size += Math.max(bytes.length, 4 * rows * columns.length);
  }
  yield batch;
}

/** A small file as a frame, or a large one as batches that are still to be parsed. It is then read twice. */
export async function* csvBatches(
  bytes: Bytes,
  options: CsvOptions,
  batchBytes: number,
  chunkBytes = CHUNK_BYTES,
): AsyncIterable<Frame | CsvBatch> {
  const found = await surveyBytes(bytes, options, batchBytes, chunkBytes);
  if (found.columns.some(({ draft }) => draft)) yield await wholeFrame(found);
  else yield* unparsedBatches(found, batchBytes);
}

/** Reads CSV in batches of bounded size, with the types that whole columns have. */
export async function* scanCsv(
  bytes: Bytes,
  options: CsvOptions = {},
  sizes = { chunk: CHUNK_BYTES, batch: 8 * CHUNK_BYTES },
): AsyncIterable<Frame> {
  for await (const batch of csvBatches(bytes, options, sizes.batch, sizes.chunk)) {
    yield batch instanceof Frame ? batch : parseBatch(batch, options.onNotice);
  }
}

/** Reads CSV, working out its encoding, dialect, header and types. */
export const readCsv = async (bytes: Bytes, options: CsvOptions = {}): Promise<Frame> =>
  wholeFrame(await surveyBytes(bytes, options, Infinity, CHUNK_BYTES));
