// Shapley values for a block of rows. src/trees/shapley.ts explains the method.
// A row's products and sums are a run of `runBytes`: one number for each point of the quadrature.
import {
  cold,
  columnBytes,
  columns,
  feeds,
  found,
  hot,
  leafOutputs,
  leafValues,
  levelBytes,
  levels,
  nodes,
  sets,
  shares,
} from './job';
import { Node, levelOf, membership } from './records';

let rowCount: usize;
let runBytes: usize;
let points: usize;
let output: u32;

// Where a row stands at one side of a split.
const LEFT_EARLIER = 0;
const LEAVES_HERE = 1;
const FOLLOWS = 2;

// A level holds a factor and a credit for each of those three, then the rows' products, their sums, and their sides.
function productsOf(level: usize): usize {
  return level + 6 * runBytes;
}

function sumsOf(level: usize): usize {
  return productsOf(level) + rowCount * runBytes;
}

function standingsOf(level: usize): usize {
  return sumsOf(level) + rowCount * runBytes;
}

/** What a side multiplies a row's product by, and how much of the sum below it is credited to its column. */
function writeFactors(level: usize, wasCold: f64, share: f64): void {
  const one = f64x2.splat(1);
  const before = f64x2.splat(wasCold);
  const after = f64x2.splat(wasCold * share);
  for (let at: usize = 0; at < runBytes; at += 16) {
    const t = v128.load(points + at);
    const weight = v128.load(points + runBytes + at);
    const rest = f64x2.sub(one, t);
    const undo = f64x2.div(one, f64x2.add(t, f64x2.mul(before, rest)));
    const following = f64x2.add(t, f64x2.mul(after, rest));
    // A column that was met higher up has been credited for these leaves already, with its earlier factor.
    const credited = f64x2.mul(f64x2.sub(one, before), undo);
    const slopeIfLeaving = f64x2.div(f64x2.splat(-1), rest);
    const slopeIfFollowing = f64x2.div(f64x2.sub(one, after), following);
    const factors = level + at;
    const credits = factors + 3 * runBytes;
    v128.store(factors + LEFT_EARLIER * runBytes, f64x2.splat(share));
    v128.store(factors + LEAVES_HERE * runBytes, f64x2.mul(f64x2.mul(after, rest), undo));
    v128.store(factors + FOLLOWS * runBytes, f64x2.mul(following, undo));
    v128.store(credits + LEFT_EARLIER * runBytes, f64x2.splat(0));
    v128.store(credits + LEAVES_HERE * runBytes, f64x2.mul(weight, f64x2.sub(slopeIfLeaving, credited)));
    v128.store(credits + FOLLOWS * runBytes, f64x2.mul(weight, f64x2.sub(slopeIfFollowing, credited)));
  }
}

/** Writes where each row stands at the left side, and `rowCount` further on at the right. */
function writeStandings(node: Node, standings: usize): void {
  const values = columns + usize(node.column) * columnBytes;
  const follows = hot + usize(node.column) * columnBytes;
  const words = node.end - node.first;
  const threshold = node.threshold;
  const gapLeft = u32(node.missingLeft);
  const count = rowCount;
  for (let row: usize = 0; row < count; row++) {
    const value = load<f64>(values + (row << 3));
    let left = u32(threshold >= value) | (u32(value != value) & gapLeft);
    if (words) left ^= membership(sets + (usize(node.first) << 2), words, levelOf(value));
    const wasHot = u32(load<u8>(follows + row));
    store<u8>(standings + row, wasHot << left);
    store<u8>(standings + count + row, wasHot << (left ^ 1));
  }
}

function carryDown(level: usize, standings: usize, follows: usize, run: usize): void {
  let from = productsOf(level);
  let to = from + levelBytes;
  for (let row: usize = 0, count = rowCount; row < count; row++, from += run, to += run) {
    const standing = usize(load<u8>(standings + row));
    store<u8>(follows + row, standing >> 1);
    const factors = level + standing * run;
    let at: usize = 0;
    do {
      v128.store(to + at, f64x2.mul(v128.load(from + at), v128.load(factors + at)));
      at += 16;
    } while (at < run);
  }
}

