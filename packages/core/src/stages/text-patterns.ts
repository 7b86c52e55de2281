// How texts are split and read, as patterns that mean the same in JavaScript and, with `\x{…}` for `\u{…}`, in Java.
// They list code points, since what `\p{L}` holds changes with the version of Node and of Java.

/** ASCII and Latin-1 but for letters and digits, the punctuation of other scripts, symbols, and emoji. */
const SEPARATORS = String.raw`\u{0}-\u{2F}\u{3A}-\u{40}\u{5B}-\u{60}\u{7B}-\u{BF}\u{D7}\u{F7}\u{37E}\u{387}\u{55A}-\u{55F}\u{589}\u{5BE}\u{60C}\u{61B}\u{61F}\u{6D4}\u{964}\u{965}\u{1360}-\u{1368}\u{2000}-\u{2BFF}\u{2E00}-\u{2E7F}\u{3000}-\u{3004}\u{3008}-\u{3020}\u{30FB}\u{FE00}-\u{FE6F}\u{FEFF}-\u{FF65}\u{1F000}-\u{1FAFF}`;
/** Chinese, Japanese and Korean, where one or two characters make a word. */
const SYLLABLES = String.raw`\u{3005}-\u{3007}\u{3041}-\u{30FA}\u{30FC}-\u{30FF}\u{3400}-\u{9FFF}\u{AC00}-\u{D7A3}\u{F900}-\u{FAFF}\u{FF66}-\u{FF9F}\u{20000}-\u{3FFFF}`;
/** Thai, Lao, Tibetan, Burmese and Khmer, which run words of several letters together. */
const UNSPACED_LETTERS = String.raw`\u{E00}-\u{109F}\u{1780}-\u{17FF}`;
const EMOJI = String.raw`\u{2600}-\u{27BF}\u{1F300}-\u{1FAFF}`;

const OUTSIDE_WORDS = SEPARATORS + SYLLABLES + UNSPACED_LETTERS;
const WORD = `[^${OUTSIDE_WORDS}]+`;
/** Every run of this many characters, overlapping. */
const nGrams = (characters: string, length: number): string => `(?=([${characters}]{${length}}))`;

/** The first group of each match is a token. A pattern can match only a text that `onlyIf` matches. */
export interface TokenPattern {
  readonly pattern: string;
  readonly onlyIf?: string;
}

export const UNSPACED_SCRIPT = `[${SYLLABLES}${UNSPACED_LETTERS}]`;

export const wordPatterns: readonly TokenPattern[] = [
  { pattern: `(${WORD})` },
  // A code such as E11.9 counts whole, and by its letters and its digits.
  { pattern: `(${WORD}(?:[._/-]${WORD})*)`, onlyIf: '[0-9]' },
  { pattern: `([0-9]+|[^0-9${OUTSIDE_WORDS}]+)`, onlyIf: '[0-9]' },
  { pattern: `([${SYLLABLES}${EMOJI}])`, onlyIf: String.raw`[^\u{0}-\u{25FF}]` },
  { pattern: nGrams(SYLLABLES, 2), onlyIf: `[${SYLLABLES}]` },
  ...[2, 3, 4].map((length) => ({ pattern: nGrams(UNSPACED_LETTERS, length), onlyIf: `[${UNSPACED_LETTERS}]` })),
];

/** The first characters of a postcode or an article number often name its area or its range. */
export const PREFIX_LENGTHS: readonly number[] = [1, 2, 3, 4, 5];
export const PREFIX_MARK = '…';

/** Blanks, and what JSON, Python and PostgreSQL write around the items of a list. */
const WRAPPING = String.raw`\u{0}-\u{20}\u{A0}\u{3000}"'\[\]\{\}`;

export const DEFAULT_SEPARATORS = ';|,';

/** The items between any of these characters, none of which may be special in a character class. */
export function itemPattern(separators: string): TokenPattern {
  const edge = `[^${separators}${WRAPPING}]`;
  return { pattern: `(${edge}(?:[^${separators}]*${edge})?)` };
}

const range = (first: number, length: number): string =>
  String.fromCharCode(...Array.from({ length }, (_, at) => first + at));

/** Where the digits of Arabic, Persian, Devanagari, Bengali and Thai begin. */
const ZEROS = [0x660, 0x6f0, 0x966, 0x9e6, 0xe50];

/** After case is folded: full-width forms, the final sigma, the accents that capitals go without, and other digits. */
export const letterFolds = {
  from: `${range(0xff01, 94)}ςάέήίόύώё\u066b\u066c${ZEROS.map((zero) => range(zero, 10)).join('')}`,
  to: `${range(0x21, 94)}σαεηιουωе.,${range(0x30, 10).repeat(ZEROS.length)}`,
};
/** What lower case leaves of a Turkish capital İ and of a capital ß. */
export const sequenceFolds: readonly (readonly [from: string, to: string])[] = [
  ['i\u0307', 'i'],
  ['ß', 'ss'],
];

/** For a folded text without blanks. */
export const numberPatterns = {
  blanks: String.raw`[\u{0}-\u{20}\u{85}\u{A0}\u{2000}-\u{200A}\u{2028}\u{2029}\u{202F}\u{3000}]`,
  /** Groups: the sign, and what stands before the first digit. */
  opening: '^([+−-]?)([^0-9]*)',
  /** Groups: a number, and its unit. */
  term: '([0-9](?:[0-9.,]*[0-9])?)([^0-9]*)',
  /** A number by its decimal mark, with groups of three digits, or India's of two. */
  '.': String.raw`^(?:[0-9]+|[1-9][0-9]{0,2}(?:,[0-9]{2,3})*,[0-9]{3})(?:\.[0-9]+)?$`,
  ',': String.raw`^(?:[0-9]+|[1-9][0-9]{0,2}(?:\.[0-9]{3})+)(?:,[0-9]+)?$`,
  /** One of several numbers. A dash between two is no minus sign. */
  part: String.raw`((?:(?<![^(,/;])-)?[0-9]+(?:\.[0-9]+)?)`,
  /** Groups: days, sign, the three parts of the clock, a fraction of its last part, and `a` or `p`. */
  clock: String.raw`^(?:(-?[0-9]+)days?,?\+?)?(-?)([0-9]+)(?=[:hap])(?:[:h]([0-5][0-9])(?::([0-5][0-9]))?(?:[.,]([0-9]+))?|h)?(?:([ap])\.?m\.?)?z?$`,
};
