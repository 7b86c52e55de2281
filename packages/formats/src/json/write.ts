import { Buffer } from 'node:buffer';
import type { Frame } from '@autopipe/core';
import { cellAt } from '@autopipe/core/internal';
import { OPEN_ARRAY } from '../text/ascii.js';
import { encodeRows, type RowStyle } from '../text/encode-rows.js';
import { textWriter, type Writer } from '../writer.js';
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
export const jsonLinesWriter: Writer = textWriter({
  part: (frame) => ({ bytes: encodeRows(frame, styleOf(frame, '', '\n')), facts: undefined }),
  async *join(parts) {
    for await (const { bytes } of parts) yield* bytes;
  },
});

/** Writes one JSON array, with an object to a line. */
export const jsonArrayWriter: Writer = textWriter({
  part: (frame) => ({ bytes: encodeRows(frame, styleOf(frame, ',\n', '')), facts: undefined }),
  async *join(parts) {
    let isFirst = true;
    for await (const { bytes } of parts) {
      for (const piece of bytes) {
        // The comma before the first row becomes the opening bracket.
        if (isFirst) piece[0] = OPEN_ARRAY;
        isFirst = false;
        yield piece;
      }
    }
    yield Buffer.from(isFirst ? '[]\n' : '\n]\n');
  },
});
