import type { StageDefinition, StageKind } from '@autopipe/core';
import * as z from 'zod';

const id = z.string().min(1).optional().describe("The stage's name in the grid. By default, its kind.");

function entryFor({ kind, summary, params }: StageDefinition): z.ZodType {
  const needsNone = params.safeParse({}, { jitless: true }).success;
  return z
    .strictObject({ id, kind: z.literal(kind), params: needsNone ? params.optional() : params })
    .describe(summary);
}

/** The JSON Schema (draft 2020-12) of a pipeline file whose stages are of these kinds. */
export function pipelineFileSchema(kinds: readonly StageKind[]): Record<string, unknown> {
  // As in loading, the last definition of a kind stands.
  const definitions = new Map(kinds.map(({ definition }) => [definition.kind, definition]));
  const nested = z
    .strictObject({ id, kind: z.literal('Pipeline'), params: z.lazy(() => z.strictObject({ stages })) })
    .describe('Stages in order, as one step.');
  const stages: z.ZodType = z.array(z.union([...[...definitions.values()].map(entryFor), nested])).min(1);
  const file = z.strictObject({
    $schema: z.string().optional(),
    stages,
    grid: z
      .record(z.string(), z.record(z.string(), z.array(z.unknown()).min(1)))
      .optional()
      .describe('The values to try, by stage id and then by param.'),
    target: z
      .string()
      .min(1)
      .optional()
      .describe('The column to predict. A pipeline with a learner finds it by itself.'),
  });
  return { title: 'Autopipe pipeline file', ...z.toJSONSchema(file, { io: 'input', unrepresentable: 'any' }) };
}
