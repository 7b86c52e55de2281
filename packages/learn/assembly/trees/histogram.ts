// Whole histograms: a cell of (gradient, packed hessian) for every bin of every feature of the tree.
// Features with one-byte codes come first, so their bins lie side by side.
import {
  block,
  codeStride,
  dense,
  drawn,
  endBin,
  entryBins,
  entryStarts,
  firstBin,
  gradients,
  gradientStride,
  narrowFeatures,
  order,
  panelBytes,
  panelFeatures,
  rowCodes,
  totalBins,
  treeFeatures,
} from './job';
import { BLOCK, NARROW, WIDE, clear, featureAt, intAt, setInt } from './records';

// A block holds its rows' gradients and then, for eight features at a time, where each row's cells are.
const PLACES = BLOCK * 16;

let narrowCount = 0;
let denseCount = 0;

/** Lists the tree's features that are read by column: those with one-byte codes, then those with two. */
export function listTreeFeatures(): void {
  denseCount = 0;
  for (let at = 0; at < treeFeatures && !rowCodes; at++) {
    if (featureAt(intAt(drawn, at)).storage == NARROW) setInt(dense, denseCount++, intAt(drawn, at));
  }
  narrowCount = denseCount;
  for (let at = 0; at < treeFeatures; at++) {
    if (featureAt(intAt(drawn, at)).storage == WIDE) setInt(dense, denseCount++, intAt(drawn, at));
  }
}

function addAt(cell: usize, row: v128): void {
  v128.store(cell, i64x2.add(v128.load(cell), row));
}

export function addTo(histogram: usize, code: usize, row: v128): void {
  inline.always(addAt(histogram + (code << 4), row));
}

// WebAssembly has no prefetch. The loops that reach far into memory are kept short, so that their misses overlap.

function gatherGradients(rows: usize, count: i32): void {
  const source = gradients;
  const stride = gradientStride;
  const lasts = source + stride - 1;
  const end = rows + (usize(count) << 2);
  let at = block;
  let touched = 0;
  do {
    const distance = load<usize>(rows) * stride;
    v128.store(at, v128.load(source + distance));
    // Reading the row's last byte brings in its codes as well, where they run on into the next cache line.
    touched |= load<u8>(lasts + distance);
    rows += 4;
    at += 16;
  } while (rows < end);
  store<u8>(block, touched, PLACES);
}

/** Where a feature's code for the first row lies. */
export function rowCodesOf(feature: i32): usize {
  return rowCodes + usize(feature / panelFeatures) * panelBytes + (feature % panelFeatures);
}

/** Turns each row's codes of the eight features from `first` into byte distances from that feature's first cell. */
function gatherPlaces(rows: usize, count: i32, first: i32): void {
  for (let lane = 0; lane < 8 && first + lane < narrowFeatures; lane++) {
    store<u16>(block + (usize(lane) << 1), featureAt(first + lane).offset - featureAt(first).offset, PLACES);
  }
  const offsets = v128.load(block, PLACES);
  const codes = rowCodesOf(first);
  const stride = codeStride;
  const end = rows + (usize(count) << 2);
  let at = block;
  do {
    v128.store(at, i16x8.shl(i16x8.add(v128.load8x8_u(codes + load<usize>(rows) * stride), offsets), 4), PLACES);
    rows += 4;
    at += 16;
  } while (rows < end);
}

function addLanes(cells: usize, count: i32, lanes: i32): void {
  const end = block + (usize(count) << 4);
  for (let at = block; at < end; at += 16) {
    const row = v128.load(at);
    inline.always(addAt(cells + load<u16>(at, PLACES), row));
    if (lanes > 1) inline.always(addAt(cells + load<u16>(at, PLACES + 2), row));
    if (lanes > 2) inline.always(addAt(cells + load<u16>(at, PLACES + 4), row));
    if (lanes > 3) inline.always(addAt(cells + load<u16>(at, PLACES + 6), row));
    if (lanes > 4) inline.always(addAt(cells + load<u16>(at, PLACES + 8), row));
    if (lanes > 5) inline.always(addAt(cells + load<u16>(at, PLACES + 10), row));
    if (lanes > 6) inline.always(addAt(cells + load<u16>(at, PLACES + 12), row));
    if (lanes > 7) inline.always(addAt(cells + load<u16>(at, PLACES + 14), row));
  }
}

