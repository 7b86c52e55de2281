import * as z from 'zod';
import { AutopipeError, quote } from '../errors.js';
import { suggest } from '../names.js';

/** A param that names a column. */
export const column = (description: string): z.ZodString => z.string().min(1).describe(description);

/** A param that names several columns. */
export const columns = (description: string): z.ZodArray<z.ZodString> =>
  z.array(z.string().min(1)).min(1).describe(description);

// Typed arrays in fitted state. `z.number()` refuses NaN and the infinities, so `anyNumber` is there for those.
/** The schema of a `Float64Array` in a stage's state. */
export const float64Array: z.ZodType<Float64Array> = z.instanceof(Float64Array);
/** The schema of an `Int32Array` in a stage's state. */
export const int32Array: z.ZodType<Int32Array> = z.instanceof(Int32Array);
export const uint8Array: z.ZodType<Uint8Array> = z.instanceof(Uint8Array);
export const anyNumber: z.ZodType<number> = z.custom<number>((value) => typeof value === 'number', 'Expected a number');

function shown(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  return typeof value === 'number' || typeof value === 'boolean' ? String(value) : 'this value';
}

function problemWith(issue: z.ZodError['issues'][number], param: string, owner: string): string {
  if (param === '') return `${owner}: ${issue.message}`;
  if (issue.code === 'invalid_type' && issue.input === undefined) return `${owner} needs the param ${param}`;
  return `${owner} cannot take ${shown(issue.input)} for ${param}. ${issue.message}`;
}

/** Checks params or options and fills in their defaults. `owner` says whose they are, for the message. */
export function parseParams<Schema extends z.ZodType>(schema: Schema, given: unknown, owner: string): z.output<Schema> {
  const result = schema.safeParse(given, { jitless: true, reportInput: true });
  if (result.success) return result.data;
  const { issues } = result.error;
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  if (issue.code === 'unrecognized_keys' && issue.path.length === 0 && schema instanceof z.ZodObject) {
    const [param] = issue.keys;
    const message = `${owner} has no param ${quote(param)}. ${suggest(param, Object.keys(schema.shape))}`;
    throw new AutopipeError('bad-param', message, { stage: owner, param });
  }
  const param = issue.path.join('.');
  const message = problemWith(issue, param, owner).replace(/\.?$/, '.');
  throw new AutopipeError('bad-param', message, { stage: owner, param: param || undefined });
}
