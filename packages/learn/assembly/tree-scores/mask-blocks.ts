// Scores a block of rows by the tables of masks, where every exit is a leaf's value. See src/trees/scoring/masks.ts.
import { columnBytes, columns, cuts, exits, float32Sums, lists, masks, probes, sums } from './job';
import { levelLine, Probe, thresholdLine } from './masks';

/** A line is read this many bytes at a time, for all rows, so that only that stripe of the table need be in the cache. */
const STRIPE_BYTES: usize = 64;
/** The open exits of this many rows stay in the nearest cache. src/trees/scoring/mask-blocks.ts leaves room for them. */
const GROUP_ROWS: usize = 128;

/** Stores, row by row, the address of the line that each probe picks. */
function pickLines(probeCount: usize, lineBytes: usize, rows: usize, lines: usize): void {
  for (let at: usize = 0; at < probeCount; at++) {
    const probe = changetype<Probe>(probes + at * offsetof<Probe>());
    const values = columns + usize(probe.column) * columnBytes;
    const first = masks + usize(probe.firstLine) * lineBytes;
    const thresholds = cuts + (usize(probe.firstCut) << 3);
    const count = probe.count;
    const isSet = probe.isSet;
    for (let row: usize = 0; row < rows; row++) {
      const value = load<f64>(values + (row << 3));
      const line = isSet
        ? inline.always(levelLine(value, count))
        : inline.always(thresholdLine(value, thresholds, count));
      store<usize>(lines + ((row * probeCount + at) << 2), first + usize(line) * lineBytes);
    }
  }
}

/** ANDs one stripe of each row's lines into `open`. */
function openExits(lines: usize, probeCount: usize, stripe: usize, rows: usize, open: usize): void {
  for (let row: usize = 0; row < rows; row++, open += STRIPE_BYTES) {
    let a = i32x4.splat(-1);
    let b = a;
    let c = a;
    let d = a;
    for (const end = lines + (probeCount << 2); lines < end; lines += 4) {
      const line = load<usize>(lines) + stripe;
      a = v128.and(a, v128.load(line));
      b = v128.and(b, v128.load(line, 16));
      c = v128.and(c, v128.load(line, 32));
      d = v128.and(d, v128.load(line, 48));
    }
    v128.store(open, a);
    v128.store(open, b, 16);
    v128.store(open, c, 32);
    v128.store(open, d, 48);
  }
}

/** Adds one tree's value to each row's sum. A tree's last exit is always open, so what follows its mask does not matter. */
function addTree(open: usize, values: usize, first: usize, end: usize): void {
  for (let sum = first; sum < end; sum += 8, open += STRIPE_BYTES) {
    store<f64>(sum, load<f64>(sum) + load<f64>(values + (usize(ctz(load<u64>(open))) << 3)));
  }
  if (float32Sums) for (let sum = first; sum < end; sum += 8) store<f64>(sum, f32(load<f64>(sum)));
}

/** Adds every tree's values to the sums of `rows` rows, in the trees' order. Trees feed the outputs in turn. */
export function scoreByMasks(
  probeCount: usize,
  lineBytes: usize,
  trees: usize,
  maskBytes: usize,
  outputs: usize,
  rows: usize,
): void {
  const open = lists;
  const lines = open + (GROUP_ROWS + 1) * STRIPE_BYTES;
  pickLines(probeCount, lineBytes, rows, lines);
  for (let stripe: usize = 0; stripe < lineBytes; stripe += STRIPE_BYTES) {
    const endTree = min(trees, (stripe + STRIPE_BYTES) / maskBytes);
    for (let row: usize = 0; row < rows; row += GROUP_ROWS) {
      const count = min(GROUP_ROWS, rows - row);
      openExits(lines + ((row * probeCount) << 2), probeCount, stripe, count, open);
      for (let tree = stripe / maskBytes; tree < endTree; tree++) {
        const mask = tree * maskBytes;
        const first = sums + (tree % outputs) * columnBytes + (row << 3);
        // A mask has eight exits for each byte, and an exit's value takes eight bytes.
        addTree(open + mask - stripe, exits + (mask << 6), first, first + (count << 3));
      }
    }
  }
}
