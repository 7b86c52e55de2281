// The ways in which WordFeatures splits a text.
import {
  DEFAULT_SEPARATORS,
  itemPattern,
  letterFolds,
  PREFIX_LENGTHS,
  PREFIX_MARK,
  sequenceFolds,
  wordPatterns,
  type TokenPattern,
} from '@autopipe/core/internal';

export const splits = ['ascii', 'words', 'codes', 'items'] as const;

export interface Splitting {
  readonly split: (typeof splits)[number];
  readonly separators?: string;
}

export type Tokenizer = (text: string) => Set<string>;

const ASCII_WORD = /[0-9]+|[a-z\u0080-\uffff]+/g;
const NOT_ASCII = /[\u0080-\uffff]/g;

const foldLetter = (letter: string): string => letterFolds.to[letterFolds.from.indexOf(letter)] ?? letter;

/** One spelling for a text in any case. Going by way of capitals joins `ß` with `ss`, and `ı` with `i`. */
export function foldCase(text: string): string {
  if (text.search(NOT_ASCII) < 0) return text.toLowerCase();
  const lower = text.toUpperCase().toLowerCase().replace(NOT_ASCII, foldLetter);
  return sequenceFolds.reduce((folded, [from, to]) => folded.replaceAll(from, to), lower);
}

const LAST_OF_ONE_UNIT = 0xffff;

/** As a loop over `matchAll`, which copies the pattern each time and so takes several times as long on a short text. */
function addMatches(tokens: Set<string>, pattern: RegExp, text: string): void {
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    tokens.add(match[1]);
    if (match[0] === '') pattern.lastIndex += (text.codePointAt(pattern.lastIndex) ?? 0) > LAST_OF_ONE_UNIT ? 2 : 1;
  }
}

function matcher(patterns: readonly TokenPattern[]): Tokenizer {
  const compiled = patterns.map(({ pattern, onlyIf = '' }) => [new RegExp(pattern, 'gu'), new RegExp(onlyIf, 'u')]);
  return (folded) => {
    const tokens = new Set<string>();
    for (const [pattern, onlyIf] of compiled) {
      if (onlyIf.test(folded)) addMatches(tokens, pattern, folded);
    }
    return tokens;
  };
}

/** Returns a function that gives the distinct tokens of a text. */
export function tokenizer({ split, separators = DEFAULT_SEPARATORS }: Splitting): Tokenizer {
  if (split === 'ascii') return (text) => new Set(text.replace(/[A-Z]+/g, foldCase).match(ASCII_WORD));
  const tokensIn = matcher(split === 'items' ? [itemPattern(separators)] : wordPatterns);
  return (text) => {
    const folded = foldCase(text);
    const tokens = tokensIn(folded);
    const characters = split === 'codes' ? Array.from(folded) : [];
    for (const length of PREFIX_LENGTHS) {
      if (length < characters.length) tokens.add(characters.slice(0, length).join('') + PREFIX_MARK);
    }
    return tokens;
  };
}
