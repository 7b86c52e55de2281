import type { Spelling } from './spelling.js';

const usual =
  /^(?:n\/?a|n\.a\.|k\.a\.|[+-]?nan|nat|null|none|nil|missing|undefined|<na>|\\n|\((?:null|blank|empty)\)|\?+|-+|\.+|\*+|[–—…:]|#(?:n\/a|nv|div\/0!|value!|ref!|name\?|num!|null!))$/i;

/** Whether trimmed text is one of the usual ways to write "no value" among numbers, dates or booleans. */
export const isUsualMarker = (text: string): boolean => text.length < 12 && usual.test(text);

/** Whether trimmed text stands for "no value" among numbers, dates or booleans. */
export const isMissingMarker = (text: string, spelling: Spelling): boolean =>
  text === '' || isUsualMarker(text) || (spelling.missing?.includes(text) ?? false);

/** The numbers, such as -999, that stand for "no value". */
export const numericMarkers = ({ missing = [] }: Spelling): number[] =>
  missing.filter((marker) => /\d/.test(marker)).map(Number);

/** Text without padding and with its accents composed, so that two exports of one value are equal. */
export function tidy(text: string): string {
  const trimmed = text.trim();
  for (let at = 0; at < trimmed.length; at++) if (trimmed.charCodeAt(at) >= 0x300) return trimmed.normalize('NFC');
  return trimmed;
}

/** A text value as its column holds it, or `null` if it is missing. */
export function textValue(given: string, { trim, missing }: Spelling): string | null {
  const text = trim ? tidy(given) : given;
  return (trim && text === '') || missing?.includes(text) ? null : text;
}
