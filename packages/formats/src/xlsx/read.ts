import { AutopipeError, type Frame, type Notice } from '@autopipe/core';
import {
  counted,
  inferColumns,
  matchName,
  option,
  phrase,
  quote,
  suggest,
  Witnesses,
  worded,
  yieldToEventLoop,
  type TextColumn,
} from '@autopipe/core/internal';
import { firstBytes, type Bytes } from '../bytes/bytes.js';
import { checkTextOptions, finishFrame, textColumns } from '../text/columns.js';
import { Draft } from '../text/draft.js';
import { blankRowsNotice, findFooter, FOOTER_REACH } from '../text/footer.js';
import { checkSheetOptions, findHeader, HEADER_REACH } from '../text/header.js';
import { emptyFile } from '../text/limits.js';
import type { XlsxOptions } from '../text/options.js';
import { fillMerges, hasValues, isFilled } from './merges.js';
import { openWorkbook, type Sheet, type SheetCells, type SheetRow } from './workbook.js';

const asTexts = (row: SheetRow): string[] => Array.from(row, (cell) => String(cell ?? ''));

function namedSheet(sheets: readonly Sheet[], wanted: string | number, file: string): Sheet {
  const names = sheets.map(({ name }) => name);
  const named = typeof wanted === 'string' ? matchName(wanted, names) : undefined;
  const sheet = sheets[named === undefined ? Number(wanted) - 1 : names.indexOf(named)] as Sheet | undefined;
  if (sheet) return sheet;
  const message = `${file} has no sheet ${quote(String(wanted))}. ${suggest(String(wanted), names)}`;
  throw new AutopipeError('not-found', message, { file, param: 'sheet' });
}

const isTable = ({ rows }: SheetCells): boolean => rows.filter((row) => row.filter(isFilled).length > 1).length > 1;

/** The first sheet in view that holds a table. In many workbooks a cover sheet of notes comes before it. */
async function firstTable(sheets: readonly Sheet[], file: string, notices: Notice[]): Promise<SheetCells> {
  const visible = sheets.filter(({ hidden }) => !hidden);
  const unused = new Set<Sheet>();
  let best: [Sheet, SheetCells] | undefined;
  for (const sheet of visible) {
    const cells = await sheet.read();
    if (!cells.rows.some(hasValues)) unused.add(sheet);
    else if (isTable(cells)) {
      best = [sheet, cells];
      break;
    } else best ??= [sheet, cells];
  }
  if (!best) throw emptyFile(file);
  const [chosen, cells] = best;
  const others = visible.filter((other) => other !== chosen && !unused.has(other)).map(({ name }) => quote(name));
  const message = phrase`Read the sheet ${quote(chosen.name)} of ${file}, and not ${others.slice(0, 8).join(', ')}. To read another, pass ${option('sheet')}.`;
  if (others.length > 0) notices.push({ code: 'other-sheets', count: others.length, ...worded(message) });
  return cells;
}

/** A longer column takes some milliseconds, which add up to a pause of the event loop. */
const MANY_ROWS = 5000;

/** The cells at one place of each row. They are also added to the column's evidence. */
function draftOf({ name, evidence }: TextColumn, rows: readonly SheetRow[], place: number): Draft {
  const draft = new Draft(name);
  const witnesses = new Witnesses(evidence);
  rows.forEach((row, at) => {
    const cell = row[place];
    if (cell === undefined) return;
    witnesses.add(cell, at);
    draft.put(at, cell);
  });
  witnesses.flush();
  return draft;
}

async function frameOf(
  { rows: sheet, merges }: SheetCells,
  options: XlsxOptions,
  file: string,
  notices: Notice[],
): Promise<Frame> {
  const { cleanUp = true, skipRows = 0, skipFooter = 0 } = options;
  const last = sheet.findLastIndex(hasValues) + 1;
  const width = sheet.reduce((most, row) => Math.max(most, row.findLastIndex(isFilled) + 1), 0);
  const left = cleanUp
    ? sheet.reduce((least, row) => (hasValues(row) ? Math.min(least, row.findIndex(isFilled)) : least), width)
    : 0;
  const cells = (row: SheetRow): string[] => asTexts(Array.from({ length: width - left }, (_, at) => row[left + at]));
  const headEnd = Math.min(last, Math.max(skipRows, sheet.findIndex(hasValues)) + HEADER_REACH);
  const header = findHeader(sheet.slice(0, headEnd).map(cells), options, file);
  const tailStart = Math.max(header.dataRow, last - FOOTER_REACH - 2 * skipFooter);
  // A title or a note is merged across the table too, and would look like data if it were filled in.
  const inBody = merges.filter(
    (merge) => merge.top >= header.dataRow && (merge.left > left || merge.right < width - 1),
  );
  const downwards = fillMerges(
    sheet,
    inBody.map((merge) => ({ ...merge, right: merge.left })),
    width,
  );
  const footer = findFooter(downwards.slice(tailStart, last).map(cells), header, options);
  const all = fillMerges(sheet, inBody, width).slice(header.dataRow, tailStart + footer.end);
  const merged = inBody.filter(({ top }) => top < tailStart + footer.end).length;
  const message = `${file} has ${counted(merged, 'merged cell')} in its table. Each value is repeated in the places that it covers.`;
  if (merged > 0) notices.push({ code: 'dialect', count: merged, message });
  const body = all.slice(0, all.findLastIndex(hasValues) + 1);
  const rows = cleanUp && header.names.length > 1 ? body.filter(hasValues) : body;
  notices.push(...header.notices);
  if (rows.length < body.length) notices.push(blankRowsNotice(body.length - rows.length));
  notices.push(...footer.notices);

  const planned = textColumns(header.names, options);
  const drafts: Draft[] = [];
  for (const [at, column] of planned.entries()) {
    drafts.push(draftOf(column, rows, left + at));
    if (rows.length > MANY_ROWS) await yieldToEventLoop();
  }
  const inferred = inferColumns(planned, options, { inWorkbook: true });
  for (const notice of [...notices, ...inferred.notices]) options.onNotice?.(notice);
  const columns = planned.flatMap(({ name, evidence }, at) =>
    cleanUp && header.unnamed[at] && evidence.isEmpty
      ? []
      : [{ name, draft: drafts[at], verdict: inferred.verdicts[at] }],
  );
  return finishFrame(columns, rows.length, options);
}

/** Reads one sheet of a workbook, by the rules that CSV has for titles, headers, footers and types. */
export async function readXlsx(bytes: Bytes, options: XlsxOptions = {}): Promise<Frame> {
  checkTextOptions(options);
  checkSheetOptions(options);
  const whole = await firstBytes(bytes.open(), Infinity);
  if (whole.length === 0) throw emptyFile(bytes.name);
  const file = bytes.name;
  const notices: Notice[] = [];
  const sheets = await openWorkbook(whole, file, options.signal);
  const cells = await (options.sheet === undefined
    ? firstTable(sheets, file, notices)
    : namedSheet(sheets, options.sheet, file).read());
  if (cells.uncomputed > 0) {
    const message = `${counted(cells.uncomputed, 'formula has', 'formulas have')} no saved result, taken as missing. Open ${file} in a spreadsheet and save it.`;
    notices.push({ code: 'uncomputed', count: cells.uncomputed, message });
  }
  return frameOf(cells, options, file, notices);
}
