// MLflow takes only letters, digits, space and `_ - . /` in a key, which must also be a normal relative path.
// Anything else is written as `_xHHHH_`, as XML names do it, so two keys never become one and each reads back whole.
import { createHash } from 'node:crypto';

const LONGEST_KEY = 250;

const escaped = (text: string): string =>
  text.replace(/[^]/g, (unit) => `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`);

export function encodeKey(key: string): string {
  // Letters beyond the first plane are escaped too: the server's Python may be too old to know them.
  let text = key.replace(/_(?=x[0-9A-F]{4})|[^\p{L}\p{N}_ ./-]|[\u{10000}-\u{10FFFF}]/gu, escaped);
  if (/^\.\.|(?:^|\/)\.{0,2}(?:\/|$)/.test(text)) text = text.replace(/[./]/g, escaped);
  if (text.length <= LONGEST_KEY) return text;
  const hash = createHash('sha256').update(text).digest('hex').slice(0, 16);
  return `${text.slice(0, LONGEST_KEY - hash.length - 1)}-${hash}`;
}

export const decodeKey = (key: string): string =>
  key.replace(/_x([0-9A-F]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
