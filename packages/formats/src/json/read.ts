import { columnFrom, Frame, type Column, type Notice } from '@autopipe/core';
import {
  cite,
  counted,
  Evidence,
  inferColumns,
  matchName,
  quote,
  Witnesses,
  type Scalar,
  type Verdict,
  type Witness,
} from '@autopipe/core/internal';
import { utf8 } from '#platform';
import { firstBytes, type Bytes } from '../bytes/bytes.js';
import { checkTextOptions, finishColumn, textColumns } from '../text/columns.js';
import { Draft } from '../text/draft.js';
import { withText, type Text } from '../text/encoding.js';
import { checkColumnCount, emptyFile, pastLimit } from '../text/limits.js';
import type { JsonOptions } from '../text/options.js';
import { recordsOf, type JsonRecord } from './records.js';
import { stringifyRecord } from './serialize.js';

/** What the first reading finds under one key. */
interface Key {
  readonly evidence: Evidence;
  readonly witnesses: Witnesses;
  draft?: Draft;
  isNested: boolean;
  /** How many records have it. */
  count: number;
  padded?: Witness;
}

interface Survey {
  readonly text: Text;
  readonly rows: number;
  readonly columns: readonly { readonly name: string; readonly verdict: Verdict; readonly draft?: Draft }[];
  readonly notices: readonly Notice[];
}

const BATCH_BYTES = 16 * 2 ** 20;
/** A frame has a place for every cell. Past this many, a table must fill one in `SPARSEST` of them. */
const MANY_CELLS = 2 ** 26;
const SPARSEST = 1000;

/** Many keys that few records have take more room as columns than as text. */
const bytesOf = ({ source }: JsonRecord, columns: number): number => Math.max(source.length, 4 * columns);

function checkFilling(file: string, rows: number, columns: number, values: number): void {
  if (rows * columns <= Math.max(MANY_CELLS, SPARSEST * values)) return;
  const problem = `has ${counted(columns, 'different key')} in its first ${counted(rows, 'record')}, and nearly all of that table would be empty`;
  throw pastLimit(
    file,
    `${problem}. If the keys are data, such as ids, write them as values: {"id": "a1", "value": 5}.`,
  );
}

/** JavaScript puts keys such as "2024" first, whatever their place in the text. */
function keysInOrder({ value, source: text }: JsonRecord): readonly string[] {
  if (typeof text !== 'string') return text;
  const names = Object.keys(value);
  if (!/^\d+$/.test(names[0])) return names;
  const places = new Map(names.map((name) => [name, text.indexOf(`${JSON.stringify(name)}:`) >>> 0]));
  return names.sort((a, b) => (places.get(a) ?? 0) - (places.get(b) ?? 0));
}

function note(key: Key, value: unknown, row: number): void {
  key.count++;
  if (value === null) return;
  if (typeof value === 'object') {
    key.isNested = true;
    key.draft = undefined;
    return;
  }
  key.witnesses.add(value as Scalar, row);
  if (key.draft) key.draft.put(row, value as Scalar);
  if (typeof value === 'string' && !key.padded && value.trim() !== value) key.padded = { text: value, row: row + 1 };
}

function paddingNotice(name: string, padded: Witness): Notice {
  const message = `${quote(name)} holds text with spaces around it, as in ${cite(padded)}. Text in JSON is kept as it is.`;
  return { code: 'padded-text', column: name, message };
}

