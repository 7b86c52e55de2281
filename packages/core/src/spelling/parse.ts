import { MS_PER_DAY } from '../frame/cells.js';
import type { Spelling } from './spelling.js';

const plainNumber = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const isoInstant = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(?:\.(\d+))?(Z|[+-]\d\d:\d\d)?)?$/;
const usualMarkers = new Set(['na', 'n/a', 'nan', 'null', 'none', '?', '-', '.']);

/** Whether trimmed text stands for "no value" among numbers, dates or booleans. */
export const isMissingMarker = (text: string, spelling: Spelling): boolean =>
  text === '' || usualMarkers.has(text.toLowerCase()) || (spelling.missing?.includes(text) ?? false);

/** A number rewritten in its plain form, or `undefined` if the text is not a number. */
export function plainDigits(text: string, { decimal = '.', thousands }: Spelling): string | undefined {
  const plain = (thousands ? text.replaceAll(thousands, '') : text).replace(decimal, '.');
  return plainNumber.test(plain) ? plain : undefined;
}

/** Microseconds since the epoch. A time without an offset is in UTC. */
export function parseInstant(text: string): bigint | undefined {
  const match = isoInstant.exec(text);
  if (!match) return undefined;
  const [, date, time = '00:00', fraction = '', offset = 'Z'] = match as (string | undefined)[];
  const milliseconds = Date.parse(`${String(date)}T${time}${offset}`);
  return Number.isNaN(milliseconds)
    ? undefined
    : BigInt(milliseconds) * 1000n + BigInt(fraction.padEnd(6, '0').slice(0, 6));
}

export const daysOf = (micros: bigint): number => Math.floor(Number(micros / 1000n) / MS_PER_DAY);
