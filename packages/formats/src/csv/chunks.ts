import { AutopipeError, type Notice } from '@autopipe/core';
import { counted, option, phrase, quote, yieldToEventLoop } from '@autopipe/core/internal';
import { threadCount } from '@autopipe/core/threads';
import { skipBytes } from '../bytes/bytes.js';
import { QUOTE } from '../text/ascii.js';
import { isBlank } from '../text/cells.js';
import type { Text } from '../text/encoding.js';
import { findFooter, FOOTER_REACH } from '../text/footer.js';
import type { Header } from '../text/header.js';
import { limits, pastLimit } from '../text/limits.js';
import type { CsvOptions } from '../text/options.js';
import { ChunkQueue } from './queue.js';
import type { Dialect, Mode, Report, Scanner } from './scanner.js';
import { parseCsvChunks } from './task.js';

/** A CSV file whose dialect and header are known. */
export interface CsvFile {
  readonly text: Text;
  readonly dialect: Dialect;
  readonly header: Header;
  /** The offset of the first row of data. */
  readonly start: number;
  readonly options: CsvOptions;
  /** About how many bytes are parsed at once. */
  readonly chunkBytes: number;
}

/** Some parsed rows. The scanner holds them until the next chunk is asked for. */
export interface Chunk {
  readonly scanner: Scanner;
  readonly report: Report;
  /** How many rows came before. */
  readonly firstRow: number;
  /** For the last chunk, the warning about a footer. */
  readonly notices: readonly Notice[];
}

export const CHUNK_BYTES = 2 ** 20;
/** A smaller file is parsed before a worker would be of use. */
const CHUNKS_FOR_THREADS = 32;
/** This thread reads the file and gathers the columns, and cannot keep more workers busy. */
const MOST_WORKERS = 3;

/** How much of a file's end is searched for a footer, and is held back from each chunk in case it is the last. */
const FOOTER = { fewestRows: 5, mostCells: 20_000, chunkShare: 1 / 32, rowBytes: 1024 };
/** How much of a row a message may quote. */
const QUOTED_BYTES = 200;

/** Cuts the footer, and the blank rows before it, off the last chunk. */
function dropFooter(scanner: Scanner, { header, options, text }: CsvFile, isOnlyChunk: boolean): Notice[] {
  scanner.endLine();
  const { rows, fault } = scanner.split();
  if (fault) return [];
  const columns = header.names.length;
  const searched = Math.max(FOOTER.fewestRows, Math.min(FOOTER_REACH, Math.ceil(FOOTER.mostCells / columns)));
  // Each row that is to be skipped may have a blank one beside it.
  const reach = searched + 2 * (options.skipFooter ?? 0);
  const first = Math.max(0, rows - reach);
  const records = Array.from({ length: rows - first }, (_, at) => scanner.record(first + at, columns + 1));
  const footer = findFooter(records, header, options);
  let { end } = footer;
  if (end === 0 && options.skipFooter && !(isOnlyChunk && first === 0)) {
    throw pastLimit(text.name, 'has a footer that is too long to skip. Cut it off the file.');
  }
  // A row of gaps starts with `""`, and stays.
  const isGaps = (at: number): boolean =>
    scanner.text(scanner.rowStart(first + at), scanner.rowStart(first + at + 1)).trim().length === columns + 1 &&
    scanner.input()[scanner.rowStart(first + at)] === QUOTE;
  while (options.cleanUp !== false && end > 0 && isBlank(records[end - 1]) && !isGaps(end - 1)) end--;
  scanner.length = scanner.rowStart(first + end);
  return footer.notices;
}

/**
 * Fills the queue's scanners with whole records, and yields the notices of each as it is full. The last holds enough of
 * the file's end to find a footer in.
 */
