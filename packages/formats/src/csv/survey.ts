import type { Notice } from '@autopipe/core';
import {
  counted,
  inferColumns,
  inWords,
  isNumericType,
  option,
  phrase,
  quote,
  worded,
  type TextColumn,
  type Verdict,
  type Witness,
} from '@autopipe/core/internal';
import { CR, LF } from '../text/ascii.js';
import type { Cells } from '../text/cells.js';
import { isTyped, textColumns } from '../text/columns.js';
import { Draft } from '../text/draft.js';
import type { Text } from '../text/encoding.js';
import { blankRowsNotice } from '../text/footer.js';
import { unguardFormula } from '../text/formulas.js';
import { findHeader } from '../text/header.js';
import type { CsvOptions, Sharing } from '../text/options.js';
import { putColumn } from './batch.js';
import { parseChunks, type Chunk, type CsvFile } from './chunks.js';
import { readHead } from './dialect.js';
import { checkOneColumn } from './one-column.js';
import type { ChunkColumn, Mode } from './scanner.js';

/** A column once the whole file has been seen. */
export interface SurveyedColumn {
  readonly name: string;
  readonly verdict: Verdict;
  /** How its cells must be read for the verdict; `skip` for an empty column without a name. */
  readonly mode: Mode;
  /** Its cells, if they were kept and were read in a way that suits the verdict. */
  readonly draft?: Draft;
}

export interface Survey {
  readonly file: CsvFile;
  readonly rows: number;
  readonly columns: readonly SurveyedColumn[];
  /** How the data was cut into whole records. */
  readonly chunks: readonly { readonly bytes: number; readonly rows: number }[];
  readonly notices: readonly Notice[];
}

/** The plain numbers that the kernel read in a column. The first of each shape and the extremes speak for them all. */
class PlainNumbers {
  readonly #counts = [0, 0, 0];
  readonly #firsts: (Witness | undefined)[] = [];
  readonly #range = [Infinity, -Infinity];
  readonly #extremes: Witness[] = [];

  get hasAny(): boolean {
    return this.#extremes.length > 0;
  }

  get hasMark(): boolean {
    return this.#counts[1] + this.#counts[2] > 0;
  }

