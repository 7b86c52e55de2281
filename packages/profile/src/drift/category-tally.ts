import { hashText } from '../counting/hash.js';
import type { TextCounts } from '../counting/texts.js';
import { sum } from '../counting/top.js';
import { POOLS, type CategoricalBaseline } from './baseline.js';
import { wasSeen } from './seen.js';
import { pickedWord } from './words.js';

const MISSING = 0;
const UNSEEN = 1;
const LEVELS = 2;
const NEWCOMERS = 64;
const LONGEST_NEWCOMER = 100;

export const poolOf = (hash: number): number => (hash >>> 0) % POOLS;

/** Counts text into a baseline's levels and pools. */
export class CategoryTally {
  readonly sums: Float64Array;
  /** Views of `sums`. The pools hold unseen values too. */
  readonly levels: Float64Array;
  readonly pools: Float64Array;
  /** Misra and Gries's summary of the unseen values: each count is low by at most a 64th of all of them. */
  readonly newcomers = new Map<string, number>();
  /** Counts the words of the same texts, where the baseline has them. */
  readonly words: CategoryTally | undefined;
  readonly #byLabel: Map<string, number>;
  readonly #byHash: Map<number, number>;
  readonly #seen: Uint8Array;

  constructor({ hashes, labels, seen, words }: CategoricalBaseline) {
    this.words = words && new CategoryTally(words);
    this.sums = new Float64Array(LEVELS + hashes.length + POOLS);
    this.levels = this.sums.subarray(LEVELS, LEVELS + hashes.length);
    this.pools = this.sums.subarray(LEVELS + hashes.length);
    this.#byLabel = new Map(labels.map((label, at) => [label, at]));
    this.#byHash = new Map(Array.from(hashes, (hash, at) => [hash, at]));
    this.#seen = seen;
  }

  get missing(): number {
    return this.sums[MISSING];
  }

  get unseen(): number {
    return this.sums[UNSEEN];
  }

  add(text: string | null, count = 1): void {
    if (text === null) {
      this.sums[MISSING] += count;
      return;
    }
    this.words?.add(pickedWord(text), count);
    const labelled = this.#byLabel.get(text);
    const hash = labelled === undefined ? hashText(text) : 0;
    const level = labelled ?? this.#byHash.get(hash);
    if (level !== undefined) {
      this.levels[level] += count;
      return;
    }
    this.pools[poolOf(hash)] += count;
    if (wasSeen(this.#seen, hash)) return;
    this.sums[UNSEEN] += count;
    if (text.length <= LONGEST_NEWCOMER) this.addNewcomer(text, count);
  }

  addAll({ texts, counts }: TextCounts, rows: number): void {
    for (let at = 0; at < texts.length; at++) if (counts[at] > 0) this.add(texts[at], counts[at]);
    this.add(null, rows - sum(counts));
  }

  addNewcomer(text: string, count: number): void {
    const { newcomers } = this;
    newcomers.set(text, (newcomers.get(text) ?? 0) + count);
    if (newcomers.size <= NEWCOMERS) return;
    const least = Math.min(...newcomers.values());
    for (const [other, known] of newcomers) {
      if (known > least) newcomers.set(other, known - least);
      else newcomers.delete(other);
    }
  }
}
