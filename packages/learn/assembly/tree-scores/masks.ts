// Takes one row through every tree at once. src/trees/scoring/masks.ts explains the tables.
import { columns, cuts, exits, float32Sums, lists, masks, probes, sums } from './job';
import { countBelow, levelOf } from './records';

/** As src/trees/scoring/masks.ts writes it. It is never constructed. */
export class Probe {
  column: i32;
  isSet: i32;
  /** How many thresholds it has, from `firstCut` on; or how many levels. */
  count: i32;
  firstCut: i32;
  firstLine: i32;
}

/** The line of a value among `count` levels. */
export function levelLine(value: f64, count: i32): i32 {
  return i32(min<u32>(inline.always(levelOf(value)), count));
}

/** The line of a value among `count` thresholds, which rise from `first` on. */
export function thresholdLine(value: f64, first: usize, count: i32): i32 {
  return value != value ? count + 1 : inline.always(countBelow(first, count, value));
}

/** Leaves each tree's mask of open exits in `lists`, which needs a line and then 8 bytes, and 4 for each probe. */
export function applyMasks(probeCount: i32, lineBytes: usize): void {
  const lines = lists + lineBytes + 8;
  const end = lines + (usize(probeCount) << 2);
  for (let at = 0; at < probeCount; at++) {
    const probe = changetype<Probe>(probes + usize(at) * offsetof<Probe>());
    const value = load<f64>(columns + (usize(probe.column) << 3));
    const count = probe.count;
    const first = cuts + (usize(probe.firstCut) << 3);
    const line = probe.isSet
      ? inline.always(levelLine(value, count))
      : inline.always(thresholdLine(value, first, count));
    store<usize>(lines + (usize(at) << 2), masks + usize(probe.firstLine + line) * lineBytes);
  }
  for (let first: usize = 0; first < lineBytes; first += 64) {
    let a = i32x4.splat(-1);
    let b = a;
    let c = a;
    let d = a;
    for (let at = lines; at < end; at += 4) {
      const line = load<usize>(at) + first;
      a = v128.and(a, v128.load(line));
      b = v128.and(b, v128.load(line, 16));
      c = v128.and(c, v128.load(line, 32));
      d = v128.and(d, v128.load(line, 48));
    }
    v128.store(lists + first, a);
    v128.store(lists + first, b, 16);
    v128.store(lists + first, c, 32);
    v128.store(lists + first, d, 48);
  }
}

/** The place in `exits` of a tree's first open one. Its last is always open, so the next tree's mask does not matter. */
function exitOf(open: usize, tree: usize, maskBytes: usize): usize {
  const first = tree * maskBytes;
  return (first << 3) + usize(ctz(load<u64>(open + first)));
}

/** After `applyMasks`, adds the value of each tree's exit to the sums. Trees feed the outputs in turn. */
export function addExitValues(trees: usize, maskBytes: usize, outputs: usize): void {
  const open = lists;
  const values = exits;
  const isRounded = float32Sums;
  for (let output: usize = 0; output < outputs; output++) {
    let sum = load<f64>(sums + (output << 3));
    for (let tree = output; tree < trees; tree += outputs) {
      sum += load<f64>(values + (inline.always(exitOf(open, tree, maskBytes)) << 3));
      if (isRounded) sum = f32(sum);
    }
    store<f64>(sums + (output << 3), sum);
  }
}
