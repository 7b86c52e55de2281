import { AutopipeError, type DataType } from '@autopipe/core';
import { isNumericType, keyedOption, phrase, quote } from '@autopipe/core/internal';

export function checkWeightType(name: string, type: DataType): void {
  if (isNumericType(type)) return;
  const message = phrase`The weights in ${quote(name)} must be numbers, but the column is of the type ${type}. If it holds numbers, use ${keyedOption('types', name, 'double')}.`;
  throw new AutopipeError('type-mismatch', message, { column: name, param: 'weight' });
}

/** `row` counts from 1, where it is known. */
export function badWeight(name: string, value: number, row?: number): AutopipeError {
  const where = row === undefined ? 'A row' : `Row ${row}`;
  const seen = `${where} of ${quote(name)} is ${Number.isNaN(value) ? 'missing' : value}.`;
  const message = `${seen} A weight must be a number from 0 up: fill it in, or give it 0 for the row not to count.`;
  return new AutopipeError('bad-value', message, { column: name, param: 'weight', row });
}

export const noWeight = (name: string): AutopipeError =>
  new AutopipeError(
    'no-rows',
    `Every weight in ${quote(name)} is 0 among the rows to train or test on, so none would count.`,
    { column: name },
  );
