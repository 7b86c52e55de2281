import { checkNesting, unsupported } from '../bytes/limits.js';
import { readingAhead, type Seekable } from '../bytes/bytes.js';

// apache-arrow believes every length in a file's metadata, and loops for minutes over a damaged one. This walks the
// same FlatBuffers first. Slot numbers are the order of the fields in Arrow's Message.fbs, Schema.fbs and File.fbs.

const SCHEMA = 1;
const DICTIONARY_BATCH = 2;
const RECORD_BATCH = 3;
const UNION = 14;

/** A FlatBuffers table. Reading outside its buffer throws. */
class Table {
  readonly view: DataView;
  readonly #at: number;

  /** `pointer` is where the offset to the table lies. */
  constructor(view: DataView, pointer: number) {
    this.view = view;
    this.#at = pointer + view.getUint32(pointer, true);
  }

  #place(slot: number): number {
    const slots = this.#at - this.view.getInt32(this.#at, true);
    const offset = 4 + 2 * slot < this.view.getInt16(slots, true) ? this.view.getInt16(slots + 4 + 2 * slot, true) : 0;
    return offset && this.#at + offset;
  }

  byte = (slot: number): number => this.#place(slot) && this.view.getUint8(this.#place(slot));
  long = (slot: number): number => this.#place(slot) && Number(this.view.getBigUint64(this.#place(slot), true));
  table = (slot: number): Table | undefined =>
    this.#place(slot) ? new Table(this.view, this.#place(slot)) : undefined;

  /** Where each item of a vector lies. */
  items(slot: number, itemSize = 4): number[] {
    const pointer = this.#place(slot);
    if (!pointer) return [];
    const start = pointer + this.view.getUint32(pointer, true);
    const length = this.view.getUint32(start, true);
    if (start + 4 + length * itemSize > this.view.byteLength) throw new Error('a list is longer than its message');
    return Array.from({ length }, (_, at) => start + 4 + at * itemSize);
  }
}

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

function verifySchema(schema: Table | undefined, file: string): void {
  if (!schema) throw new Error('it has no schema');
  if (schema.byte(0) !== 0) throw unsupported(file, 'big-endian numbers');
  let room = schema.view.byteLength;
  const visit = (pointers: number[], depth: number): void => {
    for (const pointer of pointers) {
      // A map takes two levels of the schema.
      checkNesting(depth / 2, file);
      if ((room -= 4) < 0) throw new Error('its schema runs in a circle');
      const field = new Table(schema.view, pointer);
      if (field.byte(2) === UNION) field.table(3)?.items(1);
      field.items(6);
      visit(field.items(5), depth + 1);
    }
  };
  schema.items(2);
  visit(schema.items(1), 0);
}

function verifyBatch(batch: Table | undefined, bodyLength: number): number {
  if (!batch) throw new Error('a message has no batch');
  const longAt = (at: number): number => Number(batch.view.getBigUint64(at, true));
  const rows = batch.long(0);
  const lengths = batch.items(1, 16).map(longAt);
  if (rows !== (lengths[0] ?? rows) || [rows, ...lengths].some((length) => length >= 2 ** 31)) {
    throw new Error('a batch miscounts its rows');
  }
  if (batch.items(2, 16).some((at) => longAt(at) + longAt(at + 8) > bodyLength))
    throw new Error('a buffer lies outside its batch');
  batch.items(4, 8);
  return rows;
}

/** Returns the message's rows and where the next one starts, or nothing at the end of a stream. */
async function verifyMessage(file: Seekable, start: number): Promise<{ rows: number; next: number } | undefined> {
  const wordAt = async (at: number): Promise<number> => viewOf(await file.read(at, at + 4)).getInt32(0, true);
  const at = (await wordAt(start)) === -1 ? start + 8 : start + 4;
  const length = await wordAt(at - 4);
  if (length === 0) return undefined;
  const message = new Table(viewOf(await file.read(at, at + length)), 0);
  const kind = message.byte(1);
  const header = message.table(2);
  const bodyLength = message.long(3);
  const next = at + length + bodyLength;
  if (next > file.size) throw new Error('it ends inside a batch');
  message.items(4);
  if (kind === RECORD_BATCH) return { rows: verifyBatch(header, bodyLength), next };
  if (kind === DICTIONARY_BATCH) verifyBatch(header?.table(1), bodyLength);
  else if (kind === SCHEMA) verifySchema(header, file.name);
  else throw new Error('it holds a message that is no table');
  return { rows: 0, next };
}

/** Checks all the metadata of a file or a stream, and returns its number of rows. */
export async function verifyArrow(whole: Seekable, isFile: boolean): Promise<number> {
  const file = readingAhead(whole, 1 << 14);
  let rows = 0;
  if (!isFile) {
    let message = await verifyMessage(file, 0);
    for (; message; message = message.next < file.size ? await verifyMessage(file, message.next) : undefined)
      rows += message.rows;
    return rows;
  }
  const end = file.size - 10;
  const footer = new Table(
    viewOf(await file.read(end - viewOf(await file.read(end, end + 4)).getUint32(0, true), end)),
    0,
  );
  verifySchema(footer.table(1), file.name);
  footer.items(4);
  for (const block of [...footer.items(2, 24), ...footer.items(3, 24)]) {
    rows += (await verifyMessage(file, Number(footer.view.getBigUint64(block, true))))?.rows ?? NaN;
  }
  return rows;
}
