import { AutopipeError } from '@autopipe/core';
import { scoringLoop, until, type Batch, type StreamOptions, type StreamTotals } from './loop.js';
import type { Predictor } from './record-scorer.js';

export interface JsonLinesOptions extends StreamOptions {
  /** Takes whole output lines. No more is read until it is done. */
  readonly write: (lines: string) => void | Promise<void>;
  /** Hears of each line that cannot be scored. Lines count from 1. */
  readonly onRejected?: (line: number, error: AutopipeError) => void;
}

const LONGEST_LINE = 16 * 2 ** 20;
const NEWLINE = 10;
const RETURN = 13;
const SPACE = 32;
const TAB = 9;

const tooLong = (): AutopipeError =>
  new AutopipeError(
    'limit-exceeded',
    'The line is longer than 16 MB, which is the limit. Put each record on its own line.',
  );

function toRecord(line: Buffer): Buffer | null {
  const bare = line.at(-1) === RETURN ? line.subarray(0, -1) : line;
  return bare.every((byte) => byte === SPACE || byte === TAB) ? null : bare;
}

/** A batch for each chunk that ends a line, so that no line waits for the next. A blank line is `null`. */
async function* lineBatches(chunks: AsyncIterable<Uint8Array | string>, signal?: AbortSignal): AsyncIterable<Batch> {
  let parts: Buffer[] = [];
  let length = 0;

  function finish(last: Buffer): Buffer | AutopipeError | null {
    const earlier = parts;
    const total = length + last.length;
    if (length > 0) {
      parts = [];
      length = 0;
    }
    if (total > LONGEST_LINE) return tooLong();
    return toRecord(earlier.length > 0 ? Buffer.concat([...earlier, last]) : last);
  }

  for await (const chunk of until(chunks, signal)) {
    const bytes =
      typeof chunk === 'string' ? Buffer.from(chunk) : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    const records = [];
    let start = 0;
    for (let end = bytes.indexOf(NEWLINE); end >= 0; end = bytes.indexOf(NEWLINE, start)) {
      records.push(finish(bytes.subarray(start, end)));
      start = end + 1;
    }
    length += bytes.length - start;
    if (length > LONGEST_LINE) parts = [];
    else if (start < bytes.length) parts.push(Buffer.from(bytes.subarray(start)));
    if (records.length > 0) yield { records };
  }
  if (length > 0 && !signal?.aborted) yield { records: [finish(Buffer.alloc(0))] };
}

/** Scores JSON Lines as they arrive, such as those of `process.stdin`. Blank lines are skipped. */
export async function scoreJsonLines(
  model: Predictor,
  input: AsyncIterable<Uint8Array | string>,
  options: JsonLinesOptions,
): Promise<StreamTotals> {
  const loop = scoringLoop(model, options);
  let line = 0;
  for await (const { outcomes, delivered } of loop.run(lineBatches(input, options.signal))) {
    let lines = '';
    for (const outcome of outcomes) {
      line++;
      if (outcome.status === 'scored') lines += `${outcome.json}\n`;
      else if (outcome.status === 'rejected') options.onRejected?.(line, outcome.error);
    }
    if (lines !== '') await options.write(lines);
    delivered();
  }
  return loop.totals();
}
