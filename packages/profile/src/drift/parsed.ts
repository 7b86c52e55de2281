// Some models read a number out of text: a clock time, a duration, `292.1 kg`. That number is what can drift.
import { Frame, type Column, type Model, type Params } from '@autopipe/core';
import { runStages, stagesOf, toDoubles, type QuantityColumn } from '@autopipe/core/internal';

export interface NumberParser {
  /** NaN where a text holds no number. */
  readonly read: (texts: Column) => Float64Array;
  /** A number as the column would have it. */
  readonly write: (value: number) => string;
}

/** Hours as `8:15`, with seconds only where there are any. */
function writeClock(hours: number): string {
  const seconds = Math.round(Math.abs(hours) * 3600);
  const parts = [Math.floor(seconds / 60) % 60, ...(seconds % 60 > 0 ? [seconds % 60] : [])];
  const sign = hours < 0 ? '-' : '';
  return `${sign}${Math.floor(seconds / 3600)}:${parts.map((part) => String(part).padStart(2, '0')).join(':')}`;
}

function writerFor({ format, units }: Params): NumberParser['write'] {
  if (format === 'clock') return writeClock;
  const known = format === 'amount' && Array.isArray(units) ? (units as { name: string; factor: number }[]) : [];
  const unit = known.find(({ name, factor }) => factor === 1 && name !== '');
  return unit ? (value) => `${value} ${unit.name}` : String;
}

/** How the model reads the text input `name` as numbers, if it does. */
export function numberParser(model: Model, name: string): NumberParser | undefined {
  const stage = stagesOf(model).find(
    ({ definition, params }) => definition.kind === 'ParseNumber' && params.inputCol === name,
  );
  const output = stage?.params.outputCol;
  if (!stage || typeof output !== 'string') return undefined;
  return {
    read: (texts) => toDoubles(runStages([stage], new Frame([[name, texts]])).frame.column(output) as QuantityColumn),
    write: writerFor(stage.params),
  };
}
