// Some models read a number out of text: a clock time, a duration, `292.1 kg`. That number is what can drift.
import { Frame, type Column, type Model } from '@autopipe/core';
import { runStages, stagesOf, toDoubles, type QuantityColumn } from '@autopipe/core/internal';

export type NumberParser = (texts: Column) => Float64Array;

/** How the model reads the text input `name` as numbers, if it does. */
export function numberParser(model: Model, name: string): NumberParser | undefined {
  const stage = stagesOf(model).find(
    ({ definition, params }) => definition.kind === 'ParseNumber' && params.inputCol === name,
  );
  const output = stage?.params.outputCol;
  if (!stage || typeof output !== 'string') return undefined;
  return (texts) => toDoubles(runStages([stage], new Frame([[name, texts]])).frame.column(output) as QuantityColumn);
}
