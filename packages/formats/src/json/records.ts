import { Buffer } from 'node:buffer';
import { AutopipeError } from '@autopipe/core';
import { quote } from '@autopipe/core/internal';
import type { Text } from '../text/encoding.js';
import { limits, pastLimit } from '../text/limits.js';
import { parseRecord } from './parse.js';

/** One object of a JSON table, with the text that it was parsed from. */
export interface JsonRecord {
  readonly value: Readonly<Record<string, unknown>>;
  readonly text: string;
}

const LF = 10;
const CR = 13;
const QUOTE = 34;
const COMMA = 44;
const OPEN_ARRAY = 91;
const BACKSLASH = 92;
const CLOSE_ARRAY = 93;
const OPEN = 123;
const CLOSE = 125;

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
      if (this.#depth === 0 && piece[at] !== OPEN) {
        this.#between(piece, at++);
        continue;
      }
      if (this.#depth === 0) {
        this.#firstLine = this.#line;
        this.#afterCr = false;
      }
      const end = this.#objectEnd(piece, at);
      if ((this.#size += end - at) > limits.recordBytes) {
        throw pastLimit(this.#file, `has a record longer than the limit of 64 MB, from line ${this.#firstLine}.`);
      }
      if (this.#depth > 0) this.#parts.push(piece.subarray(at));
      else if (this.#parts.length === 0) records.push(this.#parse(piece.toString('utf8', at, end)));
      else records.push(this.#parse(Buffer.concat([...this.#parts.splice(0), piece.subarray(at, end)]).toString()));
      at = end;
    }
    return records;
  }

  end(): void {
    if (this.#depth > 0) this.#fail(this.#firstLine, 'starts a record that is never closed. The file may be cut short');
    if (this.#array === 'open') this.#fail(this.#line, 'ends without closing the array. The file may be cut short');
  }

  #between(piece: Buffer, at: number): void {
    const byte = piece[at];
    if (byte === CR || (byte === LF && !this.#afterCr)) this.#line++;
    this.#afterCr = byte === CR;
    if (byte <= 32 || (byte === COMMA && this.#records > 0)) return;
    if (byte === OPEN_ARRAY && this.#array === 'none' && this.#records === 0) this.#array = 'open';
    else if (byte === CLOSE_ARRAY && this.#array === 'open') this.#array = 'closed';
    else {
      const [found] = piece.toString('utf8', at, at + 200).split(/[\r\n]/);
      const kind = found.startsWith('```') ? 'the code fence ' : /^(?:\/[/*]|#)/.test(found) ? 'the comment ' : '';
      this.#fail(
        this.#line,
        `has ${kind}${quote(found)} where a JSON object should start. Each row must be one object`,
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
      } else if (byte === OPEN) depth++;
      else if (byte === LF) this.#line++;
      else if (byte === CLOSE && --depth === 0) break;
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
      return { value: parseRecord(text) as JsonRecord['value'], text };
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

/** The records of JSON Lines or of a JSON array, some at a time. */
export async function* recordsOf(text: Text, signal?: AbortSignal): AsyncIterable<JsonRecord[]> {
  const splitter = new Splitter(text.name);
  for await (const piece of text.open()) {
    signal?.throwIfAborted();
    const bytes = Buffer.from(piece.buffer, piece.byteOffset, piece.length);
    for (let at = 0; at < bytes.length; at += STEP) yield splitter.split(bytes.subarray(at, at + STEP));
  }
  splitter.end();
}
