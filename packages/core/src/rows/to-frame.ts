// An application's rows as a frame. Training, profiling, evaluating and scoring all take rows through here.
import { AutopipeError } from '../errors.js';
import type { Row } from '../frame/cells.js';
import { Frame, type FrameData } from '../frame/frame.js';
import type { InputField } from '../model/data.js';
import type { Notice } from '../notices.js';
import { matchFields } from '../spelling/conform.js';
import { columnOfValues } from './columns.js';
import { dottedColumns, type NamedValues } from './nested.js';
import { typeTextColumns } from './text.js';
import { isRecord, plainValue } from './values.js';

/** Rows that arrive over time: one by one, or in batches of rows or frames. */
export type RowSource<Item extends object = object> = Iterable<Item> | AsyncIterable<Item | readonly Item[]>;

export interface RowReading {
  /** The columns that a model reads. With them no type is guessed, since the model's own rules will read each value. */
  readonly fields?: readonly InputField[];
  /** Columns of objects that stay whole, such as those that the user names. */
  readonly whole?: readonly string[];
  /** Hears of what was guessed about text, such as the order of a date's parts. */
  readonly onNotice?: (notice: Notice) => void;
}

function kindOf(given: unknown): string {
  if (typeof given === 'string') return 'text';
  return given instanceof Promise ? 'a promise' : 'something else';
}

function notATable(given: unknown, advice: string): AutopipeError {
  const message = `The data must be a Frame or an array of objects, and this is ${kindOf(given)}. ${advice}`;
  return new AutopipeError('bad-param', message, { param: 'data' });
}

/** Gathers rows into one list of values for each key. */
class RowCollector {
  readonly #rows: unknown[] = [];
  readonly #columns = new Map<string, unknown[]>();

  get length(): number {
    return this.#rows.length;
  }

  add(given: unknown): void {
    const row = plainValue(given);
    const at = this.#rows.length;
    if (!isRecord(row)) {
      const message = `Row ${at + 1} is ${Array.isArray(row) ? 'an array' : String(row).slice(0, 40)}, but a row must be an object with a value for each column.`;
      throw new AutopipeError('bad-value', message, { row: at + 1 });
    }
    let hasObjects = false;
    for (const key of Object.keys(row)) {
      const value = plainValue(row[key]);
      if (typeof value === 'function') continue;
      let values = this.#columns.get(key);
      if (!values) this.#columns.set(key, (values = []));
      while (values.length < at) values.push(undefined);
      values.push(value);
      hasObjects ||= isRecord(value);
    }
    // A row is kept only where something in it may refer back to it.
    this.#rows.push(hasObjects ? row : undefined);
  }

  toFrame({ fields, whole = [], onNotice }: RowReading): Frame {
    const stay = [...whole, ...(fields ?? []).map(({ name }) => name)];
    const taken = new Set(this.#columns.keys());
    const flat = [...this.#columns].flatMap((column): readonly NamedValues[] => {
      const [, values] = column;
      while (values.length < this.length) values.push(undefined);
      return dottedColumns(column, taken, stay, this.#rows) ?? [column];
    });
    if (fields) return new Frame(forFields(flat, fields, this.length), this.length);
    const columns = flat.map(([name, values]) => [name, columnOfValues(name, values)] as const);
    return new Frame(typeTextColumns(columns, onNotice), this.length);
  }
}

/** Columns for a model to read. One that no row has is added, as gaps, if rows left it out in training too. */
function forFields(flat: readonly NamedValues[], fields: readonly InputField[], rows: number): FrameData {
  const matches = matchFields(
    fields,
    flat.map(([name]) => name),
  );
  const typeOf = new Map(matches.map((name, at) => [name, fields[at].type]));
  const absent = fields.filter(({ spelling }, at) => matches[at] === undefined && (rows === 0 || spelling?.omitted));
  const all = [...flat, ...absent.map(({ name }): NamedValues => [name, new Array(rows).fill(null)])];
  return all.map(([name, values]) => [name, columnOfValues(name, values, typeOf.get(name))]);
}

/** The frame with each column of objects replaced by its dotted columns. Without any, it is the same frame. */
export function flattenFrame(frame: Frame, { whole = [], onNotice }: Omit<RowReading, 'fields'> = {}): Frame {
  const taken = new Set(frame.names);
  const columns = frame.data.flatMap(([name, column]): FrameData => {
    const parts =
      column.type === 'opaque' ? dottedColumns([name, column.values.map(plainValue)], taken, whole) : undefined;
    if (!parts) return [[name, column]];
    const dotted = parts.map(([part, values]) => [part, columnOfValues(part, values)] as const);
    return typeTextColumns(dotted, onNotice);
  });
  return taken.size === frame.names.length ? frame : new Frame(columns, frame.numRows);
}

const isIterable = (value: unknown): value is Iterable<unknown> =>
  typeof value === 'object' && value !== null && Symbol.iterator in value;

const isAsyncIterable = (value: unknown): value is AsyncIterable<unknown> =>
  typeof value === 'object' && value !== null && Symbol.asyncIterator in value;

/** A frame of another copy of this package, as when `@autopipe/sdk/score` is given one from the CSV reader. */
const isForeignFrame = (value: unknown): value is Pick<Frame, 'data' | 'numRows'> =>
  isRecord(value) && typeof value.withColumn === 'function' && Array.isArray(value.data);

/** A table as a frame with no nested columns. For a model (`fields`), a frame stays as it is: `conform` looks inside. */
export function toFrame(table: Frame | Iterable<object>, reading: RowReading = {}): Frame {
  if (table instanceof Frame) return reading.fields ? table : flattenFrame(table, reading);
  if (isForeignFrame(table)) return toFrame(new Frame(table.data, table.numRows), reading);
  if (!isIterable(table)) {
    const rows = isRecord(table) && Array.isArray((table as Row).rows);
    throw notATable(table, rows ? 'Pass its `rows`.' : 'Await a query first, and read a file with `readTable`.');
  }
  const collector = new RowCollector();
  for (const row of table) collector.add(row);
  return collector.toFrame(reading);
}

/** As `toFrame`, for rows that may arrive over time. */
export async function collectFrame(
  table: Frame | RowSource,
  reading: RowReading & { readonly signal?: AbortSignal } = {},
): Promise<Frame> {
  if (!isAsyncIterable(table)) return toFrame(table, reading);
  const collector = new RowCollector();
  const frames: Frame[] = [];
  for await (const item of table) {
    reading.signal?.throwIfAborted();
    if (item instanceof Frame) frames.push(item);
    else if (Array.isArray(item)) for (const row of item) collector.add(row);
    else collector.add(item);
  }
  if (frames.length === 0) return collector.toFrame(reading);
  if (collector.length > 0) throw notATable(table, 'Yield either rows or frames, not both.');
  return toFrame(Frame.concat(frames), reading);
}
