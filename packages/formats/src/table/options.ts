import type { CsvOptions, XlsxOptions } from '../text/options.js';

export const tableFormats = ['csv', 'json', 'jsonl', 'xlsx', 'parquet', 'arrow', 'delta', 'iceberg'] as const;

/** A format that can be read. */
export type TableFormat = (typeof tableFormats)[number];

/** How to read a table. All of it is detected when left out, and a format ignores what is not for it. */
export interface ReadOptions extends CsvOptions, XlsxOptions {
  /** The format, where the file's content and name would mislead. */
  readonly format?: TableFormat;
  /** A Delta table's version, or an Iceberg table's snapshot id, branch or tag. */
  readonly version?: number | bigint | string;
  /** Reads a Delta or Iceberg table as it was at this time. Text is ISO 8601, in UTC unless it has an offset. */
  readonly asOf?: Date | string;
}
