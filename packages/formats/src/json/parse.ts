import { AutopipeError } from '@autopipe/core';
import { BACKSLASH, CLOSE_ARRAY, CLOSE_OBJECT, OPEN_ARRAY, OPEN_OBJECT, QUOTE } from '../text/ascii.js';
import { limits } from '../text/limits.js';

/** A value that starts with 16 digits may be past 2^53. The digits of a long fraction follow a point, so do not match. */
const longInteger = /(?:^|[:,[])\s*-?\d{16}/;
/** Strings and numbers whole, so that nothing inside one is taken for a token. Python writes NaN and Infinity. */
const token = /"[^"\\]*(?:\\[^][^"\\]*)*"|(?:-?\d[\d.eE+-]*|NaN|-?Infinity)(?!\s*:|[\d.eE+-])/g;

let tag: string | undefined;

/** Puts a tagged string in place of each long integer, so that `JSON.parse` still does the parsing. */
function parseExactly(text: string): unknown {
  const prefix = (tag ??= `bigint-${crypto.randomUUID()}:`);
  const tagged = text.replace(token, (found) => {
    if (found === 'NaN') return 'null';
    if (found.endsWith('Infinity')) return found.replace('Infinity', '1e999');
    return /^-?[1-9]\d{15,999}$/.test(found) && !Number.isSafeInteger(Number(found)) ? `"${prefix}${found}"` : found;
  });
  const revive = (value: unknown): unknown => {
    if (typeof value === 'string') return value.startsWith(prefix) ? BigInt(value.slice(prefix.length)) : value;
    if (typeof value !== 'object' || value === null) return value;
    const holder = value as Record<string, unknown>;
    for (const key of Object.keys(holder)) holder[key] = revive(holder[key]);
    return value;
  };
  return revive(JSON.parse(tagged));
}

/** Where the string that opens at `at` has its closing quote, or the text's end. */
function closingQuote(text: string, at: number): number {
  for (at++; at < text.length && text.charCodeAt(at) !== QUOTE; at++) if (text.charCodeAt(at) === BACKSLASH) at++;
  return at;
}

function checkNesting(text: string): void {
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) at = closingQuote(text, at);
    else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) depth--;
    else if ((code === OPEN_ARRAY || code === OPEN_OBJECT) && ++depth > limits.nesting) {
      throw new AutopipeError(
        'limit-exceeded',
        `The JSON is nested more than ${limits.nesting} deep, which is the limit.`,
      );
    }
  }
}

/** `JSON.parse`, but a whole number that a double would round is a bigint. */
export function parseRecord(text: string): unknown {
  if (text.length > 2 * limits.nesting) checkNesting(text);
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    try {
      if (/[:,[]\s*(?:NaN|-?Infinity)/.test(text)) return parseExactly(text);
    } catch {
      // The first error speaks of the text as it was given.
    }
    const hint = /,\s*[\]}]/.test(text) ? ' JSON allows no comma after the last item.' : '';
    throw new AutopipeError(
      'bad-json',
      `This is not valid JSON: ${(error as Error).message.replace(/\s+/g, ' ')}.${hint}`,
    );
  }
  return longInteger.test(text) ? parseExactly(text) : parsed;
}
