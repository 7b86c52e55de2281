import { columnFrom, Frame, type DataType } from '@autopipe/core';
import type { ColumnProfile, Profile, ProfileValue } from './types.js';

const text = (value: ProfileValue | null | undefined): string | null =>
  value === null || value === undefined ? null : String(value);

/** A profile with one row for each column, to filter and sort. Values that can be of any type are given as text. */
export function profileFrame({ columns, rows }: Profile): Frame {
  const count = rows < 2 ** 31 ? 'int32' : 'double';
  const fields: [name: string, type: DataType, read: (column: ColumnProfile) => unknown][] = [
    ['name', 'string', (column) => column.name],
    ['origType', 'string', (column) => column.origType],
    ['colType', 'string', (column) => column.colType],
    ['compRatio', 'double', (column) => column.compRatio],
    ['nbDistinctValues', count, (column) => column.nbDistinctValues],
    ['nullCount', count, (column) => column.nullCount],
    ['uniqueRatio', 'double', (column) => column.uniqueRatio],
    ['mostFrequentValue', 'string', (column) => text(column.mostFrequentValue)],
    ['frequency', count, (column) => column.frequency],
    ['completeness', 'string', (column) => column.completeness],
    ['identifier', 'boolean', (column) => column.identifier],
    ['min', 'string', (column) => text(column.min)],
    ['max', 'string', (column) => text(column.max)],
    ['mean', 'double', (column) => column.mean],
    ['stdDev', 'double', (column) => column.stdDev],
    ['median', 'double', (column) => column.quantiles?.p50],
  ];
  return new Frame(fields.map(([name, type, read]) => [name, columnFrom(columns.map(read), type, name)]));
}
