import type { Frame, Model, Notice, StringColumn } from '@autopipe/sdk';
import { AutopipeError, counted, readTable, spellPhrase } from '@autopipe/sdk/internal';
import { isValid } from '@autopipe/sdk/internal/serving';
import { tooManyRows } from '../failures.js';
import type { Limits } from '../options.js';
import type { Turns } from '../turns.js';
import { namer, type Rows } from './rows.js';

/** What is read in one turn. Larger pieces would be read sooner, and keep other requests waiting longer. */
const PIECE = 128 * 1024;
const QUOTE = 34;
const NEWLINE = 10;

/** The reader's options are no request's, so the sentence that starts to advise them is left out, with all after it. */
function withoutAdvice(error: unknown): never {
  if (!(error instanceof AutopipeError) || !error.phrase) throw error;
  const mention = error.phrase.findIndex((piece) => typeof piece !== 'string');
  const before = spellPhrase(error.phrase.slice(0, mention));
  const end = before.lastIndexOf('. ');
  throw new AutopipeError(
    error.code,
    end < 0 ? 'The body cannot be read as CSV.' : before.slice(0, end + 1),
    error.details,
  );
}

/** A file may be read in spite of these, but a client would get predictions for rows that it did not mean. */
function refuseGuess({ code, count = 1 }: Notice): void {
  if (code === 'renamed') throw new AutopipeError('bad-csv', 'The header has a name twice.');
  if (code !== 'short-rows') return;
  throw new AutopipeError('bad-csv', `The body has ${counted(count, 'row')} with fewer values than the header.`);
}

/**
 * Every cell is text, which the model reads by its own saved rules. Nothing is taken for a title or a footer, since a
 * client matches predictions to rows by position.
 */
const read = (bytes: Uint8Array, signal?: AbortSignal): Promise<Frame> =>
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
    signal,
    onNotice: refuseGuess,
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
async function readPieces(bytes: Uint8Array, turns: Turns, limits: Limits): Promise<Frame[]> {
  const header = bytes.subarray(0, lineEnd(bytes, 0, 0));
  const frames: Frame[] = [];
  let rows = 0;
  for (let start = header.length; start < bytes.length;) {
    await turns.pause();
    if (rows > limits.maxRows) throw tooManyRows(limits);
    const end = lineEnd(bytes, start, PIECE);
    const frame = await read(Buffer.concat([header, bytes.subarray(start, end)])).catch(() => undefined);
    // Only the whole body shows whether the fault is the cut's, and otherwise in which row it lies.
    if (!frame || String(frame.names) !== String((frames.at(0) ?? frame).names)) {
      return [await read(bytes, turns.signal)];
    }
    frames.push(frame);
    rows += frame.numRows;
    start = end;
  }
  return frames.length > 0 ? frames : [await read(bytes, turns.signal)];
}

const cell = ({ validity, dictionary, values }: StringColumn, row: number): string | null =>
  (isValid(validity, row) && dictionary[values[row]]) || null;

/** A header, then one row for each line. The rows must be asked for in order. */
export async function csvRows(bytes: Uint8Array, model: Model, turns: Turns, limits: Limits): Promise<Rows> {
  const frames = bytes.length > PIECE ? await readPieces(bytes, turns, limits) : [await read(bytes)];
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