async function* fillScanners(file: CsvFile, queue: ChunkQueue): AsyncIterable<Notice[]> {
  const { text, start, options, chunkBytes } = file;
  const held = Math.ceil(chunkBytes * FOOTER.chunkShare) + FOOTER.rowBytes * (options.skipFooter ?? 0);
  let scanner = queue.emptyScanner();
  let wanted = chunkBytes + held;
  let isFirst = true;
  for await (let piece of skipBytes(text.open(true), start)) {
    options.signal?.throwIfAborted();
    while (piece.length > 0) {
      const room = wanted - scanner.length;
      scanner.append(piece.subarray(0, room));
      piece = piece.subarray(room);
      if (scanner.length < wanted) break;
      const end = scanner.lastRecordEnd(scanner.length - held);
      if (end === 0) {
        if (wanted - held >= limits.recordBytes) {
          const row = quote(scanner.text(0, QUOTED_BYTES));
          throw pastLimit(
            text.name,
            phrase`has a row longer than the limit of 64 MB, or a quote that is never closed, from ${row}. If quotes are ordinary characters there, pass ${option('quote', 'none')}.`,
          );
        }
        wanted = Math.min(2 * (wanted - held), limits.recordBytes) + held;
        continue;
      }
      const next = queue.emptyScanner();
      next.append(scanner.input(end));
      scanner.length = end;
      scanner = next;
      wanted = Math.max(chunkBytes, next.length) + held;
      isFirst = false;
      yield [];
    }
  }
  yield dropFooter(scanner, file, isFirst);
}

function faultIn(
  { text, header, dialect }: CsvFile,
  scanner: Scanner,
  report: Report,
  firstRow: number,
): AutopipeError {
  const file = text.name;
  const row = firstRow + report.rows + 1;
  const [line] = scanner.text(report.faultAt, report.faultAt + QUOTED_BYTES).split(/[\r\n]/);
  const quoteFault = report.fault === 'unclosed-quote' ? 'is never closed' : 'runs on into later rows';
  const problem =
    report.fault === 'long-row'
      ? phrase`has more values than the table's ${counted(header.names.length, 'column')}: ${quote(line)}. Put quotes around a value that holds ${quote(dialect.separator)}, or pass ${option('separator')}, ${option('skipRows')} or ${option('skipFooter')}.`
      : phrase`opens a quote that ${quoteFault}: ${quote(line)}. Mend it, or pass ${option('quote', 'none')} if quotes are ordinary characters, or ${option('escape', '\\')} if they are escaped so.`;
  return new AutopipeError('bad-csv', phrase`Row ${row} of ${file} ${problem}`, { file, row });
}

/** Parses a file's data from start to end. Workers help with a large file's chunks, which still arrive in order. */
export async function* parseChunks(file: CsvFile, modes: readonly Mode[]): AsyncIterable<Chunk> {
  const { text, dialect, header, options, chunkBytes } = file;
  const isSmall = (text.size ?? Infinity) < CHUNKS_FOR_THREADS * chunkBytes;
  const workers = isSmall ? 0 : Math.min(threadCount(parseCsvChunks, options.threads) - 1, MOST_WORKERS);
  const queue = new ChunkQueue({ dialect, modes, needed: header.unnamed.lastIndexOf(false) + 1 }, workers);
  const waitingNotices: Notice[][] = [];
  let firstRow = 0;
  let chunks = 0;

  async function* drain(left: number): AsyncIterable<Chunk> {
    while (queue.waiting > left) {
      const { scanner, report } = await queue.collect();
      if (!report) throw pastLimit(text.name, `has far fewer values in its rows than its ${modes.length} columns.`);
      if (report.fault) throw faultIn(file, scanner, report, firstRow);
      yield { scanner, report, firstRow, notices: waitingNotices.shift() ?? [] };
      firstRow += report.rows;
      await yieldToEventLoop();
    }
  }

  try {
    for await (const notices of fillScanners(file, queue)) {
      // Where the size is not known, workers start only once the file has proved large.
      if (text.size !== undefined || ++chunks >= CHUNKS_FOR_THREADS) queue.startWorkers();
      queue.offer();
      waitingNotices.push(notices);
      yield* drain(queue.depth);
    }
    yield* drain(0);
  } finally {
    await queue.close();
  }
}
