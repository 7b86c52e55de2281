// A feature vector as binned columns. They are remembered with the arrays that they came from, so every fit on the
// same rows shares them.
import type { DenseVectorColumn, SparseVectorColumn, VectorColumn } from '@autopipe/core';
import { yieldToEventLoop, memoize } from '@autopipe/core/internal';
import { binCategories, binNumbers, type Bins } from './bins.js';

export interface BinnedFeature extends Bins {
  readonly slot: number;
  /** 1 if the prediction may only rise with it, and -1 if it may only fall. */
  readonly direction?: number;
  /** For a sparse feature: the rows that `codes` are for, and the code of all other rows. */
  readonly sparse?: { readonly rows: Int32Array; readonly zeroCode: number };
}

/** A slot of a sparse vector gets a code for every row when at least one row in this many has an entry. */
const DENSE_FROM = 8;
/** Random cuts read a row's codes many at a time, so with no more slots than this all of them get one. */
const FEW_SLOTS = 256;
const FEW_CODES = 2 ** 24;
const VALUES_PER_TURN = 2 ** 21;

const denseCache = memoize((_values: Float64Array) => new Map<number, Bins>());
const sparseCache = memoize((_values: Float64Array) =>
  memoize((_offsets: Int32Array) => new Map<string, BinnedFeature[]>()),
);

type Pace = (values: number) => Promise<void> | undefined;

/** Returns a function that lets the event loop turn, and an abort be heard, after each so many values. */
function pacer(signal: AbortSignal | undefined): Pace {
  let work = 0;
  return (values) => {
    if ((work += values) < VALUES_PER_TURN) return undefined;
    work = 0;
    return yieldToEventLoop().then(() => signal?.throwIfAborted());
  };
}

const levelsOf = ({ attributes }: VectorColumn, slot: number): number => attributes?.slots?.[slot]?.levels?.length ?? 0;
const bin = (values: Float64Array, levels: number, maxBins: number): Bins =>
  levels > 0 ? binCategories(values, levels) : binNumbers(values, maxBins);
const canSplit = ({ count, codes }: Bins): boolean => count > 2 || (codes.includes(0) && codes.includes(1));

async function binDense(features: DenseVectorColumn, maxBins: number, signal?: AbortSignal): Promise<BinnedFeature[]> {
  const pace = pacer(signal);
  const binned: BinnedFeature[] = [];
  for (const [slot, values] of features.slots.entries()) {
    const levels = levelsOf(features, slot);
    const key = levels > 0 ? -levels : maxBins;
    let bins = denseCache(values).get(key);
    if (!bins) {
      denseCache(values).set(key, (bins = bin(values, levels, maxBins)));
      await pace(values.length + 8 * Math.min(values.length, 32_768));
    }
    if (canSplit(bins)) binned.push({ ...bins, slot });
  }
  return binned;
}

interface SlotEntries {
  readonly slots: Int32Array;
  /** An entry for each of `slots`, and one more. */
  readonly starts: Int32Array;
  readonly rows: Int32Array;
  readonly entries: Float64Array;
}

/** Moving an entry costs about as much as binning this many values. */
const ENTRY_WORK = 4;

/** The entries that are not 0, slot by slot. */
async function bySlot({ length, offsets, indices, values }: SparseVectorColumn, pace: Pace): Promise<SlotEntries> {
  async function eachEntry(visit: (row: number, at: number) => void): Promise<void> {
    for (let row = 0; row < length; row++) {
      for (let at = offsets[row]; at < offsets[row + 1]; at++) if (values[at] !== 0) visit(row, at);
      const turn = pace(ENTRY_WORK * (offsets[row + 1] - offsets[row]));
      if (turn) await turn;
    }
  }
  const next = new Map<number, number>();
  await eachEntry((_row, at) => next.set(indices[at], (next.get(indices[at]) ?? 0) + 1));
  const slots = Int32Array.from(next.keys()).sort();
  const starts = new Int32Array(slots.length + 1);
  slots.forEach((slot, at) => {
    starts[at + 1] = starts[at] + (next.get(slot) ?? 0);
    next.set(slot, starts[at]);
  });
  const rows = new Int32Array(starts[slots.length]);
  const entries = new Float64Array(rows.length);
  await eachEntry((row, at) => {
    const place = next.get(indices[at]) ?? 0;
    next.set(indices[at], place + 1);
    rows[place] = row;
    entries[place] = values[at];
  });
  return { slots, starts, rows, entries };
}

async function binSparse(
  features: SparseVectorColumn,
  maxBins: number,
  isAllDense: boolean,
  signal?: AbortSignal,
): Promise<BinnedFeature[]> {
  const pace = pacer(signal);
  const { slots, starts, rows: allRows, entries } = await bySlot(features, pace);
  const column = new Float64Array(features.length);
  const binned: BinnedFeature[] = [];
  for (const [at, slot] of slots.entries()) {
    const rows = allRows.subarray(starts[at], starts[at + 1]);
    const values = entries.subarray(starts[at], starts[at + 1]);
    const levels = levelsOf(features, slot);
    // A threshold does for two levels, as in a one-hot slot.
    if (isAllDense || levels > 2 || DENSE_FROM * rows.length >= features.length) {
      column.fill(0);
      rows.forEach((row, entry) => (column[row] = values[entry]));
      const bins = bin(column, levels, maxBins);
      if (canSplit(bins)) binned.push({ ...bins, slot });
      await pace(4 * column.length);
    } else {
      const bins = binNumbers(values, Math.min(maxBins, 255), features.length - rows.length);
      binned.push({ ...bins, slot, sparse: { rows, zeroCode: 1 + bins.edges.filter((edge) => edge < 0).length } });
      await pace(256 + 8 * rows.length);
    }
  }
  return binned;
}

export const isNarrow = ({ sparse, codes }: BinnedFeature): boolean => !sparse && codes instanceof Uint8Array;
const narrowFirst = (features: BinnedFeature[]): BinnedFeature[] =>
  features.sort((a, b) => Number(isNarrow(b)) - Number(isNarrow(a)));

/** The features that could split a node. The kernel needs those with a one-byte code for each row to come first. */
export async function binFeatures(
  features: VectorColumn,
  { maxBins, extraTrees = false }: { readonly maxBins: number; readonly extraTrees?: boolean },
  signal?: AbortSignal,
): Promise<BinnedFeature[]> {
  if (features.layout === 'dense') return narrowFirst(await binDense(features, maxBins, signal));
  const cache = sparseCache(features.values)(features.offsets);
  const isAllDense = extraTrees && features.size <= FEW_SLOTS && features.size * features.length <= FEW_CODES;
  const key = [
    maxBins,
    isAllDense,
    features.length,
    features.size,
    features.attributes?.slots?.map((slot) => slot.levels?.length),
  ].join();
  const binned = cache.get(key) ?? narrowFirst(await binSparse(features, maxBins, isAllDense, signal));
  cache.set(key, binned);
  return binned;
}
