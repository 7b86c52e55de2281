import { AutopipeError } from '@autopipe/core';
import { formatDate, formatTimestamp, messageOf, MS_PER_DAY } from '@autopipe/core/internal';
import type { Scalar } from '../text/values.js';

/** A row's cells. A date is ISO text, and an empty cell is `undefined`. */
export type SheetRow = readonly (Scalar | undefined)[];

export interface Sheet {
  readonly name: string;
  readonly hidden?: boolean;
  readonly rows: readonly SheetRow[];
}

function cellOf(value: unknown): Scalar | undefined {
  if (!(value instanceof Date)) return (value ?? undefined) as Scalar | undefined;
  const time = value.getTime();
  return time % MS_PER_DAY === 0 ? formatDate(time / MS_PER_DAY) : formatTimestamp(BigInt(time) * 1000n);
}

export async function readWorkbook(bytes: Uint8Array, file: string): Promise<Sheet[]> {
  const { default: read } = await import('read-excel-file/universal');
  try {
    const sheets = await read(new Uint8Array(bytes).buffer, { trim: false });
    return sheets.map(({ sheet, data }) => ({ name: sheet, rows: data.map((row) => row.map(cellOf)) }));
  } catch (error) {
    throw new AutopipeError('damaged-file', `${file} is not a sound xlsx workbook: ${messageOf(error)}`, { file });
  }
}