/** Adds a side's sums to its parent's, and credits the column. A leaf's sums are its `value` times its products. */
function carryUp(level: usize, standings: usize, credited: usize, run: usize, isLeaf: bool, value: f64): void {
  let to = sumsOf(level);
  let from = isLeaf ? productsOf(level) : to + levelBytes;
  const values = f64x2.splat(value);
  for (let row: usize = 0, count = rowCount; row < count; row++, from += run, to += run, credited += 8) {
    const factors = level + usize(load<u8>(standings + row)) * run;
    let credit = f64x2.splat(0);
    let at: usize = 0;
    do {
      let sum = v128.load(from + at);
      if (isLeaf) sum = f64x2.mul(f64x2.mul(sum, v128.load(factors + at)), values);
      v128.store(to + at, f64x2.add(v128.load(to + at), sum));
      credit = f64x2.add(credit, f64x2.mul(sum, v128.load(factors + 3 * run + at)));
      at += 16;
    } while (at < run);
    store<f64>(credited, load<f64>(credited) + (f64x2.extract_lane(credit, 0) + f64x2.extract_lane(credit, 1)));
  }
}

function valueOf(leaf: Node): f64 {
  let value: f64 = 0;
  for (let entry = usize(leaf.first); entry < usize(leaf.end); entry++) {
    if (load<u16>(leafOutputs + (entry << 1)) == output) value += load<f64>(leafValues + (entry << 3));
  }
  return value;
}

function nodeAt(id: i32): Node {
  return changetype<Node>(nodes + usize(id) * offsetof<Node>());
}

function feedsOutput(id: i32): bool {
  return ((load<u32>(feeds + (usize(id) << 2)) >> output) & 1) != 0;
}

/** Leaves in the level's sums, for each row and point, the sum over the split's leaves of value × product. */
function visit(node: Node, level: usize): void {
  const column = usize(node.column);
  const follows = hot + column * columnBytes;
  const credited = found + column * columnBytes;
  const wasCold = load<f64>(cold + (column << 3));
  const standings = standingsOf(level);
  writeStandings(node, standings);
  for (let at = sumsOf(level); at < standings; at += 16) v128.store(at, f64x2.splat(0));
  let hasDescended = false;
  for (let side = 0; side < 2; side++) {
    const id = node.child + side;
    if (!feedsOutput(id)) continue;
    const child = nodeAt(id);
    const share = load<f64>(shares + (usize(id) << 3));
    const own = standings + usize(side) * rowCount;
    writeFactors(level, wasCold, share);
    if (child.column < 0) {
      inline.always(carryUp(level, own, credited, runBytes, true, valueOf(child)));
      continue;
    }
    carryDown(level, own, follows, runBytes);
    store<f64>(cold + (column << 3), wasCold * share);
    visit(child, level + levelBytes);
    inline.always(carryUp(level, own, credited, runBytes, false, 0));
    hasDescended = true;
  }
  if (!hasDescended) return;
  store<f64>(cold + (column << 3), wasCold);
  for (let row: usize = 0, count = rowCount; row < count; row++)
    store<u8>(follows + row, load<u8>(standings + row) != LEFT_EARLIER);
}

/** Adds a tree's values for one output to `found`. `rule` has an even number of points, and then their weights. */
export function explainTree(root: i32, wanted: u32, rows: usize, rule: usize, pointCount: usize): void {
  output = wanted;
  if (nodeAt(root).column < 0 || !feedsOutput(root)) return;
  rowCount = rows;
  runBytes = pointCount << 3;
  points = rule;
  for (let at = productsOf(levels); at < sumsOf(levels); at += 16) v128.store(at, f64x2.splat(1));
  visit(nodeAt(root), levels);
}
