// A random cut needs no histogram, only the sums on one side of it. A row's codes of sixteen features are compared
// with their cuts at once. The answers, as bits, pick a cell of a small table, so one addition serves several features.
// The sums are the histogram's own whole numbers, so both ways find the same split.
import { totalCell } from './cells';
import { addTo, rowCodesOf } from './histogram';
import { block, codeStride, gradients, gradientStride, narrowFeatures, order, panelFeatures, sides } from './job';
import { BLOCK, Node, below, clear, hash } from './records';

/** The features that one comparison takes. */
export const LANES = 16;
/** From this many rows, tables of eight features save more additions than it takes to add them up. */
const ROWS_FOR_WIDE_TABLES = 200;
/** The tables come first in `block`, then two bytes for each lane, and then the answers for a block of rows. */
const CUTS = 2 * 256 * 16;
const ANSWERS = CUTS + 2 * LANES;

/** A feature's record in `sides`: its cut, and a histogram of three cells. */
export const MISSING_CELL = 0;
export const LEFT_CELL = 1;
export const RIGHT_CELL = 2;
const CUT = 3 * 16;
const SIDES_BYTES = 64;

export function sidesOf(feature: i32): usize {
  return sides + usize(feature) * SIDES_BYTES;
}

export function cutOf(record: usize): i32 {
  return load<i32>(record, CUT);
}

/** Notes for each row a bit for each lane, which is set where the row's code is within the limit. */
function compareRows(rows: usize, end: usize, codes: usize, limits: v128): void {
  const stride = codeStride;
  let at = block;
  do {
    store<u32>(at, i8x16.bitmask(i8x16.le_u(v128.load(codes + load<usize>(rows) * stride), limits)), ANSWERS);
    rows += 4;
    at += 4;
  } while (rows < end);
}

/** Adds each row to one cell of each table of `bits` features. Apart from the comparing, its loads need not wait. */
function fillTables(rows: usize, end: usize, bits: i32): void {
  const tables = block;
  const source = gradients;
  const stride = gradientStride;
  const cells = 1 << bits;
  let at = block;
  do {
    const within = load<u32>(at, ANSWERS);
    const sums = v128.load(source + load<usize>(rows) * stride);
    inline.always(addTo(tables, within & (cells - 1), sums));
    inline.always(addTo(tables, cells + ((within >> bits) & (cells - 1)), sums));
    if (bits == 4) {
      inline.always(addTo(tables, 32 + ((within >> 8) & 15), sums));
      inline.always(addTo(tables, 48 + (within >> 12), sums));
    }
    rows += 4;
    at += 4;
  } while (rows < end);
}

/** A feature's sum is that of the cells with its bit set. Each turn takes the top bit, and folds the table in half. */
function readTable(table: usize, bits: i32, first: i32, cell: i32): void {
  for (let bit = bits - 1; bit >= 0; bit--) {
    const half = usize(16) << bit;
    let sum = i64x2.splat(0);
    for (let at = table; at < table + half; at += 16) {
      const upper = v128.load(at + half);
      sum = i64x2.add(sum, upper);
      v128.store(at, i64x2.add(v128.load(at), upper));
    }
    v128.store(sidesOf(first + bit) + (usize(cell) << 4), sum);
  }
}

/** Writes into one cell of each feature's record the sums of the rows whose codes are within its limit. */
function sumWithin(node: Node, first: i32, lanes: i32, limits: v128, cell: i32): void {
  const bits = node.end - node.start < ROWS_FOR_WIDE_TABLES ? 4 : 8;
  const tableBytes = usize(16) << bits;
  clear(block, usize(LANES / bits) * tableBytes);
  for (let from = node.start; from < node.end; from += BLOCK) {
    const rows = order + (usize(from) << 2);
    const end = order + (usize(min(node.end, from + BLOCK)) << 2);
    compareRows(rows, end, rowCodesOf(first), limits);
    // Inlined with a constant, the loop loses its test.
    if (bits == 4) inline.always(fillTables(rows, end, 4));
    else inline.always(fillTables(rows, end, 8));
  }
  for (let lane = 0, table = block; lane < lanes; lane += bits, table += tableBytes)
    readTable(table, bits, first + lane, cell);
}

/** Draws each lane's cut between its lowest and its highest code. Returns a bit for each lane that has a missing value. */
function drawCuts(node: Node, first: i32, lanes: i32, seed: u32): i32 {
  const codes = rowCodesOf(first);
  const stride = codeStride;
  const ones = i8x16.splat(1);
  const end = order + (usize(node.end) << 2);
  let at = order + (usize(node.start) << 2);
  let least = i8x16.splat(-1);
  // Less 1, the missing code wraps around to the top.
  let lowestLessOne = least;
  let highest = i8x16.splat(0);
  do {
    const row = v128.load(codes + load<usize>(at) * stride);
    least = i8x16.min_u(least, row);
    lowestLessOne = i8x16.min_u(lowestLessOne, i8x16.sub(row, ones));
    highest = i8x16.max_u(highest, row);
    at += 4;
  } while (at < end);
  v128.store(block, i8x16.add(lowestLessOne, ones), CUTS);
  v128.store(block, highest, CUTS + LANES);
  for (let lane = 0; lane < lanes; lane++) {
    const lowest = i32(load<u8>(block + lane, CUTS));
    const cut = lowest + below(hash(seed, first + lane), load<u8>(block + lane, CUTS + LANES) - lowest);
    store<u8>(block + lane, cut, CUTS);
    store<i32>(sidesOf(first + lane), cut, CUT);
  }
  return i8x16.bitmask(i8x16.eq(least, i8x16.splat(0))) & ((1 << lanes) - 1);
}

function cutLanes(node: Node, first: i32, lanes: i32, seed: u32): void {
  const hasMissing = drawCuts(node, first, lanes, seed) != 0;
  sumWithin(node, first, lanes, v128.load(block, CUTS), LEFT_CELL);
  if (hasMissing) sumWithin(node, first, lanes, i8x16.splat(0), MISSING_CELL);
  for (let feature = first; feature < first + lanes; feature++) {
    const record = sidesOf(feature);
    const missing = hasMissing ? v128.load(record) : i64x2.splat(0);
    const within = v128.load(record, 16 * LEFT_CELL);
    v128.store(record, missing);
    v128.store(record, i64x2.sub(within, missing), 16 * LEFT_CELL);
    v128.store(record, i64x2.sub(v128.load(totalCell()), within), 16 * RIGHT_CELL);
  }
}

/** Fills the record of every feature with one-byte codes, for the entered node. */
export function cutByRow(node: Node, seed: u32): void {
  for (let panel = 0; panel < narrowFeatures; panel += panelFeatures) {
    const end = min(narrowFeatures, panel + panelFeatures);
    for (let first = panel; first < end; first += LANES) cutLanes(node, first, min(LANES, end - first), seed);
  }
}
