import * as z from 'zod';

/** How a column's values are written as text. A rule that is left out has its plain form: `1234.5`, ISO dates. */
export interface Spelling {
  readonly decimal?: '.' | ',';
  /** The mark between groups of digits. */
  readonly thousands?: string;
  readonly dateOrder?: 'ymd' | 'dmy' | 'mdy';
  /** Texts that mean "no value" in this column, besides a blank. */
  readonly missing?: readonly string[];
}

export const spellingSchema: z.ZodType<Spelling> = z.strictObject({
  decimal: z.enum(['.', ',']).optional(),
  thousands: z.string().optional(),
  dateOrder: z.enum(['ymd', 'dmy', 'mdy']).optional(),
  missing: z.array(z.string()).optional(),
});
