// The rows of a request, in each of the shapes that MLflow's scoring server takes.
import type { InputField } from '@autopipe/sdk';
import { AutopipeError, counted, quote } from '@autopipe/sdk/internal';

/** Rows are made when they are needed, so that a request over the limit costs nothing. */
export interface Rows {
  readonly count: number;
  at(index: number): unknown;
}

type Members = Readonly<Record<string, unknown>>;

const FORMATS = ['dataframe_split', 'dataframe_records', 'instances', 'inputs'] as const;

const isObject = (value: unknown): value is Members =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isList = (value: unknown): value is readonly unknown[] => Array.isArray(value);
const badShape = (message: string, column?: string): AutopipeError =>
  new AutopipeError('bad-request', message, { column });

export const listed = (rows: readonly unknown[]): Rows => ({ count: rows.length, at: (index) => rows[index] });

/** Returns a function that names a row's values. */
export function namer(names: readonly string[]): (valueAt: (column: number) => unknown) => object {
  // Copying a template is quick, and makes even a column named `__proto__` an ordinary property.
  const template: Members = Object.fromEntries(names.map((name) => [name, null]));
  return (valueAt) => {
    const row: Record<string, unknown> = { ...template };
    for (let at = 0; at < names.length; at++) row[names[at]] = valueAt(at);
    return row;
  };
}

/** Rows as lists of values. With no names, they are the model's inputs in order, or the slots of its only vector. */
function positional(inputs: readonly InputField[], given?: readonly string[]): (values: unknown) => object {
  const names = given ?? inputs.map(({ name }) => name);
  const name = namer(names);
  const isVector = !given && inputs.length === 1 && inputs[0].type === 'vector';
  return (row) => {
    const values = isList(row) && !(isVector && !isList(row[0])) ? row : [row];
    if (values.length === names.length) return name((at) => values[at]);
    const lacking = names.at(values.length);
    throw badShape(
      `There ${values.length === 1 ? 'is' : 'are'} ${counted(values.length, 'value')} for ${counted(names.length, 'column')}${lacking === undefined ? '' : `, so none for ${quote(lacking)}`}.`,
      lacking,
    );
  };
}

function split(frame: unknown, inputs: readonly InputField[]): Rows {
  const { data, columns } = isObject(frame) ? frame : ({} as Members);
  if (!isList(data)) throw badShape('"dataframe_split" must be an object whose "data" is a list of rows.');
  const names = columns ?? undefined;
  if (names !== undefined && !isList(names)) throw badShape('"columns" must be a list of names.');
  // pandas numbers the columns of a frame that has no names.
  const texts = names?.every((name, at) => name === at) ? undefined : names?.map(String);
  if (texts && new Set(texts).size < texts.length) throw badShape('"columns" holds a name twice.');
  const toRow = positional(inputs, texts);
  return { count: data.length, at: (index) => toRow(data[index]) };
}

/** `{"a": [1, 2], "b": [3, 4]}`. A value that is no list stands for every row. */
function columnar(columns: Members, inputs: readonly InputField[]): Rows {
  const names = Object.keys(columns);
  const lists = names.map((name) => {
    const values = columns[name];
    const isOneVector =
      isList(values) &&
      typeof values[0] === 'number' &&
      inputs.some((field) => field.name === name && field.type === 'vector');
    return isList(values) && !isOneVector ? values : undefined;
  });
  const first = lists.findIndex(Boolean);
  const count = lists[first]?.length ?? 1;
  const uneven = lists.findIndex((values) => values && values.length !== count);
  if (uneven >= 0) {
    throw badShape(
      `${quote(names[uneven])} has ${counted(lists[uneven]?.length ?? 0, 'value')}, and ${quote(names[first])} has ${count}.`,
      names[uneven],
    );
  }
  const name = namer(names);
  return { count, at: (index) => name((at) => (lists[at] ? lists[at][index] : columns[names[at]])) };
}

/** The body of `/invocations`. Its `params` are no rows. */
export function invocationRows(body: unknown, inputs: readonly InputField[]): Rows {
  const present = isObject(body) ? FORMATS.filter((format) => Object.hasOwn(body, format)) : [];
  if (present.length !== 1) {
    throw badShape(
      `The body must be an object with exactly one of ${FORMATS.map(quote).join(', ')}. /predict takes bare records.`,
    );
  }
  const [format] = present;
  const content = (body as Members)[format];
  if (format === 'dataframe_split') return split(content, inputs);
  if (format === 'dataframe_records') {
    if (isList(content)) return listed(content);
    throw badShape('"dataframe_records" must be a list of objects.');
  }
  if (isObject(content)) return columnar(content, inputs);
  const rows = isList(content) ? content : [content];
  const toRow = positional(inputs);
  return { count: rows.length, at: (index) => (isObject(rows[index]) ? rows[index] : toRow(rows[index])) };
}
