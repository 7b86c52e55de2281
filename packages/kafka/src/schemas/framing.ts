// How Confluent's serializers say which schema a message has: before its content, or in a header.
import type { Message } from '../broker/committed.js';

export const SCHEMA_HEADER = Buffer.from('__value_schema_id');

/** The first byte says what follows: a 32-bit id, or a GUID. */
const BY_ID = 0;
const BY_GUID = 1;
const ID_FRAME_BYTES = 5;
const GUID_FRAME_BYTES = 17;

export interface Framed {
  /** The schema's place in the registry's API, below `/schemas/`. */
  readonly schema: string;
  readonly content: Buffer;
}

function readFrame(bytes: Buffer): Framed | undefined {
  if (bytes[0] === BY_ID && bytes.length >= ID_FRAME_BYTES) {
    return { schema: `ids/${bytes.readUInt32BE(1)}`, content: bytes.subarray(ID_FRAME_BYTES) };
  }
  if (bytes[0] !== BY_GUID || bytes.length < GUID_FRAME_BYTES) return undefined;
  const guid = bytes.toString('hex', 1, GUID_FRAME_BYTES).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  return { schema: `guids/${guid}`, content: bytes.subarray(GUID_FRAME_BYTES) };
}

/** `undefined` for a tombstone, or a message with no schema. No JSON text starts with either of the two bytes. */
export function unframe({ value, headers }: Pick<Message, 'value' | 'headers'>): Framed | undefined {
  if (value === null) return undefined;
  const header = headers.findLast(([name]) => name?.equals(SCHEMA_HEADER))?.[1];
  const named = header && readFrame(header);
  return named ? { schema: named.schema, content: value } : readFrame(value);
}

export function frame(id: number, content: Uint8Array): Buffer {
  const bytes = Buffer.allocUnsafe(ID_FRAME_BYTES + content.length);
  bytes[0] = BY_ID;
  bytes.writeUInt32BE(id, 1);
  bytes.set(content, ID_FRAME_BYTES);
  return bytes;
}
