import type { Column, Field } from '@autopipe/core';
import { hashText, secondHash } from '../counting/hash.js';
import { countTexts, type TextCounts } from '../counting/texts.js';
import { sum, topEntries } from '../counting/top.js';
import { summarizeTexts, type Detail } from '../summarize.js';
import type { ColumnSummary } from '../summary.js';
import { estimatedCounts, FOLLOWED_VALUES, MOST_ALWAYS_COUNTED, type Accumulator } from './accumulator.js';
import { DistinctSketch } from './distinct-sketch.js';

/** What a string and its place in a Map take, besides its characters. */
const ENTRY_BYTES = 80;
/** V8 copies a shorter part of a string. */
const SHORTEST_SLICE = 13;

export class TextAccumulator implements Accumulator {
  readonly #field: Field;
  #counts = new Map<string, number>();
  #bytes = 0;
  #present = 0;
  #distinct: DistinctSketch | undefined;

  constructor(field: Field) {
    this.#field = field;
  }

  get spareBytes(): number {
    return this.#distinct || this.#counts.size <= MOST_ALWAYS_COUNTED ? 0 : this.#bytes;
  }

  add(column: Column): void {
    const data = countTexts(column);
    this.#present += sum(data.counts);
    if (this.#distinct) this.#sketch(this.#distinct, data);
    else for (let at = 0; at < data.texts.length; at++) this.#count(data.texts[at], data.counts[at]);
  }

  shrink(): void {
    const data = this.#counted();
    this.#counts = new Map();
    this.#distinct = new DistinctSketch();
    this.#sketch(this.#distinct, data);
  }

  summarize(rows: number, detail: Detail): ColumnSummary {
    const summary = summarizeTexts(this.#field, rows, this.#counted(), detail);
    if (!this.#distinct) return summary;
    const nbDistinctValues = Math.min(this.#present, this.#distinct.estimate());
    return { ...summary, nullCount: rows - this.#present, nbDistinctValues, estimated: estimatedCounts };
  }

  #count(text: string, count: number): void {
    if (count === 0) return;
    const known = this.#counts.get(text);
    if (known === undefined) this.#bytes += ENTRY_BYTES + 2 * text.length;
    // A slice of a string keeps all of it alive, and a reader's strings may be slices of a whole batch.
    const key = known === undefined && text.length >= SHORTEST_SLICE ? structuredClone(text) : text;
    this.#counts.set(key, (known ?? 0) + count);
  }

  #counted(): TextCounts {
    return { texts: [...this.#counts.keys()], counts: Float64Array.from(this.#counts.values()) };
  }

  #sketch(distinct: DistinctSketch, { texts, counts }: TextCounts): void {
    const frequent = new Set(topEntries(counts, FOLLOWED_VALUES, (a, b) => a < b));
    for (let at = 0; at < texts.length; at++) {
      if (counts[at] === 0) continue;
      distinct.add(hashText(texts[at]), secondHash(texts[at]));
      if (frequent.has(at) || this.#counts.has(texts[at])) this.#count(texts[at], counts[at]);
    }
    this.#counts = new Map([...this.#counts].sort((a, b) => b[1] - a[1]).slice(0, FOLLOWED_VALUES));
  }
}
