import type { ColumnTypes, Field, InputField, Notice } from '@autopipe/core';
import type { SourceOptions } from '../source.js';

/** Overrides for what the CSV, JSON and xlsx readers otherwise work out from the file. */
export interface TextOptions extends SourceOptions {
  /** Types for some columns. A value that does not fit is missing, and is reported. */
  readonly types?: ColumnTypes;
  /** Every column's name and type: by position in CSV and xlsx, by name in JSON. */
  readonly schema?: readonly Field[];
  /** A model's inputs. Those columns are read as in training, and the others so that nothing is lost. */
  readonly fields?: readonly InputField[];
  /** `false` reads every column as text, unless its type is given. */
  readonly infer?: boolean;
  /** `false` keeps padding, empty text, missing markers in text, titles, blank rows and footers as they are. */
  readonly cleanUp?: boolean;
  /** Such as `utf-8`, `utf-16le`, `windows-1252` or `shift_jis`. */
  readonly encoding?: string;
  /** The mark before the decimals. */
  readonly decimal?: '.' | ',';
  /** The order of day, month and year in a date such as `01/02/2024`. */
  readonly dateOrder?: 'dmy' | 'mdy' | 'ymd';
  /** Texts that mean "no value" in every column. Among numbers and dates, the usual markers still do too. */
  readonly missing?: readonly string[];
}

/** Overrides for where the table lies in a CSV file or a worksheet. */
export interface SheetOptions extends TextOptions {
  /** Whether there is a header, or how many rows it has. Several rows are joined with a space. */
  readonly header?: boolean | number;
  /** How many rows lie above the table, blank ones included. */
  readonly skipRows?: number;
  /** How many rows lie below the table, not counting blank ones. */
  readonly skipFooter?: number;
}

/** Overrides for what the CSV reader otherwise works out from the file. */
export interface CsvOptions extends SheetOptions {
  /** One ASCII character, or `tab`. */
  readonly separator?: string;
  /** One ASCII character, or `none`. */
  readonly quote?: string;
  /** What comes before a quote inside quotes: a second quote, or a backslash as Spark writes. */
  readonly escape?: '"' | '\\';
}

/** For a CSV file whose columns go on to worker threads. */
export interface Sharing {
  /** Reads numbers straight into memory that threads share, which spares a copy. */
  readonly isShared?: boolean;
}

export interface JsonOptions extends TextOptions {
  /** With `jsonl`, a file of one object is one row, whatever it holds. */
  readonly format?: string;
}

/** Overrides for what the xlsx reader otherwise works out from the file. */
export interface XlsxOptions extends SheetOptions {
  /** A sheet's name, or its number from 1. By default, the first that holds a table. */
  readonly sheet?: string | number;
}

/** Whether a reader's notice only says what was decided. Any other is a warning. */
export const isDecision = ({ code }: Notice): boolean => code === 'dialect' || code === 'spelling';
