import { contributions } from '@autopipe/auto';
import type { Contributions, Frame, Model, Row } from '@autopipe/core';
import { blankFrame, fieldValue, inputWriter } from '@autopipe/core/internal';

/** Why a row got its prediction: `raw` is `base` plus all of `columns`, on the given scale. */
export interface RowExplanation {
  /** The class that the figures speak for. */
  readonly class?: string;
  readonly scale: Contributions['scale'];
  readonly base: number;
  readonly raw: number;
  readonly columns: Readonly<Record<string, number>>;
}

/** Reads the rows by the row scorer's rules, so that the explanation is of the very values that were scored. */
function frameOf({ inputs }: Model, rows: readonly object[]): Frame {
  const frame = blankFrame(inputs, rows.length);
  const writers = inputs.map(({ name, spelling }) => inputWriter(frame.column(name), spelling));
  rows.forEach((row, place) => {
    writers.forEach((write, at) => write(place, fieldValue(row as Row, inputs, at) ?? null));
  });
  return frame;
}

/** `null` for a row that a stage skips. */
export function explainRows(model: Model, rows: readonly object[], className?: string): (RowExplanation | null)[] {
  const explained = contributions(model, frameOf(model, rows), { class: className });
  const scales = explained.values('scale');
  const bases = explained.values('base');
  const raws = explained.values('raw');
  const classes = explained.has('class') ? (explained.values('class') as string[]) : undefined;
  const parts = model.inputs.map(({ name }) => [name, explained.values(`contribution_${name}`) as number[]] as const);
  return rows.map((_, row) =>
    scales[row] === null
      ? null
      : {
          class: classes?.[row],
          scale: scales[row] as RowExplanation['scale'],
          base: bases[row] as number,
          raw: raws[row] as number,
          columns: Object.fromEntries(parts.map(([name, values]) => [name, values[row]])),
        },
  );
}
