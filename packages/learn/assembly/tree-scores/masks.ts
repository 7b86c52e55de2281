// Takes one row through the top of every tree at once. src/trees/scoring/masks.ts explains the tables.
import { columns, cuts, exits, lists, masks, probes, roots } from './job';
import { levelOf } from './records';

/** As src/trees/scoring/masks.ts writes it. It is never constructed. */
class Probe {
  column: i32;
  isSet: i32;
  /** How many thresholds it has, from `firstCut` on; or how many levels. */
  count: i32;
  firstCut: i32;
  firstLine: i32;
}

function lineOf(probe: Probe): i32 {
  const value = load<f64>(columns + (usize(probe.column) << 3));
  if (probe.isSet) return i32(min<u32>(inline.always(levelOf(value)), probe.count));
  if (value != value) return probe.count + 1;
  // A binary search that does not branch on its comparisons.
  const first = cuts + (usize(probe.firstCut) << 3);
  let at = first;
  for (let left = probe.count; left > 1; left -= left >> 1) {
    const half = usize(left >> 1) << 3;
    at += half & -i32(load<f64>(at + half) < value);
  }
  return i32((at - first) >> 3) + i32(load<f64>(at) < value);
}

/** Replaces each tree's root with the node at which the row leaves its top. `lists` needs 64 bytes and 4 a probe. */
export function applyMasks(probeCount: i32, trees: i32): void {
  const lineBytes = usize((trees + 15) >> 4) << 6;
  const open = lists;
  const lines = open + 64;
  const end = lines + (usize(probeCount) << 2);
  for (let at = 0; at < probeCount; at++) {
    const probe = changetype<Probe>(probes + usize(at) * offsetof<Probe>());
    store<usize>(lines + (usize(at) << 2), masks + usize(probe.firstLine + inline.always(lineOf(probe))) * lineBytes);
  }
  for (let first = 0; first < trees; first += 16) {
    let a = i32x4.splat(-1),
      b = a,
      c = a,
      d = a;
    for (let at = lines; at < end; at += 4) {
      const line = load<usize>(at) + (usize(first) << 2);
      a = v128.and(a, v128.load(line));
      b = v128.and(b, v128.load(line, 16));
      c = v128.and(c, v128.load(line, 32));
      d = v128.and(d, v128.load(line, 48));
    }
    v128.store(open, a);
    v128.store(open, b, 16);
    v128.store(open, c, 32);
    v128.store(open, d, 48);
    for (let tree = first, last = min(trees, first + 16); tree < last; tree++) {
      const exit = (tree << 5) + ctz(load<i32>(open + (usize(tree - first) << 2)));
      store<i32>(roots + (usize(tree) << 2), load<i32>(exits + (usize(exit) << 2)));
    }
  }
}
