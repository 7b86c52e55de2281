import { AutopipeError, type Notice } from '@autopipe/core';
import { option, phrase, quote, scanNumber, worded } from '@autopipe/core/internal';
import { binaryText } from '#platform';
import { firstBytes } from '../bytes/bytes.js';
import { isBlank, isValueKind, kindOf, type Cells } from '../text/cells.js';
import type { Text } from '../text/encoding.js';
import { HEADER_REACH } from '../text/header.js';
import { limits } from '../text/limits.js';
import type { CsvOptions } from '../text/options.js';
import { Scanner, type Dialect } from './scanner.js';

/** A file's dialect, and its first records with the offset at which each starts, and one more. */
export interface Head {
  readonly dialect: Dialect;
  readonly records: readonly Cells[];
  readonly offsets: readonly number[];
  readonly bytes: Uint8Array;
  readonly notices: readonly Notice[];
}

/** On a tie the rarer in text goes first. Hive separates fields with U+0001. */
const separators = ['\t', ';', '|', ',', '\x01'];
const HEAD_BYTES = 65_536;
/** The dialect is chosen from this many records. */
const SAMPLED_RECORDS = 60;
/** The head grows until it has this many rows, or two once it has `LARGE_HEAD_BYTES`. */
const ENOUGH_ROWS = 20;
const LARGE_HEAD_BYTES = 2 ** 20;
/** How much of the head is looked at for numbers and dates, for each separator that is tried. */
const JUDGED_ROWS = 8;
const JUDGED_COLUMNS = 20;

/** A separator or quote as the user gave it. */
export function markOf(given: string, param: string): string {
  const mark = given === 'tab' || given === '\\t' ? '\t' : given === 'none' ? '' : given;
  if (mark === '' || (mark.length === 1 && mark < '\x7f' && !/[\0\r\n\d]/.test(mark))) return mark;
  const message = `The ${param} must be one ASCII character other than a digit or a line break, not ${quote(given)}.`;
  throw new AutopipeError('bad-param', message, { param });
}

interface Sample extends Omit<Head, 'notices'> {
  /** How many quotes are out of place. */
  readonly flaws: number;
}

function sample(scanner: Scanner, bytes: Uint8Array, isWhole: boolean, dialect: Dialect, most: number): Sample {
  scanner.use(dialect).length = 0;
  scanner.append(bytes);
  if (isWhole) scanner.endLine();
  else scanner.length = scanner.lastRecordEnd(bytes.length - 1);
  const { rows, strayQuotes, fault } = scanner.split();
  const count = Math.min(rows, most);
  return {
    dialect,
    bytes,
    records: Array.from({ length: count }, (_, row) => scanner.record(row, limits.columns + 1)),
    offsets: Array.from({ length: count + 1 }, (_, row) => scanner.rowStart(row)),
    flaws: strayQuotes + Number(fault !== undefined),
  };
}

/** How much the records look like a table, or 0 if the separator is only a character in one column of text. */
function tableScore({ records, flaws, dialect: { separator } }: Sample): number {
  const rows = records.filter((row) => !isBlank(row) || row.length > 1);
  const split = rows.filter((row) => row.length > 1);
  const counts = new Map<number, number>();
  for (const { length } of split) counts.set(length, (counts.get(length) ?? 0) + 1);
  const [width, agreeing] = [...counts].reduce((a, b) => (b[1] > a[1] ? b : a), [0, 0]);
  // The first rows may be titles and names, which are padded to the table's width.
  const even = split.filter((row) => row.length === width);
  const stride = Math.ceil(even.length / JUDGED_ROWS);
  const cells = even
    .filter((_, at) => (even.length - 1 - at) % stride === 0)
    .flatMap((row) => row.slice(0, JUDGED_COLUMNS));
  const values = cells.filter((cell) => isValueKind(kindOf(cell))).length;
  if (split.length === 0) return 0;
  if (rows[0].length === 1) {
    if (2 * split.length < rows.length && (agreeing < 2 || values === 0)) return 0;
    // Below a single name, `1,5` is one number and `Smith, Jo` is one text.
    const isProse = values === 0 && split.every((row) => row.slice(1).every((cell) => cell.startsWith(' ')));
    const isFirstWords = !split[0].some((cell) => isValueKind(kindOf(cell)));
    if (separator === ',' && (isProse || split.every((row) => scanNumber(row.join(',').trim())))) return 0;
    const isTitled = agreeing === rows.length - 1 && rows[0][0].trim().includes(' ');
    const isEven = separator !== ',' && agreeing > 2 && agreeing > 0.7 * rows.length;
    if (isFirstWords && values === 0 && !isTitled && !isEven && !records.some(isBlank)) return 0;
  }
  // A cell that holds another separator, and is no number, suggests that the other one is right.
  const torn = cells.filter((cell) => /[\t;|]/.test(cell) && kindOf(cell) === 'word').length;
  const missed = rows.slice(rows.indexOf(split[0])).filter((row) => row.length === 1 && /[\t;|]/.test(row[0])).length;
  const evenness = (agreeing + split.length / 2 + Number(rows[0].length === width)) / rows.length;
  return Math.max(0.01, evenness + (values - torn) / (4 * cells.length) - Math.min(1, (flaws + missed) / rows.length));
}

