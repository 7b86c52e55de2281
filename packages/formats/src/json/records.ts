import { Buffer } from 'node:buffer';
import { AutopipeError } from '@autopipe/core';
import { quote, yieldToEventLoop } from '@autopipe/core/internal';
import { utf8 } from '#platform';
import { firstBytes } from '../bytes/bytes.js';
import {
  BACKSLASH,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  CR,
  LF,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  SPACE,
} from '../text/ascii.js';
import type { Text } from '../text/encoding.js';
import { limits, pastLimit } from '../text/limits.js';
import type { JsonOptions } from '../text/options.js';
import { parseDocument, plainValue } from './document.js';
import { findTable, layoutNotice, type Cells } from './layouts.js';
import { parseRecord } from './parse.js';

/** One row of a JSON table. */
export interface JsonRecord {
  readonly value: Readonly<Record<string, unknown>>;
  /** The text that it was parsed from, or else its keys in their order. */
  readonly source: string | readonly string[];
}

const AS_LINES = 'If it is a whole table, write it as JSON Lines, with an object for each row.';

function describeStray(text: string): string {
  if (text.startsWith('```')) return `the code fence ${quote(text)}`;
  return /^(?:\/[/*]|#)/.test(text) ? `the comment ${quote(text)}` : quote(text);
}

/** Finds the objects of JSON Lines, or of one array, in pieces of text that may end anywhere. */
class Splitter {
  readonly #file: string;
  #line = 1;
  #afterCr = false;
  /** How deep the present object is, where it began, and what earlier pieces held of it. */
  #depth = 0;
  #firstLine = 1;
  #parts: Uint8Array[] = [];
  #size = 0;
  #inString = false;
  #escaped = false;
  #array: 'none' | 'open' | 'closed' = 'none';
  #records = 0;

  constructor(file: string) {
    this.#file = file;
  }

  split(piece: Buffer): JsonRecord[] {
    const records: JsonRecord[] = [];
    for (let at = 0; at < piece.length;) {
      if (this.#depth === 0 && piece[at] !== OPEN_OBJECT) {
        this.#between(piece, at++);
        continue;
      }
      if (this.#depth === 0) {
        this.#firstLine = this.#line;
        this.#afterCr = false;
      }
      const end = this.#objectEnd(piece, at);
      this.#size += end - at;
      if (this.#size > limits.recordBytes) {
        throw pastLimit(
          this.#file,
          `has a record longer than the limit of 64 MB, from line ${this.#firstLine}. ${AS_LINES}`,
        );
      }
      if (this.#depth > 0) this.#parts.push(piece.subarray(at));
      else if (this.#parts.length === 0) records.push(this.#parse(piece.toString('utf8', at, end)));
      else records.push(this.#parse(Buffer.concat([...this.#parts.splice(0), piece.subarray(at, end)]).toString()));
      at = end;
    }
    return records;
  }

  get isArray(): boolean {
    return this.#array !== 'none';
  }

  end(): void {
    if (this.#depth > 0) this.#fail(this.#firstLine, 'starts a record that is never closed. The file may be cut short');
    if (this.#array === 'open') this.#fail(this.#line, 'ends without closing the array. The file may be cut short');
  }

  #between(piece: Buffer, at: number): void {
    const byte = piece[at];
    if (byte === CR || (byte === LF && !this.#afterCr)) this.#line++;
    this.#afterCr = byte === CR;
    if (byte <= SPACE || (byte === COMMA && this.#records > 0)) return;
    if (byte === OPEN_ARRAY && this.#array === 'none' && this.#records === 0) this.#array = 'open';
    else if (byte === CLOSE_ARRAY && this.#array === 'open') this.#array = 'closed';
    else {
      const [found] = piece.toString('utf8', at, at + 200).split(/[\r\n]/);
      this.#fail(
        this.#line,
        `has ${describeStray(found)} where a JSON object should start. Each row must be one object`,
      );
    }
  }

  /** Where the present object ends, or the piece does. A line break in a string ends it too, and is left to the parser. */
  #objectEnd(piece: Buffer, at: number): number {
    let depth = this.#depth;
    let inString = this.#inString;
    if (this.#escaped) at++;
    while (at < piece.length) {
      const byte = piece[at++];
      if (byte === QUOTE) inString = !inString;
      else if (inString) {
        if (byte === BACKSLASH) at++;
        else if (byte === LF) {
          depth = 0;
          break;
        }
      } else if (byte === OPEN_OBJECT) depth++;
      else if (byte === LF) this.#line++;
      else if (byte === CLOSE_OBJECT && --depth === 0) break;
    }
    this.#depth = depth;
    this.#inString = inString;
    this.#escaped = at > piece.length;
    return Math.min(at, piece.length);
  }

  #parse(text: string): JsonRecord {
    this.#size = 0;
    this.#records++;
    try {
      return { value: parseRecord(text) as JsonRecord['value'], source: text };
    } catch (error) {
      const { code, message } = error as AutopipeError;
      throw new AutopipeError(code, `Line ${this.#firstLine} of ${this.#file}: ${message}`, {
        file: this.#file,
        row: this.#records,
      });
    }
  }

  #fail(line: number, problem: string): never {
    throw new AutopipeError('bad-json', `Line ${line} of ${this.#file} ${problem}.`, {
      file: this.#file,
      row: this.#records + 1,
    });
  }
}

/** Few enough records that they die young, which the garbage collector handles cheaply. */
const STEP = 65_536;

/** As many rows of a document as are handed on at once. */
const DOCUMENT_STEP = 1024;

const recordOf = (cells: Cells): JsonRecord => ({
  value: Object.fromEntries(cells.map(([name, value]) => [name, plainValue(value)])),
  source: cells.map(([name]) => name),
});

/** The rows of a file that is one document, if it holds a table. */
function* documentRows(source: string, file: string, options: JsonOptions): Generator<JsonRecord[], boolean> {
  const found = findTable(parseDocument(source), options.fields);
  if (!found) return false;
  options.onNotice?.(layoutNotice(found, file));
  for (let at = 0; at < found.rows.length; at += DOCUMENT_STEP)
    yield found.rows.slice(at, at + DOCUMENT_STEP).map(recordOf);
  return true;
}

async function* listsOf(text: Text, options: JsonOptions): AsyncIterable<JsonRecord[]> {
  const file = text.name;
  const bytes = await firstBytes(text.open(), limits.recordBytes + 1);
  if (bytes.length > limits.recordBytes)
    throw pastLimit(file, `is a list of lists longer than the limit of 64 MB. ${AS_LINES}`);
  try {
    if (yield* documentRows(utf8(bytes), file, options)) return;
  } catch (error) {
    throw error instanceof AutopipeError ? new AutopipeError(error.code, `${file}: ${error.message}`, { file }) : error;
  }
  throw new AutopipeError(
    'bad-json',
    `${file} mixes lists with other values. Each row must be one object or one list.`,
    { file },
  );
}

/** The rows of JSON Lines, of an array or of a document in any other layout, some at a time. */
export async function* recordsOf(text: Text, options: JsonOptions): AsyncIterable<JsonRecord[]> {
  if (/^\s*\[\s*\[/.test(utf8((await firstBytes(text.open(), STEP)).subarray(0, STEP)))) {
    yield* listsOf(text, options);
    return;
  }
  const splitter = new Splitter(text.name);
  // The first record waits, since it may prove to be the whole document.
  let isLines = options.format === 'jsonl' || /\.(jsonl|ndjson)(\.\w+)?$/i.test(text.name);
  let held: JsonRecord[] = [];
  for await (const piece of text.open()) {
    await yieldToEventLoop();
    options.signal?.throwIfAborted();
    const bytes = Buffer.from(piece.buffer, piece.byteOffset, piece.length);
    for (let at = 0; at < bytes.length; at += STEP) {
      held = held.concat(splitter.split(bytes.subarray(at, at + STEP)));
      isLines ||= splitter.isArray || held.length > 1;
      if (isLines) yield held.splice(0);
    }
  }
  splitter.end();
  if (held.length === 0 || (yield* documentRows(held[0].source as string, text.name, options))) return;
  if (!options.fields && Object.values(held[0].value).some((value) => typeof value === 'object' && value !== null)) {
    const message = `${text.name} is read as one row, because no table was found in it. For a table, write an object for each row, or lists of one length.`;
    options.onNotice?.({ code: 'layout-guess', message });
  }
  yield held;
}
