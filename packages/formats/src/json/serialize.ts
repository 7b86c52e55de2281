import { AutopipeError } from '@autopipe/core';

const MOST_DEPTH = 1000;
/** A deeper value is written by `write` unchecked, which also notices one that holds itself. */
const MOST_CHECKED_DEPTH = 8;

function write(value: unknown, depth: number): string | undefined {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (depth > MOST_DEPTH) throw new AutopipeError('limit-exceeded', 'A value is nested too deeply, or holds itself.');
  if (value instanceof Date) return JSON.stringify(value);
  if (value instanceof Uint8Array) return `"${btoa(Array.from(value, (byte) => String.fromCharCode(byte)).join(''))}"`;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    return `[${Array.from(value as ArrayLike<unknown>, (item) => write(item, depth + 1) ?? 'null').join(',')}]`;
  }
  let members = '';
  for (const [key, member] of (value instanceof Map ? value : Object.entries(value)) as Iterable<[unknown, unknown]>) {
    const text = write(member, depth + 1);
    if (text !== undefined) members += `,${JSON.stringify(String(key))}:${text}`;
  }
  return `{${members.slice(1)}}`;
}

/** Whether `JSON.stringify` would write the value as `write` does. */
function isPlain(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return typeof value !== 'bigint';
  if (depth > MOST_CHECKED_DEPTH || ArrayBuffer.isView(value) || value instanceof Map) return false;
  if (Array.isArray(value)) return value.every((item) => isPlain(item, depth + 1));
  for (const key in value) if (!isPlain((value as Record<string, unknown>)[key], depth + 1)) return false;
  return true;
}

/** `JSON.stringify`, but a bigint is an exact number, bytes are base64, and other typed arrays are arrays. */
export const stringifyRecord = (value: unknown): string =>
  (isPlain(value, 0) ? JSON.stringify(value) : write(value, 0)) ?? 'null';
