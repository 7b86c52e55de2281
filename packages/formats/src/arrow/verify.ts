import { checkNesting, unsupported } from '../bytes/limits.js';
import { readingAhead, viewOf, type Seekable } from '../bytes/bytes.js';
import { FieldSlot, FlatTable, MESSAGE_HEADER, SCHEMA_FIELDS } from './flatbuffer.js';

// apache-arrow believes every length in a file's metadata, and loops for minutes over a damaged one. This walks the
// same FlatBuffers first.

const SCHEMA = 1;
const DICTIONARY_BATCH = 2;
const RECORD_BATCH = 3;
const UNION = 14;
/** RunEndEncoded, ListView and LargeListView. */
const NEWER_TYPES = [22, 25, 26];
const LAST_TYPE = 26;

export interface ArrowOutline {
  rows: number;
  /** Whether any column has a type on which apache-arrow fails. */
  hasNewerTypes: boolean;
}

function verifySchema(schema: FlatTable | undefined, file: string, outline: ArrowOutline): void {
  if (!schema) throw new Error('it has no schema');
  if (schema.byte(0) !== 0) throw unsupported(file, 'big-endian numbers');
  let room = schema.view.byteLength;
  const visit = (pointers: number[], depth: number): void => {
    for (const pointer of pointers) {
      // A map takes two levels of the schema.
      checkNesting(depth / 2, file);
      if ((room -= 4) < 0) throw new Error('its schema runs in a circle');
      const field = new FlatTable(schema.view, pointer);
      const type = field.byte(FieldSlot.typeId);
      if (type > LAST_TYPE) throw unsupported(file, `the Arrow type number ${type}`);
      if (type === UNION) field.table(FieldSlot.type)?.items(1);
      outline.hasNewerTypes ||= NEWER_TYPES.includes(type);
      field.items(FieldSlot.metadata);
      visit(field.items(FieldSlot.children), depth + 1);
    }
  };
  schema.items(2);
  visit(schema.items(SCHEMA_FIELDS), 0);
}

function verifyBatch(batch: FlatTable | undefined, bodyLength: number): number {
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

/** Adds a message to the outline. Returns where the next one starts, or nothing at the end of a stream. */
async function verifyMessage(file: Seekable, start: number, outline: ArrowOutline): Promise<number | undefined> {
  const wordAt = async (at: number): Promise<number> => viewOf(await file.read(at, at + 4)).getInt32(0, true);
  const at = (await wordAt(start)) === -1 ? start + 8 : start + 4;
  const length = await wordAt(at - 4);
  if (length === 0) return undefined;
  const message = new FlatTable(viewOf(await file.read(at, at + length)), 0);
  const kind = message.byte(1);
  const header = message.table(MESSAGE_HEADER);
  const bodyLength = message.long(3);
  const next = at + length + bodyLength;
  if (next > file.size) throw new Error('it ends inside a batch');
  message.items(4);
  if (kind === RECORD_BATCH) outline.rows += verifyBatch(header, bodyLength);
  else if (kind === DICTIONARY_BATCH) verifyBatch(header?.table(1), bodyLength);
  else if (kind === SCHEMA) verifySchema(header, file.name, outline);
  else throw new Error('it holds a message that is no table');
  return next;
}

/** Checks all the metadata of a file or a stream. */
export async function verifyArrow(whole: Seekable, isFile: boolean): Promise<ArrowOutline> {
  const file = readingAhead(whole, 1 << 14);
  const outline = { rows: 0, hasNewerTypes: false };
  if (!isFile) {
    let next = await verifyMessage(file, 0, outline);
    while (next !== undefined && next < file.size) next = await verifyMessage(file, next, outline);
    return outline;
  }
  const end = file.size - 10;
  const footer = new FlatTable(
    viewOf(await file.read(end - viewOf(await file.read(end, end + 4)).getUint32(0, true), end)),
    0,
  );
  verifySchema(footer.table(1), file.name, outline);
  footer.items(4);
  for (const block of [...footer.items(2, 24), ...footer.items(3, 24)]) {
    const next = await verifyMessage(file, Number(footer.view.getBigUint64(block, true)), outline);
    if (next === undefined) throw new Error('its footer lists a batch that is not there');
  }
  return outline;
}
