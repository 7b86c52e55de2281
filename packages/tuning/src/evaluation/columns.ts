// Reads the columns that metrics need from a frame, and refuses values that no metric can use.
import { AutopipeError, isValid, type Frame } from '@autopipe/core';
import { isNumericType, isQuantity, quote, sharedDoubles, toDense } from '@autopipe/core/internal';

function refuse(name: string, row: number, value: number, rule: string): never {
  const message = `Row ${row + 1} of ${quote(name)} is ${Number.isNaN(value) ? 'missing' : value}. ${rule}`;
  throw new AutopipeError('bad-value', message, { row: row + 1, column: name });
}

/** NaN stands for a gap. */
export function doublesOf(frame: Frame, name: string): Float64Array {
  const column = frame.column(name);
  if (isQuantity(column) && (isNumericType(column.type) || column.type === 'boolean')) return sharedDoubles(column);
  const advice = column.type === 'string' ? ' Use the column of its indices, from StringIndexer.' : '';
  const message = `To be evaluated, ${quote(name)} must be numeric, but it is ${column.type}.${advice}`;
  throw new AutopipeError('type-mismatch', message, { column: name });
}

function complete(values: Float64Array, name: string): Float64Array {
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) refuse(name, row, NaN, 'Leave such rows out before evaluating.');
  }
  return values;
}

export const numbersOf = (frame: Frame, name: string): Float64Array => complete(doublesOf(frame, name), name);

export function weightsOf(frame: Frame, name: string | undefined): Float64Array | undefined {
  if (name === undefined) return undefined;
  const values = doublesOf(frame, name);
  for (let row = 0; row < values.length; row++) {
    if (!(values[row] >= 0 && values[row] < Infinity))
      refuse(name, row, values[row], 'A weight must be finite and not negative.');
  }
  if (values.some((value) => value > 0)) return values;
  throw new AutopipeError('no-rows', `Every weight in ${quote(name)} is 0.`, { column: name });
}

/** One array per class. */
export function slotsOf(frame: Frame, name: string): readonly Float64Array[] {
  const column = frame.column(name);
  if (column.type !== 'vector' || column.size < 2) {
    const message = `${quote(name)} must be a vector with a slot for each class, but it is ${column.type === 'vector' ? 'shorter' : column.type}.`;
    throw new AutopipeError('type-mismatch', message, { column: name });
  }
  for (let row = 0; column.validity && row < column.length; row++) {
    if (!isValid(column.validity, row)) refuse(name, row, NaN, 'Leave such rows out before evaluating.');
  }
  return toDense(column).slots.map((slot) => complete(slot, name));
}

/** A vector's second slot, or a numeric column as it is. */
export const scoresOf = (frame: Frame, name: string): Float64Array =>
  frame.column(name).type === 'vector' ? slotsOf(frame, name)[1] : numbersOf(frame, name);

export function requireSomeRows({ numRows }: Frame): void {
  if (numRows === 0) throw new AutopipeError('no-rows', 'There are no rows to evaluate.');
}
