// What drivers and ORMs put in a row, as the plain values that a column holds.
import { MS_PER_DAY, type Row } from '../frame/cells.js';
import { scanDate } from '../spelling/dates.js';
import { intervalSeconds } from '../spelling/durations.js';

type Methods = Partial<Record<'toNumber' | 'toJSON' | 'toPostgres', unknown>>;
type IntervalParts = Partial<
  Record<'years' | 'months' | 'days' | 'hours' | 'minutes' | 'seconds' | 'milliseconds', number>
>;

const call = (owner: object, method: unknown): unknown => (method as () => unknown).call(owner);

/** Whether a value has named parts: it is an object, but no list, date or bytes. */
export const isRecord = (value: unknown): value is Row =>
  typeof value === 'object' &&
  value !== null &&
  !Array.isArray(value) &&
  !(value instanceof Date) &&
  !ArrayBuffer.isView(value);

/** An `interval` as the `pg` driver gives it. */
export const isInterval = (value: unknown): value is IntervalParts =>
  isRecord(value) && typeof value.toPostgres === 'function' && typeof value.toISO === 'function';

function secondsOf(interval: IntervalParts): number {
  const { years = 0, months = 0, days = 0, hours = 0, minutes = 0, seconds = 0, milliseconds = 0 } = interval;
  return intervalSeconds(12 * years + months, days, 3600 * hours + 60 * minutes + seconds + milliseconds / 1000);
}

/**
 * A decimal as its number, an interval as its seconds, and an object that stands for one value, such as an id or a
 * library's date, as its text. An ORM's entity becomes its fields, and a `Map` or `Set` an object or a list.
 */
export function plainValue(value: unknown): unknown {
  if (!isRecord(value)) return value;
  const { toNumber, toJSON }: Methods = value as object;
  if (typeof toNumber === 'function') return call(value, toNumber);
  if (isInterval(value)) return secondsOf(value);
  if (value instanceof Map) return Object.fromEntries(value as Map<string, unknown>);
  if (value instanceof Set) return [...(value as Set<unknown>)];
  const json = typeof toJSON === 'function' ? call(value, toJSON) : value;
  if (!isRecord(json)) return json;
  const { toString } = value as { toString?: unknown };
  if (typeof toString !== 'function' || toString === Object.prototype.toString) return json;
  // An entity may have a `toString` too, for logs, so only a number or a date is taken from it.
  const text = String(call(value, toString));
  if (scanDate(text)) return text;
  return text.trim() !== '' && !Number.isNaN(Number(text)) ? Number(text) : json;
}

const own = (record: Row, key: string): unknown =>
  key in Object.prototype && !Object.hasOwn(record, key) ? undefined : record[key];

/** The value of `user.age` in `{ user: { age } }`. It is `null` below a `null`, and `undefined` where there is no such key. */
export function valueAt(value: unknown, path: string): unknown {
  if (value === null) return null;
  if (!isRecord(value)) return undefined;
  const whole = value instanceof Map ? (value.get(path) as unknown) : own(value, path);
  if (whole !== undefined) return whole;
  // A key may itself hold dots, so each one is tried as the place to go down.
  for (let dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1)) {
    const found = valueAt(own(value, path.slice(0, dot)), path.slice(dot + 1));
    if (found !== undefined) return found;
  }
  return undefined;
}

/**
 * Drivers give a SQL date as midnight where the program runs, which east of Greenwich is still the day before in UTC.
 * This is that calendar day at midnight UTC. Any other instant is returned as it is.
 */
export function calendarDay(date: Date): Date {
  if (date.getTime() % MS_PER_DAY === 0) return date;
  const midnight = new Date(date).setHours(0, 0, 0, 0);
  if (midnight !== date.getTime()) return date;
  return new Date(new Date(0).setUTCFullYear(date.getFullYear(), date.getMonth(), date.getDate()));
}
