import * as z from 'zod';

export type DecimalMark = '.' | ',';
export type DateOrder = 'ymd' | 'dmy' | 'mdy';

/** What a file counts a duration or a period in: `perUnit` steps to the unit, from `origin` units after 1970. */
export interface TimeStep {
  readonly unit: 'second' | 'month';
  readonly perUnit: number;
  readonly origin?: number;
}

/** How a column's values are written as text. A rule that is left out has its plain form: `1234.5`, ISO dates. */
export interface Spelling {
  readonly decimal?: DecimalMark;
  /** The mark between groups of digits. */
  readonly thousands?: string;
  /** The currency beside each number, or `%`, which makes the number a fraction: 12% is 0.12. */
  readonly unit?: string;
  readonly dateOrder?: DateOrder;
  /** For dates: they are numbers, as a spreadsheet counts days, as in 20240325, or in Unix time. */
  readonly numbered?: boolean;
  /** For dates: they are months, quarters or weeks, such as `2023-12`. Each stands for its first day. */
  readonly period?: boolean;
  /** Texts that mean "no value" in this column. Among numbers, dates and booleans, so do the usual markers. */
  readonly missing?: readonly string[];
  /** For text: padding is dropped, accents are composed, and a blank is missing. */
  readonly trim?: boolean;
  /** For numbers that were all 0 or 1: they may also be written as no and yes, or false and true. */
  readonly truths?: boolean;
  /** A gap may be written by leaving the key out of a row. */
  readonly omitted?: boolean;
  /** For numbers and booleans: the rows held them as strings. As classes, they are given back so. */
  readonly quoted?: boolean;
  /**
   * For text that is mostly numbers or dates: their type. The other rules then describe those values. On a column of
   * numbers or dates, it says that stray words were read as gaps.
   */
  readonly mostly?: 'double' | 'date' | 'timestamp';
  /** Marks numbers as durations in seconds, and dates as the starts of periods. */
  readonly step?: TimeStep;
}

export const spellingSchema: z.ZodType<Spelling> = z.strictObject({
  decimal: z.enum(['.', ',']).optional(),
  thousands: z.string().optional(),
  unit: z.string().optional(),
  dateOrder: z.enum(['ymd', 'dmy', 'mdy']).optional(),
  numbered: z.boolean().optional(),
  period: z.boolean().optional(),
  missing: z.array(z.string()).optional(),
  trim: z.boolean().optional(),
  truths: z.boolean().optional(),
  omitted: z.boolean().optional(),
  quoted: z.boolean().optional(),
  mostly: z.enum(['double', 'date', 'timestamp']).optional(),
  step: z.object({ unit: z.enum(['second', 'month']), perUnit: z.number(), origin: z.number().optional() }).optional(),
});
