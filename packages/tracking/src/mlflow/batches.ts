import { createHash } from 'node:crypto';
import type { RunData } from '../tracker.js';
import { toMetric, toPairs, type Pair } from './wire.js';

// The limits of MLflow 2, which 3 only loosens. A request may have a million bytes, some of which are its frame.
const MOST_PAIRS = 100;
const MOST_BYTES = 900_000;
const LONGEST = { params: 6000, tags: 5000 };

type Batch = Record<'params' | 'tags' | 'metrics', object[]>;

export interface Batches {
  readonly batches: readonly Batch[];
  /** The whole text of each value that had to be cut, by the path of the artifact that is to hold it. */
  readonly overflow: ReadonlyMap<string, string>;
}

/** Splits a run's data into requests that the server takes. */
export function toBatches(data: RunData, batchSize: number): Batches {
  const overflow = new Map<string, string>();
  const fitted = (kind: 'params' | 'tags'): Pair[] =>
    toPairs(data[kind]).map(({ key, value }) => {
      if (value.length <= LONGEST[kind]) return { key, value };
      const path = `long-values/${createHash('sha256').update(value).digest('hex').slice(0, 16)}.txt`;
      overflow.set(path, value);
      const note = `… (whole in the artifact ${path})`;
      return { key, value: value.slice(0, LONGEST[kind] - note.length).replace(/[\uD800-\uDBFF]$/, '') + note };
    });

  const batches: Batch[] = [];
  let items = Infinity;
  let bytes = 0;
  const all: Batch = { params: fitted('params'), tags: fitted('tags'), metrics: (data.metrics ?? []).map(toMetric) };
  for (const kind of ['params', 'tags', 'metrics'] as const) {
    for (const item of all[kind]) {
      const size = Buffer.byteLength(JSON.stringify(item)) + 1;
      const isFull = kind !== 'metrics' && batches.at(-1)?.[kind].length === MOST_PAIRS;
      if (isFull || items >= batchSize || bytes + size > MOST_BYTES) {
        batches.push({ params: [], tags: [], metrics: [] });
        items = 0;
        bytes = 0;
      }
      batches[batches.length - 1][kind].push(item);
      items++;
      bytes += size;
    }
  }
  return { batches, overflow };
}
