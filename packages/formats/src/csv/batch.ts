import { AutopipeError, type Frame, type Notice } from '@autopipe/core';
import type { Verdict } from '@autopipe/core/internal';
import { finishFrame } from '../text/columns.js';
import { Draft, NO_TEXT } from '../text/draft.js';
import { unguardFormula } from '../text/formulas.js';
import { Scanner, type ChunkColumn, type Dialect, type Mode } from './scanner.js';

/** Some whole records of a CSV file whose types are known, with all that any thread needs to parse them. */
export interface CsvBatch {
  readonly file: string;
  readonly dialect: Dialect;
  readonly columns: readonly { readonly name: string; readonly verdict: Verdict; readonly mode: Mode }[];
  readonly chunks: readonly Uint8Array[];
  readonly firstRow: number;
  readonly rows: number;
}

export const changedFile = (file: string): AutopipeError =>
  new AutopipeError('io-failed', `${file} changed while it was being read.`, { file });

/** Texts that are distinct in more than this share of a chunk's rows are not looked for among those of earlier chunks. */
const MOSTLY_DISTINCT = 0.95;

/** Copies a chunk's column into a draft from `row` on. `onText` sees each distinct text. */
export function putColumn(
  draft: Draft,
  column: ChunkColumn,
  row: number,
  expected: number,
  onText?: (text: string, count: number, row: number) => void,
): void {
  const { numbers, codes, shapeCounts: counts } = column;
  if (numbers) draft.putNumbers(row, numbers, counts[0] + counts[1] + counts[2], expected);
  if (!codes) return;
  const recoded = new Int32Array(column.entries + 1).fill(NO_TEXT, 0, 1);
  const hardlyRepeat = column.entries > MOSTLY_DISTINCT * codes.length;
  let code = 0;
  column.texts((text, count, firstRow) => {
    recoded[++code] = hardlyRepeat ? draft.append(text) : draft.codeOf(text);
    onText?.(text, count, firstRow);
  });
  draft.putCodes(row, codes, recoded, expected);
}

/** `putColumn` for each column of a chunk that was read. */
export function putColumns(
  drafts: readonly Draft[],
  modes: readonly Mode[],
  scanner: Scanner,
  row: number,
  expected: number,
): void {
  for (const [at, mode] of modes.entries())
    if (mode !== 'skip') putColumn(drafts[at], scanner.column(at), row, expected);
}

/** All of a thread's batches share it, since a scanner's memory is slow to set up. */
let batchScanner: Scanner | undefined;

export function parseBatch(batch: CsvBatch, onNotice?: (notice: Notice) => void): Frame {
  const { file, dialect, columns, chunks, firstRow, rows } = batch;
  const scanner = (batchScanner ??= new Scanner()).use(dialect);
  const modes = columns.map(({ mode }) => mode);
  const drafts = columns.map(({ name }) => new Draft(name));
  let row = 0;
  for (const chunk of chunks) {
    scanner.length = 0;
    scanner.append(chunk);
    scanner.endLine();
    const report = scanner.parse(modes, 0);
    if (!report || report.fault) throw changedFile(file);
    putColumns(drafts, modes, scanner, row, rows);
    row += report.rows;
  }
  if (row !== rows) throw changedFile(file);
  const kept = columns.flatMap((column, at) => (column.mode === 'skip' ? [] : [{ ...column, draft: drafts[at] }]));
  return finishFrame(kept, rows, { onNotice, firstRow, restore: unguardFormula });
}