async function survey(text: Text, options: JsonOptions, keptBytes: number): Promise<Survey> {
  const { schema, fields = [], types = {}, missing = [] } = options;
  const keys = new Map<string, Key>();
  let rows = 0;
  let bytes = 0;
  let values = 0;
  const notices: Notice[] = [];
  const addKey = (name: string): void => {
    if (keys.has(name)) return;
    checkColumnCount(text.name, keys.size + 1);
    const field = fields.find((one) => matchName(one.name, [name]));
    const isTyped = (field ?? schema ?? matchName(name, Object.keys(types))) !== undefined;
    const evidence = new Evidence([...missing, ...(field?.spelling?.missing ?? [])], isTyped);
    const draft = bytes > keptBytes ? undefined : new Draft(name);
    keys.set(name, { evidence, witnesses: new Witnesses(evidence), draft, isNested: false, count: 0 });
  };
  schema?.forEach(({ name }) => addKey(name));
  for await (const records of recordsOf(text, { ...options, onNotice: (notice) => notices.push(notice) })) {
    const wereKept = bytes <= keptBytes;
    for (const record of records) {
      for (const name in record.value) {
        if (!keys.has(name)) keysInOrder(record).forEach(addKey);
        note(keys.get(name) as Key, record.value[name], rows);
        values++;
      }
      rows++;
      bytes += bytesOf(record, keys.size);
      checkFilling(text.name, rows, keys.size, values);
    }
    if (wereKept && bytes > keptBytes) for (const key of keys.values()) key.draft = undefined;
  }
  if (rows === 0 && !utf8(await firstBytes(text.open(), 1)).includes('[')) throw emptyFile(text.name);
  const found = [...keys.values()];
  for (const { witnesses } of found) witnesses.flush();
  const planned = textColumns(
    [...keys.keys()],
    options,
    found.map(({ evidence }) => evidence),
  );
  const isWhole = planned.map(({ type }, at) => (type ? type === 'opaque' || type === 'vector' : found[at].isNested));
  const scalars = planned.filter((_, at) => !isWhole[at]);
  const inferred = inferColumns(scalars, options, { hasTypes: true });
  const verdicts = new Map(scalars.map(({ name }, at) => [name, inferred.verdicts[at]]));
  for (const notice of inferred.notices) notices.push(notice);
  const columns = planned.map(({ name, type = 'opaque', field }, at) => {
    const verdict = verdicts.get(name) ?? { type, spelling: {} };
    const { padded, draft, count } = found[at];
    const isKept = verdict.type === 'string' && !field?.spelling?.trim && options.cleanUp !== false;
    if (padded && isKept) notices.push(paddingNotice(name, padded));
    const spelling = count < rows ? { ...verdict.spelling, omitted: true } : verdict.spelling;
    return { name, verdict: { ...verdict, spelling }, draft: isWhole[at] ? undefined : draft };
  });
  return { text, rows, columns, notices };
}

/** Reads the text again for the columns whose cells the survey did not keep. */
async function* framesOf(
  { text, rows, columns }: Survey,
  options: JsonOptions,
  batchBytes: number,
): AsyncIterable<Frame> {
  const start = (): (Draft | unknown[])[] =>
    columns.map(
      ({ name, verdict: { type }, draft }) => draft ?? (type === 'opaque' || type === 'vector' ? [] : new Draft(name)),
    );
  const restore = options.cleanUp === false ? undefined : (cell: string): string => cell.normalize('NFC');
  let cells = start();
  let firstRow = 0;
  let end = 0;
  let bytes = 0;
  const finish = (): Frame => {
    const data = columns.map(({ name, verdict }, at): [string, Column] => {
      const draft = cells[at];
      if (Array.isArray(draft)) {
        const values = Array.from({ length: end - firstRow }, (_, row) => draft[row] ?? null);
        return [name, columnFrom(values, verdict.type, name)];
      }
      const finishing = { onNotice: options.onNotice, firstRow, restore };
      return [name, finishColumn({ name, verdict, draft }, end - firstRow, finishing)];
    });
    return new Frame(data, end - firstRow);
  };
  const unread = new Map(columns.flatMap(({ name, draft }, at) => (draft ? [] : [[name, at] as const])));
  if (unread.size === 0) end = rows;
  for await (const records of unread.size > 0 ? recordsOf(text, { ...options, onNotice: undefined }) : []) {
    for (const record of records) {
      if (bytes >= batchBytes && unread.size === columns.length) {
        yield finish();
        cells = start();
        firstRow = end;
        bytes = 0;
      }
      for (const name in record.value) {
        const at = unread.get(name);
        const value = record.value[name];
        if (at === undefined || value === null) continue;
        const draft = cells[at];
        if (Array.isArray(draft)) draft[end - firstRow] = value;
        else draft.put(end - firstRow, typeof value === 'object' ? stringifyRecord(value) : (value as Scalar));
      }
      end++;
      bytes += bytesOf(record, columns.length);
    }
  }
  yield finish();
}

export async function* scanInBatches(bytes: Bytes, options: JsonOptions, batchBytes: number): AsyncIterable<Frame> {
  checkTextOptions(options);
  const { result, notices } = await withText(bytes, options.encoding, (text) => survey(text, options, batchBytes));
  for (const notice of [...notices, ...result.notices]) options.onNotice?.(notice);
  yield* framesOf(result, options, batchBytes);
}

/** Reads JSON Lines or a JSON array in batches of bounded size. A large file is read twice, to find every key and type. */
export const scanJson = (bytes: Bytes, options: JsonOptions = {}): AsyncIterable<Frame> =>
  scanInBatches(bytes, options, BATCH_BYTES);

/** Reads JSON Lines, or JSON in any layout. Whole numbers stay exact, and nested values are opaque. */
export async function readJson(bytes: Bytes, options: JsonOptions = {}): Promise<Frame> {
  const frames: Frame[] = [];
  for await (const frame of scanInBatches(bytes, options, Infinity)) frames.push(frame);
  return frames[0];
}
