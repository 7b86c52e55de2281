import type { Column } from './column.js';

/** Whether a row has a value, by its column's `validity`. */
export const isValid = (validity: Uint8Array | null, row: number): boolean =>
  validity === null || (validity[row >> 3] & (1 << (row & 7))) !== 0;

/** A bitmap in which every row has a value. */
export const allValid = (rows: number): Uint8Array => new Uint8Array((rows + 7) >> 3).fill(0xff);

export function setValid(validity: Uint8Array, row: number, valid: boolean): void {
  if (valid) validity[row >> 3] |= 1 << (row & 7);
  else validity[row >> 3] &= ~(1 << (row & 7));
}

export function nullCount({ validity, length }: Pick<Column, 'validity' | 'length'>): number {
  if (validity === null) return 0;
  let nulls = 0;
  for (let byte = 0; byte < length >> 3; byte++) {
    for (let gaps = validity[byte] ^ 0xff; gaps !== 0; gaps &= gaps - 1) nulls++;
  }
  for (let row = length & ~7; row < length; row++) if (!isValid(validity, row)) nulls++;
  return nulls;
}
