import { join } from 'node:path';
import type { Frame } from '@autopipe/core';
import { formatTimestamp, textAt } from '@autopipe/core/internal';
import { expect } from 'vitest';
import { python } from '../tools/processes.js';

export const script = (name: string) => join(import.meta.dirname, name);

export const pyarrowReads = async (paths: string[]) =>
  JSON.parse(await python('lakes', ['-B', script('tagged.py'), ...paths]));

/** A value from `tagged.py` in the JavaScript form that `ours` has. Only the form comes from `ours`, never the value. */
function untag(tagged, ours) {
  if (tagged === null) return null;
  const [kind, value] = tagged;
  switch (kind) {
    case 'number':
      if (typeof ours === 'bigint') return BigInt(value);
      return typeof ours === 'string' || (/^-?\d+$/.test(value) && String(Number(value)) !== value)
        ? value
        : Number(value);
    case 'bytes':
      return typeof ours === 'string'
        ? Buffer.from(value, 'hex').toString()
        : new Uint8Array(Buffer.from(value, 'hex'));
    case 'timestamp':
      return formatTimestamp(BigInt(value));
    case 'list':
      return value.map((item, at) => untag(item, ours?.[at]));
    case 'struct':
      return Object.fromEntries(value.map(([name, member]) => [name, untag(member, ours?.[name])]));
    case 'map':
      if (!Array.isArray(ours))
        return Object.fromEntries(value.map(([[, key], item]) => [key, untag(item, ours?.[key])]));
      return value.map(([key, item], at) => ({ key: untag(key, ours[at]?.key), value: untag(item, ours[at]?.value) }));
    default:
      return value;
  }
}

export function expectSame(frame: Frame, columns) {
  expect(frame.names).toEqual(columns.map(([name]) => name));
  for (const [name, tagged] of columns) {
    const column = frame.column(name);
    const isTime = column.type === 'date' || column.type === 'timestamp';
    const ours = frame.values(name).map((value, row) => (isTime ? textAt(column, row) : value));
    expect(ours, name).toEqual(tagged.map((value, row) => untag(value, ours[row])));
  }
}