/** The likeliest separator and escape, for a given quote. */
function bestSample(
  take: (dialect: Dialect) => Sample,
  text: string,
  options: CsvOptions,
  mark: string,
  given?: string,
): Sample {
  const backslash = mark !== '' && (options.escape ? options.escape === '\\' : text.includes(`\\${mark}`));
  const escapes = !backslash ? [''] : options.escape ? ['\\'] : ['', '\\'];
  const withSeparator = (separator: string): Sample =>
    escapes
      .map((escape) => take({ separator, quote: mark, escape, lenient: options.cleanUp ?? true }))
      .reduce((a, b) => (b.flaws < a.flaws ? b : a));
  if (given !== undefined) return withSeparator(given);
  const samples = separators.filter((separator) => separator !== mark && text.includes(separator)).map(withSeparator);
  const scores = samples.map(tableScore);
  const best = Math.max(0, ...scores);
  return best > 0 ? samples[scores.indexOf(best)] : withSeparator('');
}

/** Whether a field opens with `mark`, and closes with it on the same line. */
const hasQuoted = (text: string, mark: string): boolean =>
  new RegExp(`(?:^|[\t;|,])[ ]*${mark}[^\r\n]{0,1000}?${mark} *(?:$|[\t;|,])`, 'm').test(text);

/** Whether some column has single quotes around most of its values. A title or a quotation may have them by itself. */
function hasQuotedColumn([first = [], ...rows]: readonly Cells[]): boolean {
  const isQuoted = (cell: string): boolean => /^\s*'[^]*'\s*$/.test(cell);
  if (first.length > 1 && first.every(isQuoted)) return true;
  return first.some((_, column) => {
    const texts = rows.map((row) => row[column] ?? '').filter((cell) => kindOf(cell) === 'word');
    return 2 * texts.filter(isQuoted).length > texts.length;
  });
}

function chooseDialect(
  take: (dialect: Dialect) => Sample,
  text: string,
  options: CsvOptions,
  declared?: string,
): Pick<Head, 'dialect' | 'notices'> {
  const mark = markOf(options.quote ?? '"', 'quote');
  const given = options.separator === undefined ? declared : markOf(options.separator, 'separator');
  if (given === mark && mark !== '') {
    throw new AutopipeError('bad-param', 'The separator and the quote must differ.', { param: 'separator' });
  }
  const usual = bestSample(take, text, options, mark, given);
  const plain = { dialect: usual.dialect, notices: [] };
  if (options.quote !== undefined || given === "'" || !hasQuoted(text, "'")) return plain;
  const single = bestSample(take, text, options, "'", given);
  const isWrapped = hasQuotedColumn(usual.records);
  // Some writers quote only the values that hold the separator.
  const widths = ({ records }: Sample): number =>
    new Set(records.filter((row) => !isBlank(row)).map((row) => row.length)).size;
  const isEvener =
    widths(single) < widths(usual) ||
    (widths(single) === widths(usual) && usual.dialect.separator !== single.dialect.separator);
  const hasDouble = single.records.some((row) => row.some((cell) => cell.startsWith('"'))) && hasQuoted(text, '"');
  if ((isWrapped || isEvener) && single.flaws === 0 && !hasDouble) return { dialect: single.dialect, notices: [] };
  if (!isWrapped) return plain;
  const message = phrase`Some values have single quotes around them, which are kept because the file does not quote all its values so. If they are no part of the values, pass ${option('quote', "'")}.`;
  return { ...plain, notices: [{ code: 'stray-quote', ...worded(message) }] };
}

/** Works out the dialect from the start of a file. */
export async function readHead(text: Text, options: CsvOptions): Promise<Head> {
  const scanner = new Scanner();
  const skipped = options.skipRows ?? 0;
  for (let size = HEAD_BYTES; ; size *= 4) {
    const all = (await firstBytes(text.open(), size + 1)).subarray(0, size + 1);
    const isWhole = all.length <= size;
    // Excel's first line, such as `sep=;`.
    const [line = '', declared] =
      /^"?sep=([^\r\n\d\x7f-\xff])"?[\t,;|]*(?:\r\n?|\n)/i.exec(binaryText(all.subarray(0, 1000))) ?? [];
    const bytes = all.subarray(line.length);
    const take = (dialect: Dialect, most: number): Sample => sample(scanner, bytes, isWhole, dialect, skipped + most);
    const belowSkipped = (dialect: Dialect): Sample => {
      const found = take(dialect, SAMPLED_RECORDS);
      return { ...found, records: found.records.slice(skipped) };
    };
    const { dialect, notices } = chooseDialect(belowSkipped, binaryText(bytes), options, declared);
    const { records, offsets } = take(dialect, HEADER_REACH);
    const rows = records.slice(skipped).filter((record) => !isBlank(record)).length;
    const isEnough =
      rows >= ENOUGH_ROWS || (size >= LARGE_HEAD_BYTES && rows >= 2) || records.length === skipped + HEADER_REACH;
    if (isWhole || isEnough || size >= limits.recordBytes) {
      if (records.length === 0 && bytes.length > 0) {
        const message = phrase`The first row of ${text.name} has a quote that is never closed, or is longer than the limit of 64 MB. If quotes are ordinary characters there, pass ${option('quote', 'none')}.`;
        throw new AutopipeError('bad-csv', message, { file: text.name });
      }
      return { dialect, records, notices, bytes: all, offsets: offsets.map((offset) => offset + line.length) };
    }
  }
}
