import type { Column, Frame, Model } from '@autopipe/core';
import { conform, readPorts, stagesOf } from '@autopipe/core/internal';
import { numberParser, quantityOf, type Quantity } from '@autopipe/profile/internal';

/** An input as the model understands it. */
export interface Input {
  readonly name: string;
  readonly column: Column;
  /** Present when the values have an order. */
  readonly quantity?: Quantity;
  /** Whether the model looks each value up, so that a number between two of them is unknown to it. */
  readonly isIndexed?: boolean;
  /** Whether it is free text or a list, whose whole values are never shown. */
  readonly hasWords: boolean;
}

/** What training took each column for, by name. */
export type Roles = ReadonlyMap<string, string>;

/** The model's inputs, read by its rules. */
export const conformed = (model: Model, frame: Frame): Frame => conform(frame, model.inputs).frame;

/** `frame` is `conformed`. Vectors and opaque columns have no values to name, so they give nothing. */
export function inputOf(model: Model, frame: Frame, name: string, roles: Roles): Input | undefined {
  const column = frame.column(name);
  if (column.type === 'vector' || column.type === 'opaque') return undefined;
  const role = roles.get(name);
  const parser = numberParser(model, name);
  if (parser) return { name, column, hasWords: false, quantity: { values: parser.read(column), write: parser.write } };
  const hasWords = role === 'text' || role === 'list';
  const isIndexed = stagesOf(model).some(
    (stage) => stage.definition.kind === 'StringIndexer' && readPorts(stage).some((port) => port.name === name),
  );
  return { name, column, hasWords, isIndexed, quantity: role === 'category' ? undefined : quantityOf(column) };
}