function addByRow(histogram: usize, rows: usize, count: i32, from: i32, to: i32): void {
  for (let first = from; first < to; first += 8) {
    const cells = histogram + (usize(featureAt(first).offset) << 4);
    gatherPlaces(rows, count, first);
    // Inlined with a constant, the loop loses its tests.
    const lanes = narrowFeatures - first;
    if (lanes >= 8) inline.always(addLanes(cells, count, 8));
    else if (lanes == 7) inline.always(addLanes(cells, count, 7));
    else if (lanes == 6) inline.always(addLanes(cells, count, 6));
    else if (lanes == 5) inline.always(addLanes(cells, count, 5));
    else if (lanes == 4) inline.always(addLanes(cells, count, 4));
    else if (lanes == 3) inline.always(addLanes(cells, count, 3));
    else if (lanes == 2) inline.always(addLanes(cells, count, 2));
    else inline.always(addLanes(cells, count, 1));
  }
}

function addThreeColumns(histogram: usize, first: i32, rows: usize, count: i32): void {
  const a = featureAt(intAt(dense, first));
  const b = featureAt(intAt(dense, first + 1));
  const c = featureAt(intAt(dense, first + 2));
  const codesA = a.codes,
    codesB = b.codes,
    codesC = c.codes;
  const cellsA = histogram + (usize(a.offset) << 4);
  const cellsB = histogram + (usize(b.offset) << 4);
  const cellsC = histogram + (usize(c.offset) << 4);
  const end = block + (usize(count) << 4);
  let at = block;
  do {
    const sums = v128.load(at);
    const row = load<usize>(rows);
    inline.always(addTo(cellsA, load<u8>(codesA + row), sums));
    inline.always(addTo(cellsB, load<u8>(codesB + row), sums));
    inline.always(addTo(cellsC, load<u8>(codesC + row), sums));
    at += 16;
    rows += 4;
  } while (at < end);
}

function addColumn<Code>(cells: usize, codes: usize, rows: usize, count: i32): void {
  const end = block + (usize(count) << 4);
  for (let at = block; at < end; at += 16, rows += 4) {
    inline.always(addTo(cells, usize(load<Code>(codes + load<usize>(rows) * sizeof<Code>())), v128.load(at)));
  }
}

function addByColumn(histogram: usize, rows: usize, count: i32): void {
  let at = 0;
  for (; at + 3 <= narrowCount; at += 3) addThreeColumns(histogram, at, rows, count);
  for (; at < denseCount; at++) {
    const feature = featureAt(intAt(dense, at));
    const cells = histogram + (usize(feature.offset) << 4);
    if (at < narrowCount) addColumn<u8>(cells, feature.codes, rows, count);
    else addColumn<u16>(cells, feature.codes, rows, count);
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
  // One panel at a time, so that its cells stay in cache. The other features go with the last.
  let first = 0;
  do {
    const next = rowCodes ? min(narrowFeatures, first + panelFeatures) : narrowFeatures;
    const isLast = next == narrowFeatures;
    const firstCell = featureAt(first).offset;
    clear(histogram + (usize(firstCell) << 4), usize((isLast ? totalBins : featureAt(next).offset) - firstCell) << 4);
    for (let from = start; from < end; from += BLOCK) {
      const rows = order + (usize(from) << 2);
      const count = min(BLOCK, end - from);
      gatherGradients(rows, count);
      if (rowCodes) addByRow(histogram, rows, count, first, next);
      if (isLast) addByColumn(histogram, rows, count);
      if (isLast && entryStarts) addEntries(histogram, rows, count);
    }
    first = next;
  } while (first < narrowFeatures);
}

/** Turns a parent's histogram into that of the child's sibling. */
export function subtractHistogram(parent: usize, child: usize): void {
  const end = usize(endBin) << 4;
  for (let at = usize(firstBin) << 4; at < end; at += 16) {
    v128.store(parent + at, i64x2.sub(v128.load(parent + at), v128.load(child + at)));
  }
}

/** Copies the one-byte codes of some rows from their columns into `rowCodes`. */
export function transposeCodes(from: i32, to: i32): void {
  const stride = codeStride;
  for (let index = 0; index < narrowFeatures; index++) {
    const source = featureAt(index).codes;
    const target = rowCodesOf(index);
    for (let row = usize(from); row < usize(to); row++) store<u8>(target + row * stride, load<u8>(source + row));
  }
}
