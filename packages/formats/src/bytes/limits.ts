import { AutopipeError } from '@autopipe/core';
import { messageOf } from '@autopipe/core/internal';

/** Levels of lists, maps and structs in one column. */
export const MAX_NESTING = 64;
export const MAX_COLUMNS = 100_000;
/** What one Parquet page, Arrow buffer or Avro block may grow to. Writers aim at about 1 MB. */
export const MAX_BLOCK_BYTES = 2 ** 30;
/** Values in one Parquet page. A few bytes of run-length coding can claim billions. */
export const MAX_PAGE_VALUES = 2 ** 25;

export const overLimit = (file: string, what: string): AutopipeError =>
  new AutopipeError('limit-exceeded', `${file} has ${what}, which is past the limit.`, { file });

export const unsupported = (file: string, feature: string, advice = ''): AutopipeError =>
  new AutopipeError('unsupported', `${file} uses ${feature}, which Autopipe does not read. ${advice}`.trim(), { file });

/** A decoder's failure as a coded error. One that has a code already, or that comes of an abort, passes as it is. */
export function damaged(error: unknown, file: string, format: string): unknown {
  if (error instanceof AutopipeError || (error instanceof Error && error.name === 'AbortError')) return error;
  const reason = messageOf(error).split('\n')[0].slice(0, 200);
  const message = `${file} is damaged, or is not ${format} (${reason}). Copy or export it again.`;
  return new AutopipeError('damaged-file', message, { file }, { cause: error });
}

export function checkNesting(depth: number, file: string): void {
  if (depth > MAX_NESTING) throw overLimit(file, `values nested more than ${MAX_NESTING} deep`);
}

export function checkFieldCount(count: number, file: string): void {
  if (count > MAX_COLUMNS) throw overLimit(file, `more than ${MAX_COLUMNS} columns`);
}

export function checkBlockSize(bytes: number, file: string): void {
  if (bytes > MAX_BLOCK_BYTES) throw overLimit(file, 'a compressed block that grows to more than 1 GiB');
}
