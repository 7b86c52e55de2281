import * as z from 'zod';

const list = (shape: z.ZodRawShape): z.ZodType => z.array(z.looseObject(shape));
const said = { column: z.string(), message: z.string() };

/** `Insights` as a stored training record must hold them. */
export const insightFields = {
  effects: list({ ...said, kind: z.string(), points: list({ label: z.string(), prediction: z.number() }) }).optional(),
  segments: list({
    ...said,
    label: z.string(),
    rows: z.number(),
    error: z.number(),
    usualError: z.number(),
  }).optional(),
  thresholds: list({ threshold: z.number(), flagged: z.number(), recall: z.number() }).optional(),
  gains: list({ share: z.number(), found: z.number() }).optional(),
};
