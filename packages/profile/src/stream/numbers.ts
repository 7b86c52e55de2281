import type { Column, Field } from '@autopipe/core';
import { isNumericType, toDoubles, type QuantityColumn } from '@autopipe/core/internal';
import { hashPair, wordsOf } from '../counting/hash.js';
import { KeyCounter } from '../counting/key-counter.js';
import { finitePart, mergeMoments, momentsOf, noMoments } from '../counting/moments.js';
import { countNumbers, doublesIn, integersIn, type NumberCounts } from '../counting/numbers.js';
import { sum, topEntries } from '../counting/top.js';
import { freaksIn, withRows, type Freaks } from '../freaks/freaks.js';
import { mergeTails, outlineOf, type Entry } from '../freaks/outline.js';
import {
  freaksIfAny,
  LISTED_ROWS,
  rangeOf,
  statisticsOf,
  summarizeNumbers,
  topNumbers,
  type Detail,
  type Range,
} from '../summarize.js';
import type { ColumnSummary } from '../summary.js';
import { estimatedCounts, FOLLOWED_VALUES, MOST_ALWAYS_COUNTED, type Accumulator } from './accumulator.js';
import { DistinctSketch } from './distinct-sketch.js';
import { QuantileSketch } from './quantile-sketch.js';

/** Bounds the memory for the rows of freak values. Beyond it, later ones are named without their rows. */
const MOST_SUSPECTS = 1000;

class NumberSketch {
  readonly distinct = new DistinctSketch();
  readonly spread = new QuantileSketch();
  moments = noMoments;
  range: Range = [Infinity, -Infinity];
  present = 0;
  lowest: readonly Entry[] = [];
  highest: readonly Entry[] = [];
  /** While each batch lies above all before it, as a running index does, their distinct counts just add up. */
  risingDistinct: number | undefined = 0;

  add(data: NumberCounts, keys: Int32Array): void {
    for (let at = 0; at < keys.length; at += 2) {
      this.distinct.add(hashPair(keys[at], keys[at + 1]), hashPair(keys[at + 1], ~keys[at]));
    }
    const finite = finitePart(data);
    const moments = momentsOf(finite);
    const [min, max] = this.range;
    const [low, high] = rangeOf(data, moments);
    const rises = low > max && finite === data;
    this.risingDistinct =
      rises && this.risingDistinct !== undefined ? this.risingDistinct + data.values.length : undefined;
    this.range = [low < min ? low : min, high > max ? high : max];
    this.moments = mergeMoments(this.moments, moments);
    this.present += sum(data.counts);
    this.spread.add(finite);
    const { lowest, highest } = outlineOf(finite);
    this.lowest = mergeTails(this.lowest, lowest, -1);
    this.highest = mergeTails(this.highest, highest, 1);
  }
}

export class NumberAccumulator implements Accumulator {
  readonly #field: Field;
  readonly #wide: boolean;
  #counter = new KeyCounter();
  #sketch: NumberSketch | undefined;
  #rows = 0;
  /** The first rows of values that stood out in their own batch. Which of them are freaks is known only at the end. */
  readonly #suspects = new Map<number, number[]>();

  constructor(field: Field) {
    this.#field = field;
    this.#wide = field.type === 'int64' || field.type === 'timestamp';
  }

  get spareBytes(): number {
    return this.#sketch || this.#counter.size <= MOST_ALWAYS_COUNTED ? 0 : this.#counter.byteLength;
  }

  add(column: Column): void {
    const data = countNumbers(column as QuantityColumn);
    const keys = wordsOf(this.#wide ? (data.exact ?? BigInt64Array.from(data.values, BigInt)) : data.values);
    for (let at = 0; at < data.counts.length; at++) this.#counter.add(keys[2 * at], keys[2 * at + 1], data.counts[at]);
    if (isNumericType(column.type)) this.#noteSuspects(column as QuantityColumn, data);
    this.#rows += column.length;
    if (!this.#sketch) return;
    this.#sketch.add(data, keys);
    this.#keepFrequent();
  }

  shrink(): void {
    this.#sketch = new NumberSketch();
    this.#sketch.add(this.#counted(), this.#counter.words);
    this.#keepFrequent();
  }

  summarize(rows: number, detail: Detail): ColumnSummary {
    const summary = this.#sketch
      ? this.#estimate(this.#sketch, rows, detail)
      : summarizeNumbers(this.#field, rows, this.#counted(), detail);
    if (!summary.freaks) return summary;
    const values = summary.freaks.values.map((freak) => ({ ...freak, rows: this.#suspects.get(freak.value) ?? [] }));
    return { ...summary, freaks: { ...summary.freaks, values } };
  }

  #noteSuspects(column: QuantityColumn, data: NumberCounts): void {
    const freaks = freaksIn(outlineOf(finitePart(data)));
    if (freaks.values.length === 0 || this.#suspects.size > MOST_SUSPECTS) return;
    for (const { value, rows } of withRows(freaks, toDoubles(column), LISTED_ROWS).values) {
      const all = [...(this.#suspects.get(value) ?? []), ...rows.map((row) => this.#rows + row)];
      this.#suspects.set(value, all.slice(0, LISTED_ROWS));
    }
  }

  #sketchedFreaks({ moments, lowest, highest, spread }: NumberSketch): Freaks {
    const modeRows = Math.max(...this.#counter.counts);
    const sample = Float64Array.from(new Set(spread.points.values)).sort();
    return freaksIn({ rows: moments.count, modeRows, lowest, highest, sample });
  }

  #estimate(sketch: NumberSketch, rows: number, detail: Detail): ColumnSummary {
    const { name, type } = this.#field;
    const { distinct, spread, moments, range, present, risingDistinct } = sketch;
    const statistics = statisticsOf(type, moments, range, spread.points);
    const counts = risingDistinct === undefined ? estimatedCounts : [];
    return {
      name,
      origType: type,
      nullCount: rows - present,
      nbDistinctValues: risingDistinct ?? Math.min(present, distinct.estimate()),
      topValues: topNumbers(type, this.#counted(), detail.topValues),
      infiniteCount: present - moments.count,
      ...statistics,
      ...(isNumericType(type) && freaksIfAny(this.#sketchedFreaks(sketch))),
      estimated: [...counts, ...(statistics.quantiles ? ['quantiles' as const] : []), 'histogram'],
    };
  }

  #counted(): NumberCounts {
    return this.#wide ? integersIn(this.#counter) : doublesIn(this.#counter);
  }

  #keepFrequent(): void {
    const { values, counts } = this.#counted();
    const kept = topEntries(counts, FOLLOWED_VALUES, (a, b) => values[a] < values[b]);
    this.#counter = this.#counter.only(kept);
  }
}
