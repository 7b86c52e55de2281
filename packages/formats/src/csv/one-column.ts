// A table that comes out as one column may be a wider one whose separator was missed.
import { AutopipeError, type Notice } from '@autopipe/core';
import { option, phrase, quote, scanNumber, worded } from '@autopipe/core/internal';
import { extent, isBlank, kindOf, type Cells } from '../text/cells.js';
import type { CsvOptions } from '../text/options.js';
import type { Dialect } from './scanner.js';

/** The usual separators, and those that are never guessed because text has them too. */
const marks = ['\t', ';', '|', ',', '~', '^', ':', '¦', '§', '，', '；', '\x1f'];
/** The share of lines that must agree. The others may be titles and notes. */
const AGREEING = 0.7;
/** Fewer lines agree by chance. */
const FEWEST_LINES = 3;

/** Whether a mark splits the lines as it would a table's: into as many fields each, a line of names among them. */
function splitsEvenly(lines: readonly string[], mark: string): boolean {
  // `Smith, Jo`, `1,5`, `10:30` and `https://…` are single values.
  const isValue = (line: string): boolean =>
    kindOf(line) !== 'word' ||
    (/[,:]/.test(mark) &&
      line
        .split(mark)
        .slice(1)
        .every((part) => /^[ /]/.test(part)));
  const rows = lines.map((line) => (isValue(line) ? [line] : line.split(mark)));
  const { length: width } = rows[rows.length >> 1];
  const even = rows.filter((row) => row.length === width);
  const hasNames = even[0].every((cell) => !scanNumber(cell.trim())) && rows[0].length === width;
  return width > 1 && hasNames && even.length >= Math.max(FEWEST_LINES, AGREEING * rows.length);
}

/** Refuses one column that is plainly several. Spaces only get a warning, since one column of text has them too. */
export function checkOneColumn(
  records: readonly Cells[],
  dialect: Dialect,
  options: CsvOptions,
  file: string,
): Notice[] {
  if (options.separator !== undefined || options.schema || records.some((record) => extent(record) > 1)) return [];
  const lines = records.filter((record) => !isBlank(record)).map(([line]) => line.trim());
  const mark = lines.length > 0 ? marks.find((candidate) => splitsEvenly(lines, candidate)) : undefined;
  if (mark !== undefined) {
    const isGuessed = marks.indexOf(mark) <= marks.indexOf(',');
    const split =
      mark < '\x7f' && !isGuessed
        ? phrase`pass ${option('separator', mark)}`
        : 'save it again as plain CSV, with no quotes around whole lines';
    const message = phrase`${file} would be read as one column, whose cells are full of ${quote(mark)}, as in ${quote(lines[1])}. If that separates its fields, ${split}; if it is one column, pass ${option('separator', 'none')}.`;
    throw new AutopipeError('bad-csv', message, { file });
  }
  const rows = lines.slice(0, 10).flatMap((line) => (kindOf(line) === 'word' ? [line.split(/ +/)] : []));
  const isEven = rows.length > 1 && rows.every((row) => row.length === rows[0].length && row.length > 1);
  if (dialect.separator !== '' || !isEven || !rows[1].some((cell) => kindOf(cell) === 'number')) return [];
  const message = phrase`The file is read as one column. If single spaces separate its fields, pass ${option('separator', ' ')}.`;
  return [{ code: 'one-column', ...worded(message) }];
}
