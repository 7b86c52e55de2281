import { counted, quote } from '../../errors.js';
import type { Notice } from '../../notices.js';
import { phrase, phraseOf, worded } from '../../phrase.js';
import { inWords } from '../../wording.js';

/** How many columns a notice names. More would not be read. */
const NAMED = 8;

/** `"a" and "b"`, or the first few names and a count of the others. */
export function someNames(names: readonly string[]): string {
  if (names.length <= NAMED + 1) return inWords(names.map(quote));
  return inWords([...names.slice(0, NAMED).map(quote), counted(names.length - NAMED, 'more column')]);
}

/** What a notice says, less what differs from column to column: names, values, counts and rows. */
const causeOf = ({ code, message }: Notice): string =>
  `${code} ${message.replace(/"(?:[^"\\]|\\.)*"|\d[\d,.-]*/g, '').replace(/values?(, the first being|:)?|those|that/g, '')}`;

/** One notice for each cause: the first column's, which goes on to name the others. */
export function foldNotices(notices: readonly Notice[]): Notice[] {
  const byCause = new Map<string | Notice, Notice[]>();
  for (const notice of notices) {
    const cause = notice.column === undefined ? notice : causeOf(notice);
    if (!byCause.get(cause)?.push(notice)) byCause.set(cause, [notice]);
  }
  return [...byCause.values()].map((alike) => {
    const [first] = alike;
    const others = [...new Set(alike.map(({ column }) => column ?? ''))].slice(1);
    if (others.length === 0) return first;
    const folded = { ...first, ...worded(phrase`${phraseOf(first)} The same goes for ${someNames(others)}.`) };
    if (first.count === undefined) return folded;
    return { ...folded, count: alike.reduce((sum, { count = 0 }) => sum + count, 0) };
  });
}
