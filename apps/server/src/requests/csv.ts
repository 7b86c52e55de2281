import { setImmediate as otherWork } from 'node:timers/promises';
import type { Frame, Model, StringColumn } from '@autopipe/sdk';
import { AutopipeError, readTable } from '@autopipe/sdk/internal';
import { isValid } from '@autopipe/sdk/internal/serving';
import { namer, type Rows } from './rows.js';

const PIECE = 128 * 1024;
const QUOTE = 34;
const NEWLINE = 10;

/** The reader's messages go on to speak of its flags and its ways of coping, which a request does not have. */
function withoutAdvice(error: unknown): never {
  if (!(error instanceof AutopipeError)) throw error;
  const message = error.message.replace(/(,? or pass --|\. Pass --|\. What they lack|, and is called ).*$/, '.');
  throw new AutopipeError(error.code, message, error.details);
}

/**
 * Every cell is text, which the model reads by its own saved rules. Nothing is taken for a title or a footer, since a
 * client matches predictions to rows by position.
 */
const read = (bytes: Uint8Array): Promise<Frame> =>
  readTable(bytes, {
    name: 'the body',
    format: 'csv',
    encoding: 'utf-8',
    header: true,
    skipRows: 0,
    skipFooter: 0,
    infer: false,
    cleanUp: false,
    threads: 1,
    onNotice({ code, message }) {
      if (code === 'short-rows' || code === 'renamed') throw new AutopipeError('bad-csv', message);
    },
  }).catch(withoutAdvice);

/** Where the first line that is at least `least` bytes after `start` ends, outside quotes. */
function lineEnd(bytes: Uint8Array, start: number, least: number): number {
  for (let at = start, quoted = false; at < bytes.length; at++) {
    if (bytes[at] === QUOTE) quoted = !quoted;
    else if (bytes[at] === NEWLINE && !quoted && at - start >= least) return at + 1;
  }
  return bytes.length;
}

/** Reads a large body a piece at a time, each under the header, with other requests in between. */
async function readPieces(bytes: Uint8Array): Promise<Frame[]> {
  const header = bytes.subarray(0, lineEnd(bytes, 0, 0));
  const frames: Frame[] = [];
  for (let start = header.length; start < bytes.length;) {
    await otherWork();
    const end = lineEnd(bytes, start, PIECE);
    const frame = await read(Buffer.concat([header, bytes.subarray(start, end)])).catch(() => undefined);
    // Only the whole body shows whether the fault is the cut's, and otherwise in which row it lies.
    if (!frame || String(frame.names) !== String((frames.at(0) ?? frame).names)) return [await read(bytes)];
    frames.push(frame);
    start = end;
  }
  return frames.length > 0 ? frames : [await read(bytes)];
}

const cell = ({ validity, dictionary, values }: StringColumn, row: number): string | null =>
  (isValid(validity, row) && dictionary[values[row]]) || null;

/** A header, then one row for each line. The rows must be asked for in order. */
export async function csvRows(bytes: Uint8Array, model: Model): Promise<Rows> {
  const frames = bytes.length > PIECE ? await readPieces(bytes) : [await read(bytes)];
  const count = frames.reduce((sum, { numRows }) => sum + numRows, 0);
  // A single line may be a row that was sent with no header, which scoring no rows brings out.
  if (count === 0) model.score(frames[0]);
  const name = namer(frames[0].names);
  let piece = 0;
  let first = 0;
  function at(row: number): object {
    while (row >= first + frames[piece].numRows) first += frames[piece++].numRows;
    const { data } = frames[piece];
    return name((column) => cell(data[column][1] as StringColumn, row - first));
  }
  return { count, at };
}
