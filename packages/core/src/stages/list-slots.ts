import { AutopipeError, quote } from '../errors.js';
import type { Slot } from '../frame/column.js';
import { Frame } from '../frame/frame.js';
import { blankFrame } from '../model/inputs.js';
import type { Model } from '../model/model.js';
import { slotsOrNumbers } from './slots.js';

/** A vector's slots by how learners treat them. `index` is a slot's place in the vector. */
export type SlotList = Readonly<Record<'categorical' | 'numeric' | 'date', readonly (Slot & { index: number })[]>>;

/** Which slots of a vector column are categorical, numeric and date-derived, in a frame or as a model makes them. */
export function listSlots(source: Frame | Model, vectorCol = 'features'): SlotList {
  const frame = source instanceof Frame ? source : source.transform(blankFrame(source.inputs, 0));
  const column = frame.column(vectorCol);
  if (column.type !== 'vector') {
    const message = `Only a vector has slots, and ${quote(vectorCol)} is ${column.type}.`;
    throw new AutopipeError('type-mismatch', message, { column: vectorCol });
  }
  const slots = slotsOrNumbers(column).map((slot, index) => ({ index, ...slot }));
  return {
    categorical: slots.filter(({ origin, levels }) => origin !== 'date' && levels),
    numeric: slots.filter(({ origin, levels }) => origin !== 'date' && !levels),
    date: slots.filter(({ origin }) => origin === 'date'),
  };
}
