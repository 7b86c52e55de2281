import { inflateRawSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import { snappyUncompress } from 'hyparquet';
import { utf8 } from '#platform';
import { snappySize } from '../bytes/decompress.js';
import { checkBlockSize, checkNesting, MAX_BLOCK_BYTES, unsupported } from '../bytes/limits.js';

// Avro's libraries for JavaScript compile a file's schema into code, which untrusted files must never get to do.

type Schema =
  | string
  | Schema[]
  | {
      type: Schema;
      name?: string;
      fields?: { name: string; type: Schema }[];
      items?: Schema;
      values?: Schema;
      symbols?: string[];
      size?: number;
    };

class Cursor {
  readonly bytes: Uint8Array;
  at = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  take(length: number): Buffer {
    if (!(length >= 0 && this.at + length <= this.bytes.length)) throw new Error('an Avro file ends early');
    const taken = Buffer.from(this.bytes.buffer, this.bytes.byteOffset + this.at, length);
    this.at += length;
    return taken;
  }

  long(): bigint {
    let zigzag = 0n;
    for (let shift = 0n; shift < 70n && this.at < this.bytes.length; shift += 7n) {
      const byte = this.bytes[this.at++];
      zigzag |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return (zigzag >> 1n) ^ -(zigzag & 1n);
    }
    throw new Error('an Avro number has no end');
  }

  int = (): number => Number(this.long());
  sized = (): Buffer => this.take(this.int());

  /** The items of an array or a map, which come in blocks. */
  items<T>(read: () => T): T[] {
    const items = [];
    for (let count = this.int(); count !== 0; count = this.int()) {
      if (count < 0) this.long();
      if (items.length + Math.abs(count) > this.bytes.length) throw new Error('an Avro list is longer than its file');
      for (let left = Math.abs(count); left > 0; left--) items.push(read());
    }
    return items;
  }
}

type Decoder = (cursor: Cursor) => unknown;

const primitives: [string, Decoder][] = [
  ['null', () => null],
  ['boolean', (cursor) => cursor.take(1)[0] !== 0],
  ['int', (cursor) => cursor.int()],
  ['long', (cursor) => cursor.long()],
  ['float', (cursor) => cursor.take(4).readFloatLE()],
  ['double', (cursor) => cursor.take(8).readDoubleLE()],
  ['bytes', (cursor) => cursor.sized()],
  ['string', (cursor) => utf8(cursor.sized())],
];

/** `named` holds the types that are known so far. A record is added only when complete, so none can contain itself. */
function decoderOf(schema: Schema, named: Map<string, Decoder>, file: string, depth = 0): Decoder {
  checkNesting(depth, file);
  const inner = (child: Schema = ''): Decoder => decoderOf(child, named, file, depth + 1);
  if (typeof schema === 'string') {
    const known = named.get(schema) ?? named.get(schema.replace(/.*\./, ''));
    if (!known) throw new Error(`the Avro type ${schema} is unknown`);
    return known;
  }
  if (Array.isArray(schema)) {
    const branches = schema.map((branch) => inner(branch));
    return (cursor) => branches[cursor.int()](cursor);
  }
  const { type, name = '', fields = [], symbols = [], size = 0 } = schema;
  const define = (decoder: Decoder): Decoder => {
    named.set(name, decoder);
    return decoder;
  };
  if (type === 'record') {
    const members = fields.map((field) => [field.name, inner(field.type)] as const);
    return define((cursor) => Object.fromEntries(members.map(([key, read]) => [key, read(cursor)])));
  }
  if (type === 'enum') return define((cursor) => symbols[cursor.int()]);
  if (type === 'fixed') return define((cursor) => cursor.take(size));
  if (type !== 'array' && type !== 'map') return inner(type);
  const item = inner(schema.items ?? schema.values);
  if (type === 'array') return (cursor) => cursor.items(() => item(cursor));
  return (cursor) => Object.fromEntries(cursor.items(() => [utf8(cursor.sized()), item(cursor)]));
}

function unzstd(block: Uint8Array, file: string): Uint8Array {
  const chunks: Uint8Array[] = [];
  let size = 0;
  const decoder = new Decompress((chunk) => {
    size += chunk.length;
    checkBlockSize(size, file);
    chunks.push(chunk);
  });
  decoder.push(block, true);
  return Buffer.concat(chunks);
}

function inflate(block: Uint8Array, codec: string, file: string): Uint8Array {
  if (codec === 'null') return block;
  if (codec === 'deflate') return inflateRawSync(block, { maxOutputLength: MAX_BLOCK_BYTES });
  if (codec === 'zstandard') return unzstd(block, file);
  if (codec !== 'snappy') throw unsupported(file, `Avro's ${codec} compression`);
  // Avro ends a Snappy block with a checksum.
  const size = snappySize(block);
  checkBlockSize(size, file);
  const output = new Uint8Array(size);
  snappyUncompress(block.subarray(0, -4), output);
  return output;
}

/** The records of an Avro container file. A `long` is a bigint. */
export function* avroRecords(bytes: Uint8Array, file: string): Generator {
  const cursor = new Cursor(bytes);
  if (utf8(cursor.take(4)) !== 'Obj\x01') throw new Error(`${file} is not Avro`);
  const header = new Map(cursor.items(() => [utf8(cursor.sized()), utf8(cursor.sized())] as const));
  const marker = cursor.take(16);
  const read = decoderOf(JSON.parse(header.get('avro.schema') ?? '') as Schema, new Map(primitives), file);
  while (cursor.at < bytes.length) {
    const count = cursor.int();
    const block = new Cursor(inflate(cursor.sized(), header.get('avro.codec') ?? 'null', file));
    if (!marker.equals(cursor.take(16)) || count > block.bytes.length) throw new Error(`${file} has a broken block`);
    for (let left = count; left > 0; left--) yield read(block);
  }
}
