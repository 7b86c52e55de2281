// Whole histograms: a cell of (gradient, mass) for every bin of every feature of the tree.
import {
  block,
  drawn,
  endBin,
  entryBins,
  entryStarts,
  firstBin,
  gradients,
  narrow,
  order,
  rowStride,
  totalBins,
  treeFeatures,
} from './job';
import { BLOCK, NARROW, WIDE, clear, featureAt, intAt, setInt } from './records';

// A block's gradients, then each of its rows' distance into `rowCodes`.
const OFFSETS = BLOCK * 16;

let narrowCount = 0;
let wideCount = 0;

/** Lists the tree's features that have one-byte codes, then those with two. */
export function listTreeFeatures(): void {
  narrowCount = wideCount = 0;
  for (let at = 0; at < treeFeatures; at++) {
    if (featureAt(intAt(drawn, at)).storage == NARROW) setInt(narrow, narrowCount++, intAt(drawn, at));
  }
  for (let at = 0; at < treeFeatures; at++) {
    if (featureAt(intAt(drawn, at)).storage == WIDE) setInt(narrow, narrowCount + wideCount++, intAt(drawn, at));
  }
}

export function addTo(histogram: usize, code: usize, row: v128): void {
  const cell = histogram + (code << 4);
  v128.store(cell, i64x2.add(v128.load(cell), row));
}

/** WebAssembly has no prefetch, so this short loop reads a code of each row, and many cache misses overlap. */
function gather(rows: usize, count: i32): void {
  const source = gradients;
  const target = block;
  const stride = usize(rowStride);
  const codes = narrowCount > 0 ? featureAt(intAt(narrow, 0)).rowCodes : 0;
  let read = 0;
  for (let at: usize = 0; at < usize(count); at++) {
    const row = load<usize>(rows + (at << 2));
    v128.store(target + (at << 4), v128.load(source + (row << 4)));
    store<usize>(target + (at << 2), row * stride, OFFSETS);
    read += load<u8>(codes + row * stride);
  }
  store<i32>(target, read, OFFSETS + BLOCK * 4);
}

function addFour(histogram: usize, first: i32, count: i32): void {
  const a = featureAt(intAt(narrow, first));
  const b = featureAt(intAt(narrow, first + 1));
  const c = featureAt(intAt(narrow, first + 2));
  const d = featureAt(intAt(narrow, first + 3));
  const codesA = a.rowCodes,
    codesB = b.rowCodes,
    codesC = c.rowCodes,
    codesD = d.rowCodes;
  const cellsA = histogram + (usize(a.offset) << 4),
    cellsB = histogram + (usize(b.offset) << 4);
  const cellsC = histogram + (usize(c.offset) << 4),
    cellsD = histogram + (usize(d.offset) << 4);
  const end = block + (usize(count) << 4);
  for (let at = block, next = block + OFFSETS; at < end; at += 16, next += 4) {
    const row = v128.load(at);
    const offset = load<usize>(next);
    inline.always(addTo(cellsA, load<u8>(codesA + offset), row));
    inline.always(addTo(cellsB, load<u8>(codesB + offset), row));
    inline.always(addTo(cellsC, load<u8>(codesC + offset), row));
    inline.always(addTo(cellsD, load<u8>(codesD + offset), row));
  }
}

function addOne<Code>(cells: usize, codes: usize, offsets: usize, count: i32): void {
  const end = block + (usize(count) << 4);
  for (let at = block; at < end; at += 16, offsets += 4) {
    inline.always(addTo(cells, usize(load<Code>(codes + load<usize>(offsets) * sizeof<Code>())), v128.load(at)));
  }
}

function addEntries(histogram: usize, rows: usize, count: i32): void {
  const bins = entryBins;
  for (let at = 0; at < count; at++) {
    const row = intAt(rows, at);
    const sums = v128.load(block + (usize(at) << 4));
    const end = intAt(entryStarts, row + 1);
    for (let entry = intAt(entryStarts, row); entry < end; entry++)
      inline.always(addTo(histogram, intAt(bins, entry), sums));
  }
}

/** The histogram of the rows from `start` to `end` of `order`. A sparse feature's zero bin is left to the scan. */
export function fillHistogram(histogram: usize, start: i32, end: i32): void {
  clear(histogram, usize(totalBins) << 4);
  for (let from = start; from < end; from += BLOCK) {
    const rows = order + (usize(from) << 2);
    const count = min(BLOCK, end - from);
    gather(rows, count);
    let at = 0;
    for (; at + 4 <= narrowCount; at += 4) addFour(histogram, at, count);
    for (; at < narrowCount + wideCount; at++) {
      const feature = featureAt(intAt(narrow, at));
      const cells = histogram + (usize(feature.offset) << 4);
      if (at < narrowCount) addOne<u8>(cells, feature.rowCodes, block + OFFSETS, count);
      else addOne<u16>(cells, feature.codes, rows, count);
    }
    if (entryStarts) addEntries(histogram, rows, count);
  }
}

/** Turns a parent's histogram into that of the child's sibling. */
export function subtractHistogram(parent: usize, child: usize): void {
  const end = usize(endBin) << 4;
  for (let at = usize(firstBin) << 4; at < end; at += 16) {
    v128.store(parent + at, i64x2.sub(v128.load(parent + at), v128.load(child + at)));
  }
}

/** Copies one-byte codes from columns into rows, where a node's scattered rows take fewer cache lines. */
export function transposeCodes(featureCount: i32, from: i32, to: i32): void {
  const stride = usize(rowStride);
  for (let index = 0; index < featureCount; index++) {
    const feature = featureAt(index);
    if (feature.storage != NARROW) continue;
    const source = feature.codes;
    const target = feature.rowCodes;
    for (let row = usize(from); row < usize(to); row++) store<u8>(target + row * stride, load<u8>(source + row));
  }
}
