import { AutopipeError } from '@autopipe/core';
import { phrase, type Phrase } from '@autopipe/core/internal';
import { MAX_COLUMNS } from '../bytes/limits.js';

const MB = 2 ** 20;

/** docs/reference/reading.md states these. */
export const limits = {
  columns: MAX_COLUMNS,
  recordBytes: 64 * MB,
  nesting: 500,
  /** The most entries that a JavaScript `Map` takes. */
  distinctTexts: 2 ** 24,
  /** Past this size, a compressed file may not expand by more than this ratio. Only sheer repetition goes further. */
  expandedBytes: 128 * MB,
  expansion: 800,
  workbookBytes: 1024 * MB,
  sheetCells: 100_000_000,
} as const;

export const pastLimit = (file: string, problem: string | Phrase): AutopipeError =>
  new AutopipeError('limit-exceeded', phrase`${file} ${problem}`, { file });

export function checkColumnCount(file: string, count: number): void {
  if (count > limits.columns) throw pastLimit(file, 'has more than 100,000 columns, which is the limit.');
}

export const emptyFile = (file: string): AutopipeError => new AutopipeError('no-rows', `${file} is empty.`, { file });
