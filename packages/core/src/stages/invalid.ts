// What the stages do about values that they cannot take.
import * as z from 'zod';
import { AutopipeError, quote } from '../errors.js';
import type { TransformContext } from '../stage/contract.js';
import type { Input } from '../stage/ports.js';

export type HandleInvalid = 'error' | 'skip' | 'keep';

export const handleInvalid = (description: string): z.ZodDefault<z.ZodEnum<{ [Mode in HandleInvalid]: Mode }>> =>
  z.enum(['error', 'skip', 'keep']).default('error').describe(description);

/** The problem with a category that is absent (`null`) or new, for `context.fail`. */
export function categoryProblem(shown: string | null, modes = "'keep' or 'skip'"): string {
  const problem = shown === null ? 'is missing' : `holds ${shown}, which was not seen in training`;
  return `${problem}. Set handleInvalid to ${modes} to allow that.`;
}

/** Stops, drops the row, or counts the value. `shown` is `null` for a gap, which the model counts by itself. */
export function meetInvalid(
  mode: HandleInvalid,
  context: TransformContext,
  row: number,
  input: Input,
  shown: string | null,
): void {
  if (mode === 'error') context.fail(row, input, categoryProblem(shown));
  if (mode === 'skip') context.skip(row, input);
  else if (shown !== null) context.unseen(input);
}

/** A training value that a stage cannot be fitted on. `problem` continues the column's name. */
export const unfit = (kind: string, { name }: Input, problem: string, code = 'bad-value'): AutopipeError =>
  new AutopipeError(code, `${kind}: ${quote(name)} ${problem}`, { column: name, stage: kind });

export const nothingToFit = (kind: string, input: Input): AutopipeError =>
  unfit(kind, input, 'has no values to learn from. Leave the column out, or fit on more rows.', 'no-rows');

export function checkIndex(kind: string, input: Input, value: number): void {
  if (value >= 0 && (value | 0) === value) return;
  const problem = `holds ${value}, but a category's index is a whole number from 0. Index it first, with StringIndexer.`;
  throw unfit(kind, input, problem);
}

/** Checks that a vector is as wide as the one that the stage was fitted on. */
export function checkSize(kind: string, input: Input & { readonly size: number }, size: number): void {
  if (input.size === size) return;
  throw unfit(kind, input, `has ${input.size} slots, but had ${size} in training.`, 'type-mismatch');
}
