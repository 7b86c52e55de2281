// Parses a large JSON body a piece at a time. In one go, 16 MB would keep health checks waiting for up to seconds.
import { AutopipeError } from '@autopipe/sdk/internal';
import { parseRecord } from '@autopipe/sdk/internal/serving';
import type { Work } from '../turns.js';

const PIECE = 32 * 1024;
/** Rows lie at most this deep in any of the formats. */
const DEEPEST_SPLIT = 4;
const QUOTE = '"'.charCodeAt(0);
const BACKSLASH = '\\'.charCodeAt(0);
const COMMA = ','.charCodeAt(0);
const COLON = ':'.charCodeAt(0);
const OPEN_ARRAY = '['.charCodeAt(0);
const CLOSE_ARRAY = ']'.charCodeAt(0);
const OPEN_OBJECT = '{'.charCodeAt(0);
const CLOSE_OBJECT = '}'.charCodeAt(0);

const malformed = (what: string): AutopipeError => new AutopipeError('bad-json', `This is not valid JSON: ${what}.`);

/** `trim` would also drop spaces that JSON does not allow. */
function unpadded(text: string): string {
  let end = text.length;
  while (end > 0 && ' \t\r\n'.includes(text[end - 1])) end--;
  return text.slice(0, end).replace(/^[ \t\r\n]+/, '');
}

interface Scan {
  at: number;
  depth: number;
  /** Of the member that is being read: where it starts, and its colon. */
  start: number;
  colon: number;
}

/** Moves past the first comma between members that lies a piece or more after `from`. False if `stop` comes first. */
function scanMembers(text: string, scan: Scan, from: number, stop: number, piece: number): boolean {
  let { at, depth } = scan;
  let found = false;
  for (; at < stop && !found; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      for (at++; at < text.length && text.charCodeAt(at) !== QUOTE; at++) if (text.charCodeAt(at) === BACKSLASH) at++;
    } else if (code === OPEN_ARRAY || code === OPEN_OBJECT) depth++;
    else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) depth--;
    else if (depth === 0 && code === COLON) scan.colon = at;
    else if (depth === 0 && code === COMMA) {
      found = at - from >= piece;
      if (!found) scan.start = at + 1;
    }
  }
  Object.assign(scan, { at, depth });
  return found;
}

export function* parseJson(given: string, piece = PIECE, level = 0): Work<unknown> {
  const text = given.length > piece && level < DEEPEST_SPLIT ? unpadded(given) : '';
  const open = text.at(0);
  const close = text.at(-1);
  if (!((open === '[' && close === ']') || (open === '{' && close === '}')) || unpadded(text.slice(1, -1)) === '') {
    return parseRecord(given);
  }

  const items: unknown[] = [];
  const entries: [string, unknown][] = [];
  function addShort(start: number, end: number): void {
    if (unpadded(text.slice(start, end)) === '') throw malformed('a comma has no value beside it');
    const parsed = parseRecord(`${open ?? ''}${text.slice(start, end)}${close ?? ''}`);
    if (Array.isArray(parsed)) for (const item of parsed) items.push(item);
    else for (const entry of Object.entries(parsed as object)) entries.push(entry);
  }
  function* addLong({ start, colon }: Scan, end: number): Work<void> {
    if (open === '[') return void items.push(yield* parseJson(text.slice(start, end), piece, level + 1));
    const key = colon > start ? parseRecord(text.slice(start, colon)) : undefined;
    if (typeof key !== 'string') throw malformed('a member of an object has no name');
    entries.push([key, yield* parseJson(text.slice(colon + 1, end), piece, level + 1)]);
  }

  const last = text.length - 1;
  const scan = { at: 1, depth: 0, start: 1, colon: 0 };
  for (let from = 1, done = false; !done;) {
    const atComma = scanMembers(text, scan, from, Math.min(last, scan.at + piece), piece);
    done = !atComma && scan.at >= last;
    if (atComma || done) {
      const end = done ? last : scan.at - 1;
      if (end - scan.start <= piece) addShort(from, end);
      else {
        if (scan.start > from) addShort(from, scan.start - 1);
        yield* addLong(scan, end);
      }
      from = scan.start = scan.at;
    }
    yield;
  }
  return open === '[' ? items : Object.fromEntries(entries);
}
