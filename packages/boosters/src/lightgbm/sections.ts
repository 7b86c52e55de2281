// The layout of LightGBM's text file: a header, a block for each tree, and notes, all as `key=value` lines.
import { damaged } from '../booster.js';

const TREES_END = /^end of trees\r?$/m;
const NOTES_END = /\n(end of parameters\s*$|pandas_categorical:)/;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const INFINITIES = new Map([
  ['inf', Infinity],
  ['-inf', -Infinity],
]);

/** The header, or one tree. */
export class Section {
  readonly #title: string;
  readonly #values = new Map<string, string>();

  constructor(title: string, text: string) {
    this.#title = title;
    for (const line of text.split(/\r?\n/)) {
      const at = line.indexOf('=');
      if (at < 0) this.#values.set(line, '');
      else this.#values.set(line.slice(0, at), line.slice(at + 1));
    }
  }

  has(key: string): boolean {
    return this.#values.has(key);
  }

  /** A line's words, of which there must be `count` if that is given. */
  words(key: string, count?: number): string[] {
    const line = this.#values.get(key);
    if (line === undefined && count !== 0) throw this.damaged(`has no ${key}`);
    const words = (line ?? '').split(' ').filter((word) => word !== '');
    if (count !== undefined && words.length !== count) {
      throw this.damaged(`has ${words.length} entries in ${key}, not ${count}`);
    }
    return words;
  }

  numbers(key: string, count?: number): number[] {
    return this.words(key, count).map((word) => {
      const value = NUMBER.test(word) ? Number(word) : INFINITIES.get(word);
      if (value === undefined) throw this.damaged(`has something other than a number in ${key}`);
      return value;
    });
  }

  count(key: string): number {
    const [value] = this.numbers(key, 1);
    if (!Number.isInteger(value) || value < 0) throw this.damaged(`has an impossible ${key}`);
    return value;
  }

  damaged(why: string): Error {
    return damaged('LightGBM', `${this.#title} ${why}`);
  }
}

export interface Sections {
  readonly header: Section;
  readonly trees: readonly Section[];
  /** Importances, training parameters and pandas' categories. */
  readonly notes: string;
}

export function sectionsOf(text: string): Sections {
  const end = text.search(TREES_END);
  if (end < 0) throw damaged('LightGBM', 'it stops before the end of its trees');
  const [opening, ...blocks] = text.slice(0, end).split(/^Tree=\d+\r?$/m);
  const header = new Section('its header', opening);
  if (header.has('tree_sizes')) header.words('tree_sizes', blocks.length);
  const notes = text.slice(end);
  // The categories come last, so a file that is cut off in its notes would silently lose them.
  if (!NOTES_END.test(notes)) throw damaged('LightGBM', 'it stops before the end of its parameters and categories');
  return { header, trees: blocks.map((block, at) => new Section(`tree ${at}`, block)), notes };
}
