import { bytesIn, copyBytes, utf8 } from '#platform';
import { compiled, exportsOf, growTo, PAGE } from '../bytes/webassembly.js';
import { plain, shared } from '../generated/csv.js';
import { COMMA, CR, LF, POINT } from '../text/ascii.js';
import type { Kernel, SharedScanner } from './task.js';

/** How a file marks its fields. Each mark is one ASCII character, or `''` where the file has none. */
export interface Dialect {
  readonly separator: string;
  readonly quote: string;
  readonly escape: string;
  /** Whether padding may surround a quoted field, and blank rows are skipped. */
  readonly lenient: boolean;
  /** The header's line. A row that repeats it is skipped. */
  readonly headerLine?: Uint8Array;
}

/** How a column is read: not at all, as text, or as plain numbers with this decimal mark and the rest as text. */
export type Mode = 'skip' | 'text' | '.' | ',';

/** What splitting a chunk found. Rows count from 0 within the chunk. */
export interface Report {
  readonly fault?: 'unclosed-quote' | 'runaway-quote' | 'long-row';
  readonly rows: number;
  readonly faultAt: number;
  readonly blankRows: number;
  readonly shortRows: number;
  readonly firstShort: number;
  readonly strayQuotes: number;
  readonly firstStray: number;
  readonly repeatedHeaders: number;
}

/** One column of a chunk. The arrays are the scanner's own memory, and last only until its next chunk. */
export interface ChunkColumn {
  /** NaN where a row holds no plain number. */
  readonly numbers?: Float64Array;
  /** For whole numbers, those like 1.234, and other decimals: how many there are, and the first row with one. */
  readonly shapeCounts: Int32Array;
  readonly shapeRows: Int32Array;
  /** The least and the greatest number. */
  readonly range: Float64Array;
  /** For each row, its text's place in `texts` plus one, or 0 if it has none. */
  readonly codes?: Int32Array;
  readonly entries: number;
  texts(visit: (text: string, count: number, firstRow: number) => void): void;
}

// The kernel's memory: its report and tables, the input, then what is worked out from the input.
const REPORT = 64;
const EXACT_POWERS = 256;
const WIDE_POWERS = 512;
const HEADER = 3000;
const INPUT = 4096;
const HEADER_ROOM = 1000;
const Word = { numbers: 1, codes: 2, entries: 3, entryCount: 4, text: 5, shapes: 8, range: 14, size: 20 } as const;
const Entry = { count: 4, firstRow: 5, utf16Length: 6, size: 8 } as const;
const faults = [undefined, 'unclosed-quote', 'runaway-quote', 'long-row'] as const;
const NEEDS_MEMORY = 4;
/** Bytes that UTF-8 never holds stand for the marks that a file lacks. */
const NO_QUOTE = 0xff;
const NO_SEPARATOR = 0xfe;
/** The kernel reads whole vectors, and so a little past the input. */
const MARGIN = 64;
/** Addresses stay below 2^31, so that they are positive as JavaScript sees them. */
const MOST_BYTES = 2 ** 31 - PAGE;
/** A chunk with more cells than this has rows that are far shorter than its header. */
const MOST_CELLS = 2 ** 27;
/** A column's mode as the kernel knows it: the others are their decimal mark's byte. */
const modeWords = { skip: 0, text: 1, '.': POINT, ',': COMMA } as const;

/** How many arguments the kernel's `parse` takes. */
export const LAYOUT_WORDS = 9;

let powers: Uint8Array | undefined;

/** The tables of assembly/csv/numbers.ts, at their places in memory. */
function powersOfTen(): Uint8Array {
  const buffer = new ArrayBuffer(HEADER);
  const exact = new Float64Array(buffer, EXACT_POWERS);
  const wide = new BigUint64Array(buffer, WIDE_POWERS);
  for (let exponent = 0, power = 1; exponent <= 22; exponent++, power *= 10) exact[exponent] = power;
  for (let exponent = -64; exponent <= 64; exponent++) {
    const five = 5n ** BigInt(Math.abs(exponent));
    const scaled = exponent < 0 ? (1n << 300n) / five : five << 128n;
    const top = scaled >> BigInt(scaled.toString(2).length - 128);
    wide[2 * (exponent + 64)] = top;
    wide[2 * (exponent + 64) + 1] = top >> 64n;
  }
  return new Uint8Array(buffer);
}

