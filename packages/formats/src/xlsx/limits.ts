import { AutopipeError } from '@autopipe/core';

/** The most rows and columns that Excel has, and the most characters in a cell. */
export const MOST_ROWS = 1_048_576;
export const MOST_COLUMNS = 16_384;
export const MOST_CHARACTERS = 32_767;

export const tooLarge = (what: string): AutopipeError =>
  new AutopipeError('limit-exceeded', `${what} Write CSV or Parquet instead.`);
