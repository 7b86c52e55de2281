import * as z from 'zod';

/** How the numbers that JSON lacks are written in params. `Number` reads them back. */
export const nonFinite = ['NaN', 'Infinity', '-Infinity'] as const;

export type JsonNumber = number | (typeof nonFinite)[number];

/** Takes any number, and keeps NaN and the infinities as text, so that params survive JSON. */
export const jsonNumber: z.ZodType<JsonNumber, JsonNumber> = z.preprocess(
  (value: JsonNumber) => (typeof value === 'number' && !Number.isFinite(value) ? String(value) : value),
  z.union([z.number(), z.enum(nonFinite)], 'Expected a number, "Infinity", "-Infinity" or "NaN"'),
);
