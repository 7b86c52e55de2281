// A whole JSON document whose keys keep their order. JavaScript puts keys such as "2024" first, and sorts them, which
// would shuffle the rows of a table that is keyed by its index. So each such key is parsed with one more # before it.
import { parseRecord } from './parse.js';

export type JsonObject = Readonly<Record<string, unknown>>;

const textOrKey = /"([^"\\]*(?:\\[^][^"\\]*)*)"(\s*:)?/g;
const numberLike = /^#*\d+$/;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function parseDocument(text: string): unknown {
  if (!/"#*\d+"\s*:/.test(text)) return parseRecord(text);
  const guard = (whole: string, key: string, colon?: string): string =>
    colon && numberLike.test(key) ? `"#${key}":` : whole;
  return parseRecord(text.replace(textOrKey, guard));
}

const unguarded = (key: string): string => (key.startsWith('#') && numberLike.test(key) ? key.slice(1) : key);

/** The members of an object of a document, in the order of the text. */
export const membersOf = (object: JsonObject): [key: string, value: unknown][] =>
  Object.entries(object).map(([key, value]) => [unguarded(key), value]);

/** A value of a document as `JSON.parse` would give it. */
export function plainValue(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(plainValue);
  return isObject(value)
    ? Object.fromEntries(membersOf(value).map(([key, member]) => [key, plainValue(member)]))
    : value;
}
