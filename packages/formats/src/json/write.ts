import { Buffer } from 'node:buffer';
import type { Frame } from '@autopipe/core';
import { cellAt } from '@autopipe/core/internal';
import type { Batches } from '../source.js';
import { encodeRows, type RowStyle } from '../text/encode-rows.js';
import { stringifyRecord } from './serialize.js';

function styleOf({ names }: Frame, rowStart: string, rowEnd: string): RowStyle {
  return {
    prefixes: names.map((name, at) => `${at === 0 ? `${rowStart}{` : ','}${JSON.stringify(name)}:`),
    rowEnd: `${names.length === 0 ? `${rowStart}{` : ''}}${rowEnd}`,
    gap: 'null',
    dateQuote: '"',
    text: (value) => JSON.stringify(value),
    // JSON has no infinity. Spark writes it as text too, and the reader takes it back among numbers.
    nonFinite: (value) => (Number.isNaN(value) ? 'null' : `"${value}"`),
    nested: (column, row) => stringifyRecord(cellAt(column, row)),
  };
}

/** Writes one JSON object to a line. 64-bit integers are exact numbers, and dates are ISO text. */
export async function* encodeJsonLines(batches: Batches | Iterable<Frame>): AsyncIterable<Uint8Array> {
  for await (const frame of batches) yield* encodeRows(frame, styleOf(frame, '', '\n'));
}

/** Writes one JSON array, with an object to a line. */
export async function* encodeJsonArray(batches: Batches | Iterable<Frame>): AsyncIterable<Uint8Array> {
  let isFirst = true;
  for await (const frame of batches) {
    for (const piece of encodeRows(frame, styleOf(frame, ',\n', ''))) {
      // The comma before the first row becomes the opening bracket.
      if (isFirst) piece[0] = '['.charCodeAt(0);
      isFirst = false;
      yield piece;
    }
  }
  yield Buffer.from(isFirst ? '[]\n' : '\n]\n');
}