const aligned = (at: number): number => Math.ceil(at / 16) * 16;
const byteOf = (mark: string, absent: number): number => (mark === '' ? absent : mark.charCodeAt(0));

/** The CSV kernel with a memory of its own, which holds one chunk at a time. */
export class Scanner {
  /** How many bytes of input it holds. */
  length = 0;
  readonly #module: WebAssembly.Module;
  readonly #memory: WebAssembly.Memory;
  readonly #kernel: Kernel;
  #dialect: number[] = [];
  #bytes: Uint8Array;
  #words: Int32Array;
  #rows = 0;
  #table = 0;
  #free = 0;

  /** Only a scanner whose memory `isShared` can parse on a worker thread. */
  constructor(isShared = false) {
    this.#module = compiled(isShared ? shared : plain);
    this.#memory = new WebAssembly.Memory({ initial: 1, ...(isShared && { maximum: 65_536, shared: true }) });
    this.#kernel = exportsOf(this.#module, this.#memory) as Kernel;
    this.#bytes = bytesIn(this.#memory.buffer);
    this.#words = new Int32Array(this.#memory.buffer);
    this.#bytes.set((powers ??= powersOfTen()));
    this.#bytes[INPUT - 1] = LF;
  }

  get shared(): SharedScanner {
    return { module: this.#module, memory: this.#memory, dialect: this.#dialect };
  }

  use({ separator, quote, escape, lenient, headerLine = new Uint8Array() }: Dialect): this {
    this.#words[HEADER / 4] = headerLine.length;
    this.#bytes.set(headerLine.subarray(0, HEADER_ROOM), HEADER + 4);
    const quoteByte = byteOf(quote, NO_QUOTE);
    this.#dialect = [byteOf(separator, NO_SEPARATOR), quoteByte, byteOf(escape, quoteByte), Number(lenient)];
    this.#kernel.setDialect(...this.#dialect);
    return this;
  }

  append(bytes: Uint8Array): void {
    this.#reserve(INPUT + this.length + bytes.length + MARGIN);
    copyBytes(bytes, this.#bytes, INPUT + this.length);
    this.length += bytes.length;
  }

  input(start = 0, end = this.length): Uint8Array {
    return this.#bytes.subarray(INPUT + start, INPUT + end);
  }

  text(start: number, end: number): string {
    return utf8(this.input(start, Math.min(end, this.length)));
  }

  /** Adds the line break that a file's last record may lack. */
  endLine(): void {
    const last = this.#bytes[INPUT + this.length - 1];
    if (last !== LF && last !== CR) this.append(Uint8Array.of(LF));
  }

  /** Where the last whole record before `end` ends, or 0. */
  lastRecordEnd(end: number): number {
    const input = this.input(0, Math.max(0, end));
    // Up to the first quote, every line feed ends a record.
    const from = input.lastIndexOf(LF, input.indexOf(this.#dialect[1])) + 1;
    return this.#kernel.lastRecordEnd(INPUT + from, INPUT + input.length) - INPUT;
  }

  /** Splits the input, which must end in a line break, and keeps every record. */
  split(): Report {
    const [start, end, bounds, rows] = this.#layOut(0);
    this.#kernel.split(start, end, bounds, rows, 0, 0);
    return this.#report();
  }

  /** Reads the input's columns. Returns nothing if they do not fit in WebAssembly's memory. */
  parse(modes: readonly Mode[], needed: number): Report | undefined {
    this.startParsing(this.layOutColumns(modes, needed));
    return this.finishParsing(modes, needed);
  }

  /** The first of the three steps of `parse`. It gives the arguments of the kernel's own, which any thread may run. */
  layOutColumns(modes: readonly Mode[], needed: number): number[] {
    const places = this.#layOut(modes.length);
    modes.forEach((mode, at) => (this.#words[this.#table / 4 + Word.size * at] = modeWords[mode]));
    return [...places, modes.length, needed, this.#table, aligned(this.#free + this.length), this.#bytes.length];
  }

  startParsing(layout: Iterable<number>): void {
    this.#kernel.parse(...layout);
  }

  /** The kernel's report. If it ran out of memory, it is first run again with more. */
  finishParsing(modes: readonly Mode[], needed: number): Report | undefined {
    const report = this.#report();
    if (this.#words[REPORT / 4] !== NEEDS_MEMORY) return report;
    if (this.#bytes.length >= MOST_BYTES || report.rows * modes.length > MOST_CELLS) return undefined;
    this.#reserve(Math.min(2 * this.#bytes.length, MOST_BYTES));
    return this.parse(modes, needed);
  }

  /** Where a row of the last split starts in the input. The row after the last starts at its end. */
  rowStart(row: number): number {
    return this.#words[this.#words[this.#rows / 4 + row] / 4] + 1 - INPUT;
  }

  cell(row: number, column: number): string {
    const bound = this.#words[this.#rows / 4 + row] / 4 + column;
    const end = this.#kernel.copyText(this.#words[bound] + 1, this.#words[bound + 1], this.#free);
    return utf8(this.#bytes.subarray(this.#free, end));
  }

  /** The first `most` cells of a row of the last split. */
  record(row: number, most = Infinity): string[] {
    const fields = (this.#words[this.#rows / 4 + row + 1] - this.#words[this.#rows / 4 + row]) / 4 - 1;
    return Array.from({ length: Math.min(fields, most) }, (_, column) => this.cell(row, column));
  }

  column(index: number): ChunkColumn {
    const words = this.#words;
    const { buffer } = this.#memory;
    const at = this.#table / 4 + Word.size * index;
    const rows = words[REPORT / 4 + 1];
    const entries = words[at + Word.entryCount];
    return {
      numbers: words[at] > modeWords.text ? new Float64Array(buffer, words[at + Word.numbers], rows) : undefined,
      shapeCounts: words.subarray(at + Word.shapes, at + Word.shapes + 3),
      shapeRows: words.subarray(at + Word.shapes + 3, at + Word.shapes + 6),
      range: new Float64Array(buffer, 4 * (at + Word.range), 2),
      codes: entries > 0 ? new Int32Array(buffer, words[at + Word.codes], rows) : undefined,
      entries,
      texts: (visit) => {
        const all = utf8(this.#bytes.subarray(words[at + Word.text], words[at + Word.text + 1]));
        const first = words[at + Word.entries] / 4;
        for (let entry = first, start = 0; entry < first + entries * Entry.size; entry += Entry.size) {
          const end = start + words[entry + Entry.utf16Length];
          visit(all.slice(start, end), words[entry + Entry.count], words[entry + Entry.firstRow]);
          start = end;
        }
      },
    };
  }

  #report(): Report {
    const [status, rows, faultAt, blankRows, shortRows, firstShort, strayQuotes, firstStray, repeatedHeaders] =
      this.#words.subarray(REPORT / 4);
    const counts = { rows, blankRows, shortRows, firstShort, strayQuotes, firstStray, repeatedHeaders };
    return { fault: faults[status], faultAt: faultAt - INPUT, ...counts };
  }

  /** Leaves room for the worst case, a row for every byte. Pages that are never touched cost no memory. */
  #layOut(columns: number): [start: number, end: number, bounds: number, rows: number] {
    const end = INPUT + this.length;
    this.#table = aligned(end + MARGIN);
    const bounds = this.#table + 4 * Word.size * columns;
    this.#rows = aligned(bounds + 8 * this.length + 4 * MARGIN);
    // After the rows comes room for one cell's text.
    this.#free = aligned(this.#rows + 4 * this.length + MARGIN);
    this.#reserve(this.#free + 5 * this.length + PAGE);
    this.#bytes.fill(0, end, end + MARGIN);
    return [INPUT, end, bounds, this.#rows];
  }

  #reserve(size: number): void {
    if (size <= this.#bytes.length) return;
    growTo(this.#memory, size, MOST_BYTES);
    this.#bytes = bytesIn(this.#memory.buffer);
    this.#words = new Int32Array(this.#memory.buffer);
  }
}
