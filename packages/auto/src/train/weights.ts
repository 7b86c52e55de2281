import { AutopipeError, Frame, type Column, type DataType, type Notice } from '@autopipe/core';
import {
  allRows,
  counted,
  isNumericType,
  isQuantity,
  keyedOption,
  phrase,
  quote,
  rowsWhere,
  stringColumn,
  textAt,
  toDoubles,
} from '@autopipe/core/internal';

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
  new AutopipeError('no-rows', `Every weight in ${quote(name)} is 0, so no row would count.`, { column: name });

export function weightlessAlerts(column: string | undefined, count: number): Notice[] {
  if (column === undefined || count === 0) return [];
  const message = `Left out ${counted(count, 'row')} in which the weight ${quote(column)} is 0.`;
  return [{ code: 'zero-weight', column, count, message }];
}

export interface WeightedRows {
  readonly frame: Frame;
  /** Each row's place in the user's table, unless every row is here. */
  readonly sourceRows?: Int32Array;
  /** How many rows were left out. */
  readonly weightless: number;
}

/** Taken rows keep their table's dictionary, from which a model would learn the others' categories. */
function withOwnTexts(column: Column): Column {
  if (column.type !== 'string') return column;
  const texts = Array.from(allRows(column.length), (row) => textAt(column, row));
  return { ...stringColumn(texts), attributes: column.attributes };
}

/**
 * Leaves out the rows of weight zero before anything looks at the table, so that they change nothing that is learned.
 * A weight that is no number from 0 up stays, to be refused with its row.
 */
export function weightedRows(frame: Frame, weight: string | undefined): WeightedRows {
  const column = weight === undefined ? undefined : frame.column(weight);
  const weights = column && isQuantity(column) && isNumericType(column.type) ? toDoubles(column) : undefined;
  if (!weights?.includes(0)) return { frame, weightless: 0 };
  const sourceRows = rowsWhere(weights.length, (row) => weights[row] !== 0);
  const columns = frame.take(sourceRows).data.map(([name, taken]) => [name, withOwnTexts(taken)] as const);
  return { frame: new Frame(columns, sourceRows.length), sourceRows, weightless: frame.numRows - sourceRows.length };
}
