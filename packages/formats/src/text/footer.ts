import type { Notice } from '@autopipe/core';
import { counted, option, phrase, worded } from '@autopipe/core/internal';
import { extent, isBlank, isValueKind, kindOf, type Cells } from './cells.js';
import { showRow, type Header } from './header.js';
import type { SheetOptions } from './options.js';
import { isTotals } from './totals.js';

/** How many of a sheet's last rows are searched for a footer. */
export const FOOTER_REACH = 200;

const noteStart = /^(?:```|[#*©]|[-=_]{3}|(?:sources?|notes?|quelle|copyright|generated|exported)\b|\(\d+ rows?\b)/i;

/** Whether a row cannot be data. A row that only has many gaps can. */
function opensFooter(rows: readonly Cells[], at: number, { kinds }: Header): boolean {
  const row = rows[at];
  const first = row[0].trim();
  const isSetOff = at > 0 && isBlank(rows[at - 1]);
  // DOS ends a file with Ctrl-Z.
  if (first.startsWith('```') || first === '\x1a' || (isSetOff && /^(?:sources?|notes?):/i.test(first))) return true;
  if (kinds.length === 1) return false;
  if (isTotals(rows, at, kinds)) return true;
  if (first === '' || isValueKind(kindOf(first)) || first === '-' || extent(row) > Math.min(2, kinds.length - 1))
    return false;
  if (extent(row) === 2) return (isSetOff || noteStart.test(first)) && first.endsWith(':');
  if (noteStart.test(first) && (isSetOff || row.length === 1 || first.includes(' '))) return true;
  const isOutOfPlace = isValueKind(kinds[0]) && kindOf(first) === 'word';
  return isSetOff ? isOutOfPlace || first.includes(' ') : isOutOfPlace && first.includes(' ');
}

/** Whether a row may be one of the short notes below a footer's opening. */
function isNote(row: Cells, { kinds }: Header): boolean {
  if (kinds.length === 1 || extent(row) > 2) return false;
  const first = kindOf(row[0]);
  const second = kindOf(row[1]);
  if (second === 'blank') return !isValueKind(first);
  if (second === 'word') return kinds.length > 2 || isValueKind(kinds[1]);
  return kinds.length > 3 && !isValueKind(first);
}

/** A ruled line, or a heading such as `Footnotes:` in the languages of the larger statistics offices. */
const notesHeading =
  /^(?:[-=_]{3,}$|(?:(?:data )?sources?|(?:foot)?not[ae]s?|legende?|symbol legend|how to cite|quellen?|hinweise?|anmerkungen|fußnoten|zeichenerklärung|bron|voetnoten|fuentes?|font[ei]s?|källa|kilde|lähde|źródło|источник|champ|lecture) ?:)/i;

/** Where a section of notes starts: a heading, below which nothing looks like a record. Notes may be numbered, and split. */
function notesStart(rows: readonly Cells[], { kinds }: Header): number {
  const hasValueColumns = kinds.slice(1).some(isValueKind);
  const isRecord = (row: Cells): boolean =>
    hasValueColumns
      ? row.some((cell, at) => at > 0 && isValueKind(kinds[at]) && !['word', 'blank'].includes(kindOf(cell)))
      : extent(row) >= Math.min(3, kinds.length);
  const lastRecord = rows.findLastIndex(isRecord);
  if (kinds.length === 1 || lastRecord < 0) return rows.length;
  const start = rows.findIndex((row, at) => at > lastRecord && extent(row) === 1 && notesHeading.test(row[0].trim()));
  return start < 0 ? rows.length : start;
}

function guessFooter(rows: readonly Cells[], header: Header): number {
  let start = notesStart(rows, header);
  for (let at = start - 1; at >= 0; at--) {
    if (isBlank(rows[at])) continue;
    if (opensFooter(rows, at, header)) start = at;
    else if (!isNote(rows[at], header)) break;
  }
  return start;
}

/** How many of a table's last rows are data, and the warning for any others that are not blank. */
export function findFooter(
  rows: readonly Cells[],
  header: Header,
  options: SheetOptions,
): { end: number; notices: Notice[] } {
  const { cleanUp = true, skipFooter } = options;
  let end = skipFooter === undefined && cleanUp ? guessFooter(rows, header) : rows.length;
  for (let left = skipFooter ?? 0; left > 0 && end > 0; end--) if (!isBlank(rows[end - 1])) left--;
  const notes = skipFooter === undefined ? rows.slice(end).filter((row) => !isBlank(row)) : [];
  const message = phrase`Skipped ${counted(notes.length, 'row')} below the table, from ${showRow(notes[0] ?? [])}. If that is wrong, pass ${option('skipFooter')}.`;
  return { end, notices: notes.length > 0 ? [{ code: 'skipped-rows', count: notes.length, ...worded(message) }] : [] };
}

export const blankRowsNotice = (count: number): Notice => ({
  code: 'skipped-rows',
  count,
  message: `Skipped ${counted(count, 'blank row')} inside the table.`,
});
