import { columnFrom, Frame, type Column, type Notice } from '@autopipe/core';
import {
  cite,
  Evidence,
  inferColumns,
  matchName,
  quote,
  Witnesses,
  type Scalar,
  type Verdict,
  type Witness,
} from '@autopipe/core/internal';
import { firstBytes, type Bytes } from '../bytes/bytes.js';
import { checkTextOptions, finishFrame, textColumns } from '../text/columns.js';
import { Draft } from '../text/draft.js';
import { withText, type Text } from '../text/encoding.js';
import { checkColumnCount, emptyFile } from '../text/limits.js';
import type { TextOptions } from '../text/options.js';
import { recordsOf, type JsonRecord } from './records.js';
import { stringifyRecord } from './serialize.js';

/** What the first reading finds under one key. */
interface Key {
  readonly evidence: Evidence;
  readonly witnesses: Witnesses;
  draft?: Draft;
  isNested: boolean;
  padded?: Witness;
}

interface Survey {
  readonly text: Text;
  readonly rows: number;
  readonly columns: readonly { readonly name: string; readonly verdict: Verdict; readonly draft?: Draft }[];
  readonly notices: readonly Notice[];
}

const BATCH_BYTES = 16 * 2 ** 20;

/** JavaScript puts keys such as "2024" first, whatever their place in the text. */
function keysInOrder({ value, text }: JsonRecord): string[] {
  const names = Object.keys(value);
  if (!/^\d+$/.test(names[0])) return names;
  const places = new Map(names.map((name) => [name, text.indexOf(`${JSON.stringify(name)}:`) >>> 0]));
  return names.sort((a, b) => (places.get(a) ?? 0) - (places.get(b) ?? 0));
}

function note(key: Key, value: unknown, row: number): void {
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

async function survey(text: Text, options: TextOptions, keptBytes: number): Promise<Survey> {
  const { schema, fields = [], types = {}, missing = [] } = options;
  const keys = new Map<string, Key>();
  let rows = 0;
  let bytes = 0;
  const addKey = (name: string): void => {
    if (keys.has(name)) return;
    checkColumnCount(text.name, keys.size + 1);
    const field = fields.find((one) => matchName(one.name, [name]));
    const isTyped = (field ?? schema ?? matchName(name, Object.keys(types))) !== undefined;
    const evidence = new Evidence([...missing, ...(field?.spelling?.missing ?? [])], isTyped);
    const draft = bytes > keptBytes ? undefined : new Draft(name);
    keys.set(name, { evidence, witnesses: new Witnesses(evidence), draft, isNested: false });
  };
  schema?.forEach(({ name }) => addKey(name));
  for await (const records of recordsOf(text, options.signal)) {
    for (const record of records) {
      for (const name in record.value) {
        if (!keys.has(name)) keysInOrder(record).forEach(addKey);
        note(keys.get(name) as Key, record.value[name], rows);
      }
      rows++;
      // Many keys that few records have take more room as columns than as text.
      bytes += Math.max(record.text.length, 4 * keys.size);
    }
    if (bytes > keptBytes) for (const key of keys.values()) key.draft = undefined;
  }
  if (rows === 0 && !(await firstBytes(text.open(), 1)).includes(91)) throw emptyFile(text.name);
  const found = [...keys.values()];
  for (const { witnesses } of found) witnesses.flush();
  const planned = textColumns(
    [...keys.keys()],
    options,
    found.map(({ evidence }) => evidence),
  );
  const isWhole = planned.map(({ type }, at) => (type ? type === 'opaque' || type === 'vector' : found[at].isNested));
  const scalars = planned.filter((_, at) => !isWhole[at]);
  const settled = inferColumns(scalars, options, { hasTypes: true });
  const verdicts = new Map(scalars.map(({ name }, at) => [name, settled.verdicts[at]]));
  const notices = [...settled.notices];
  const columns = planned.map(({ name, type = 'opaque', field }, at) => {
    const verdict = verdicts.get(name) ?? { type, spelling: {} };
    const { padded, draft } = found[at];
    const isKept = verdict.type === 'string' && !field?.spelling?.trim && options.cleanUp !== false;
    if (padded && isKept) notices.push(paddingNotice(name, padded));
    return { name, verdict, draft: isWhole[at] ? undefined : draft };
  });
  return { text, rows, columns, notices };
}

/** Reads the text again for the columns whose cells the survey did not keep. */
async function* framesOf(
  { text, rows, columns }: Survey,
  options: TextOptions,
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
      if (Array.isArray(draft)) return [name, columnFrom(draft, verdict.type, name)];
      const frame = finishFrame([{ name, verdict, draft }], end - firstRow, {
        onNotice: options.onNotice,
        firstRow,
        restore,
      });
      return [name, frame.column(name)];
    });
    return new Frame(data, end - firstRow);
  };
  const unread = columns.flatMap(({ draft }, at) => (draft ? [] : [at]));
  if (unread.length === 0) end = rows;
  for await (const records of unread.length > 0 ? recordsOf(text, options.signal) : []) {
    for (const { value: record, text: source } of records) {
      if (bytes >= batchBytes && unread.length === columns.length) {
        yield finish();
        cells = start();
        firstRow = end;
        bytes = 0;
      }
      for (const at of unread) {
        const { name } = columns[at];
        const draft = cells[at];
        const value = Object.hasOwn(record, name) ? record[name] : null;
        if (Array.isArray(draft)) draft.push(value);
        else if (value !== null)
          draft.put(end - firstRow, typeof value === 'object' ? stringifyRecord(value) : (value as Scalar));
      }
      end++;
      bytes += Math.max(source.length, 4 * columns.length);
    }
  }
  yield finish();
}

export async function* scanInBatches(bytes: Bytes, options: TextOptions, batchBytes: number): AsyncIterable<Frame> {
  checkTextOptions(options);
  const { result, notices } = await withText(bytes, options.encoding, (text) => survey(text, options, batchBytes));
  for (const notice of [...notices, ...result.notices]) options.onNotice?.(notice);
  yield* framesOf(result, options, batchBytes);
}

/** Reads JSON Lines or a JSON array in batches of bounded size. A large file is read twice, to find every key and type. */
export const scanJson = (bytes: Bytes, options: TextOptions = {}): AsyncIterable<Frame> =>
  scanInBatches(bytes, options, BATCH_BYTES);

/** Reads JSON Lines, or a JSON array of objects. Whole numbers stay exact, and nested values are opaque. */
export async function readJson(bytes: Bytes, options: TextOptions = {}): Promise<Frame> {
  const frames: Frame[] = [];
  for await (const frame of scanInBatches(bytes, options, Infinity)) frames.push(frame);
  return frames[0];
}
