import { Buffer } from 'node:buffer';
import { AutopipeError, type Column } from '@autopipe/core';
import { cellAt, scanNumber } from '@autopipe/core/internal';
import { stringifyRecord } from '../json/serialize.js';
import { encodeRows } from '../text/encode-rows.js';
import { guardFormula } from '../text/formulas.js';
import { textWriter, type Writer } from '../writer.js';

/** How to write CSV. */
export interface CsvWriteOptions {
  /** A comma by default. */
  readonly separator?: string;
  /** `false` leaves out the row of names. */
  readonly header?: boolean;
  /**
   * By default, text that starts with `=`, `+`, `-` or `@` gets an apostrophe before it, so that a spreadsheet does not
   * run it. Autopipe's reader takes the apostrophe off again.
   */
  readonly guardFormulas?: boolean;
}

/** Every likely separator is quoted, so that a reader which must guess cannot split the text or take `'a'` for a quoted `a`. */
const needsQuotes = /[",;|\t\r\n]|^\s|\s$|^$|^'.*'$/;

/** Writes RFC 4180 CSV in UTF-8, with line feeds. A gap is an empty field, and empty text is `""`. */
export function csvWriter(options: CsvWriteOptions): Writer {
  const { separator: given = ',', header = true, guardFormulas = true } = options;
  const separator = given === 'tab' || given === '\\t' ? '\t' : given;
  if (separator.length !== 1 || separator > '~' || /[\w"'.:+\-\r\n]/.test(separator)) {
    const message = 'The separator must be one ASCII character that no number or date holds, such as a comma or a tab.';
    throw new AutopipeError('bad-param', message, { param: 'separator' });
  }
  const field = (text: string): string =>
    needsQuotes.test(text) || text.includes(separator) ? `"${text.replaceAll('"', '""')}"` : text;
  const text = (value: string, column?: Column): string => {
    // Numbers that are held as text only because of a stray word are still numbers.
    const isNumber = column?.attributes?.spelling?.mostly === 'double' && scanNumber(value) !== undefined;
    return field(guardFormulas && !isNumber ? guardFormula(value) : value);
  };
  const nested = (column: Column, row: number): string => {
    const value = cellAt(column, row);
    if (typeof value === 'string') return text(value);
    const json = stringifyRecord(value);
    return json.startsWith('"') ? text(json.slice(1, -1)) : field(json);
  };
  const style = { rowEnd: '\n', gap: '', emptyRow: '""', dateQuote: '', text, nonFinite: String, nested };
  return textWriter<readonly string[]>({
    part(frame) {
      const prefixes = frame.names.map((_, at) => (at === 0 ? '' : separator));
      return { bytes: encodeRows(frame, { ...style, prefixes }), facts: frame.names };
    },
    async *join(parts) {
      let needsHeader = header;
      for await (const { bytes, facts: names } of parts) {
        if (needsHeader) yield Buffer.from(`${names.map((name) => text(name)).join(separator)}\n`);
        needsHeader = false;
        yield* bytes;
      }
    },
  });
}
