// What one row's prediction says about the values that the model could not use as they were.
import { quote } from '../errors.js';
import type { Row } from '../frame/cells.js';
import type { Incident, Notice } from '../notices.js';
import { plainValue } from '../rows/values.js';
import type { InputField } from './data.js';
import { extentInWords } from './extent.js';
import { fieldValue } from './row-reader.js';

/** A value that makes one prediction doubtful. Its code is `unseen`, `out-of-range`, `infinite` or `unparsed`. */
export interface ValueNotice extends Notice {
  /** The input that holds the value. */
  readonly column: string;
  /** The value, as the row gave it. */
  readonly value: unknown;
}

const doubts: Partial<Record<Incident, string>> = {
  unseen: 'was not seen in training',
  'out-of-range': 'is far outside the values of training',
  infinite: 'is infinite',
  unparsed: 'could not be read, and is taken as missing',
};

/** Gaps and respelled values are only counted: the model handles them as it did in training. */
export const raisesDoubt = (code: Incident): boolean => doubts[code] !== undefined;

function shown(value: unknown): string {
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  return typeof value === 'string' ? quote(value) : 'a value';
}

export function valueNotice(code: Incident, column: string, row: Row, fields: readonly InputField[]): ValueNotice {
  const at = fields.findIndex(({ name }) => name === column);
  const value = at < 0 ? undefined : fieldValue(row, fields, at);
  const extent = code === 'out-of-range' && at >= 0 ? fields[at].extent : undefined;
  const range = extent ? ` (${extentInWords(extent, fields[at].type)})` : '';
  const message = `${quote(column)} holds ${shown(plainValue(value))}, which ${doubts[code] ?? code}${range}.`;
  return { code, column, value, message };
}