  note({ scanner, firstRow }: Chunk, index: number, { numbers, shapeCounts, shapeRows, range }: ChunkColumn): void {
    if (!numbers) return;
    const witness = (row: number): Witness => ({ text: scanner.cell(row, index), row: firstRow + row + 1 });
    for (let shape = 0; shape < 3; shape++) {
      this.#counts[shape] += shapeCounts[shape];
      if (shapeCounts[shape] > 0) this.#firsts[shape] ??= witness(shapeRows[shape]);
    }
    for (let end = 0; end < 2; end++) {
      if (end === 0 ? range[0] >= this.#range[0] : range[1] <= this.#range[1]) continue;
      this.#range[end] = range[end];
      this.#extremes[end] = witness(numbers.indexOf(range[end]));
    }
  }

  testify({ evidence }: TextColumn): void {
    for (const [shape, first] of this.#firsts.entries())
      if (first) evidence.add(first.text, this.#counts[shape], first.row);
    for (const { text, row } of this.#extremes) evidence.add(text, 0, row);
  }
}

/** A first guess from the first rows. A wrong one costs a second reading of the column, and nothing else. */
function firstMode({ type, field }: TextColumn, cells: Cells, { options, dialect }: CsvFile): Mode {
  const wanted = type ?? field?.type;
  if (wanted ? !isNumericType(wanted) : options.infer === false) return 'text';
  const values = cells.map((cell) => cell.trim()).filter((cell) => /\d/.test(cell) || cell.length > 4);
  const matching = (pattern: RegExp): number => values.filter((cell) => pattern.test(cell)).length;
  const points = matching(/^-?\d+\.\d+(?:e[-+]?\d+)?$/i);
  const commas = matching(/^-?\d+,\d+(?:e[-+]?\d+)?$/i);
  if (2 * (points + commas + matching(/^-?\d{1,15}$/)) < values.length || matching(/^0\d/) > 0) return 'text';
  if (values.length === 0 && cells.some((cell) => cell.trim() !== '')) return 'text';
  return options.decimal ?? (points > commas || (points === commas && dialect.separator !== ';') ? '.' : ',');
}

const separatorWords: Partial<Record<string, string>> = {
  ',': 'commas',
  ';': 'semicolons',
  '\t': 'tabs',
  '|': 'pipes',
};

function describeDialect({ text, dialect: { separator, quote: mark, escape } }: CsvFile): Notice[] {
  const marks = [separator === '' ? 'one column' : `${separatorWords[separator] ?? quote(separator)} between fields`];
  if (mark === "'") marks.push('single quotes around values');
  if (escape) marks.push('a backslash before quotes');
  if (text.encoding === 'UTF-8' && (separator === ',' || separator === '') && marks.length === 1) return [];
  return [{ code: 'dialect', message: `${text.name} is read as ${text.encoding}, with ${inWords(marks)}.` }];
}

/** Adds up what the chunks report about rows that are not as they should be. */
class Flaws {
  #blank = 0;
  #headers = 0;
  readonly #short = { count: 0, row: 0 };
  readonly #quotes = { count: 0, row: 0 };
  readonly #footer: Notice[] = [];

  note({ report, firstRow, notices }: Chunk): void {
    this.#blank += report.blankRows;
    this.#headers += report.repeatedHeaders;
    if (this.#short.count === 0) this.#short.row = firstRow + report.firstShort + 1;
    if (this.#quotes.count === 0) this.#quotes.row = firstRow + report.firstStray + 1;
    this.#short.count += report.shortRows;
    this.#quotes.count += report.strayQuotes;
    this.#footer.push(...notices);
  }

  notices(): Notice[] {
    const short = this.#short;
    const quotes = this.#quotes;
    const fewer = `${counted(short.count, 'row has', 'rows have')} fewer fields than the header, from row ${short.row}. What they lack is missing.`;
    const stray = phrase`${counted(quotes.count, 'field goes', 'fields go')} on after a closing quote, from row ${quotes.row}. If quotes are ordinary characters, pass ${option('quote', 'none')}.`;
    const all = [
      blankRowsNotice(this.#blank),
      {
        code: 'skipped-rows',
        count: this.#headers,
        message: `Skipped ${counted(this.#headers, 'repeat')} of the header.`,
      },
      { code: 'short-rows', count: short.count, message: fewer },
      { code: 'stray-quote', count: quotes.count, ...worded(stray) },
    ];
    return [...all.filter(({ count }) => count !== 0), ...this.#footer];
  }
}

const withoutLineEnd = (line: Uint8Array): Uint8Array =>
  line.subarray(0, line.findLastIndex((byte) => byte !== LF && byte !== CR) + 1);

/** A file's first rows that may be its header, and so have the guards against formulas taken off. */
const UNGUARDED_ROWS = 30;
/** How many rows each column's first mode is guessed from. */
const GUESSED_ROWS = 50;
/** Later rows may be a little shorter than those so far, and spare room costs less than a copy. */
const ROOM_PER_ROW = 1.05;

/** What the start of a file shows: its dialect, its header and its first rows of data. */
async function openCsv(
  text: Text,
  options: CsvOptions,
  chunkBytes: number,
): Promise<{ file: CsvFile; firstRows: readonly Cells[]; notices: Notice[] }> {
  const { dialect, records, offsets, bytes: head, notices: quoteDoubts } = await readHead(text, options);
  const unguardedEnd = (options.skipRows ?? 0) + UNGUARDED_ROWS;
  const restored = records.map((record, at) => (at < unguardedEnd ? record.map(unguardFormula) : record));
  const header = findHeader(restored, options, text.name);
  const { dataRow } = header;
  const columnDoubts = checkOneColumn(records.slice(Math.max(0, dataRow - 1)), dialect, options, text.name);
  const start = offsets[dataRow];
  const mayRepeat = dialect.lenient && header.hasNames && header.names.length > 1;
  const headerLine = mayRepeat ? new Uint8Array(withoutLineEnd(head.subarray(offsets[dataRow - 1], start))) : undefined;
  const file: CsvFile = { text, dialect: { ...dialect, headerLine }, header, start, options, chunkBytes };
  return {
    file,
    firstRows: records.slice(dataRow, dataRow + GUESSED_ROWS),
    notices: [...describeDialect(file), ...columnDoubts, ...quoteDoubts, ...header.notices],
  };
}

/** How many rows to keep room for, if the first `bytes` of a file held `rows`. It is 0 where the size is not known. */
const expectedRows = (rows: number, bytes: number, size?: number): number =>
  size === undefined ? 0 : Math.ceil((ROOM_PER_ROW * rows * Math.max(size, bytes)) / (bytes || 1));

/** Reads a whole file to decide how each column is read. The cells are kept unless there are more than `keptBytes`. */
export async function survey(
  text: Text,
  options: CsvOptions & Sharing,
  keptBytes: number,
  chunkBytes: number,
): Promise<Survey> {
  const { file, firstRows, notices: openingNotices } = await openCsv(text, options, chunkBytes);
  const { dialect, header } = file;
  const planned = textColumns(header.names, options);
  const firstCells = (column: number): Cells => firstRows.map((row) => row[column] ?? '');
  const modes = planned.map((column, at) => firstMode(column, firstCells(at), file));
  const plain = planned.map(() => new PlainNumbers());
  const flaws = new Flaws();
  // The garbage collector does not weigh shared memory, so batches, which come and go, are never put there.
  const isShared = options.isShared && keptBytes === Infinity;
  let drafts = (text.size ?? 0) > keptBytes ? undefined : planned.map(({ name }) => new Draft(name, isShared));
  const chunks: Survey['chunks'][number][] = [];
  let rows = 0;
  let bytes = 0;
  for await (const chunk of parseChunks(file, modes)) {
    const { scanner, report, firstRow } = chunk;
    rows = firstRow + report.rows;
    bytes += scanner.length;
    chunks.push({ bytes: scanner.length, rows: report.rows });
    if (bytes > keptBytes) drafts = undefined;
    const expected = expectedRows(rows, bytes, text.size);
    flaws.note(chunk);
    planned.forEach(({ evidence }, at) => {
      const column = scanner.column(at);
      const hasType = isTyped(planned[at]);
      const onText = (cell: string, count: number, row: number): void =>
        evidence.add(hasType ? unguardFormula(cell) : cell, count, firstRow + row + 1);
      plain[at].note(chunk, at, column);
      if (drafts) putColumn(drafts[at], column, firstRow, expected, onText);
      else if (column.entries > 0) column.texts(onText);
    });
  }
  planned.forEach((column, at) => plain[at].testify(column));
  const { verdicts, notices } = inferColumns(planned, options, { separator: dialect.separator });
  const columns = planned.map(({ name, evidence }, at): SurveyedColumn => {
    const verdict = verdicts[at];
    if (header.unnamed[at] && evidence.isEmpty && options.cleanUp !== false) return { name, verdict, mode: 'skip' };
    const mode = isNumericType(verdict.type) ? (verdict.spelling.decimal ?? '.') : 'text';
    const suits = mode === modes[at] || !plain[at].hasAny || (mode !== 'text' && !plain[at].hasMark);
    return { name, verdict, mode, draft: suits ? drafts?.[at] : undefined };
  });
  return {
    file,
    rows,
    columns,
    chunks,
    notices: [...openingNotices, ...flaws.notices(), ...notices],
  };
}
