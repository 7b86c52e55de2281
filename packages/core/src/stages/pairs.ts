// Spark's single- and multi-column params, for the stages that write one column for each that they read.
import * as z from 'zod';
import { column, columns } from '../stage/schemas.js';

export interface PairParams {
  readonly inputCol?: string;
  readonly outputCol?: string;
  readonly inputCols?: readonly string[];
  readonly outputCols?: readonly string[];
}

type PairShape = Record<'inputCol' | 'outputCol', z.ZodOptional<z.ZodString>> &
  Record<'inputCols' | 'outputCols', z.ZodOptional<z.ZodArray<z.ZodString>>>;

export const pairParams = (input: string, output: string): PairShape => ({
  inputCol: column(input).optional(),
  outputCol: column(output).optional(),
  inputCols: columns('Several inputs, in place of inputCol.').optional(),
  outputCols: columns('One output for each of inputCols.').optional(),
});

function pairProblem({ inputCol, outputCol, inputCols, outputCols }: PairParams): string | undefined {
  if (inputCols && outputCols && inputCol === undefined && outputCol === undefined) {
    if (inputCols.length === outputCols.length) return undefined;
    return `inputCols has ${inputCols.length} names and outputCols has ${outputCols.length}, but they must match`;
  }
  if (inputCol !== undefined && outputCol !== undefined && !inputCols && !outputCols) return undefined;
  return 'Set either inputCol and outputCol, or inputCols and outputCols';
}

export function checkPairs(params: PairParams, context: z.RefinementCtx): void {
  const message = pairProblem(params);
  if (message !== undefined) context.addIssue({ code: 'custom', message });
}

/** The names in the multi-column form, whichever form was given. */
export const pairsOf = (params: PairParams): { inputCols: readonly string[]; outputCols: readonly string[] } => ({
  inputCols: params.inputCols ?? (params.inputCol === undefined ? [] : [params.inputCol]),
  outputCols: params.outputCols ?? (params.outputCol === undefined ? [] : [params.outputCol]),
});

export const pick = <T>(items: ArrayLike<T>, kept: readonly number[]): T[] => kept.map((at) => items[at]);

export function narrowPairs<P extends PairParams>(params: P, kept: readonly number[]): P {
  const { inputCols, outputCols } = params;
  if (!inputCols || !outputCols) return params;
  return { ...params, inputCols: pick(inputCols, kept), outputCols: pick(outputCols, kept) };
}
