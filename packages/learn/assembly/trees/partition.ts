// Sends a node's rows to its children, keeping their order. The loops write to both sides and do not branch.
import { expanded, spill, touched } from './job';
import { Feature, SPARSE, Split, WIDE, copyInts, featureAt, intAt } from './records';

function byThreshold<Code>(codes: usize, rows: usize, end: usize, lowest: u32, span: u32): usize {
  let left = rows;
  let right = spill;
  for (let at = rows; at < end; at += 4) {
    const row = load<usize>(at);
    const step = usize(u32(load<Code>(codes + row * sizeof<Code>())) - lowest <= span) << 2;
    store<usize>(left, row);
    store<usize>(right, row);
    left += step;
    right += step ^ 4;
  }
  return left;
}

/** A member's mark is 4, the size of a row number, and `others` is the step to the left of any other code. */
function byMembers<Code>(codes: usize, rows: usize, end: usize, others: usize): usize {
  const marks = touched;
  let left = rows;
  let right = spill;
  for (let at = rows; at < end; at += 4) {
    const row = load<usize>(at);
    const step = usize(load<u8>(marks + usize(load<Code>(codes + row * sizeof<Code>())))) ^ others;
    store<usize>(left, row);
    store<usize>(right, row);
    left += step;
    right += step ^ 4;
  }
  return left;
}

function markMembers(split: Split, mark: u8): void {
  for (let at = 0; at < split.memberCount; at++) store<u8>(touched + intAt(split.members, at), mark);
}

/** Writes out a sparse feature's codes. They are right for the given rows only. */
function expand(feature: Feature, rows: usize, end: usize): usize {
  for (let at = rows; at < end; at += 4) store<u8>(expanded + load<usize>(at), feature.zeroCode);
  for (let entry = 0; entry < feature.entries; entry++) {
    store<u8>(expanded + intAt(feature.entryRows, entry), load<u8>(feature.codes + entry));
  }
  return expanded;
}

/** Reorders `list` from `start` to `stop` so that the rows that go left come first. Returns where the others start. */
export function partition(split: Split, list: usize, start: i32, stop: i32): i32 {
  const feature = featureAt(split.feature);
  const rows = list + (usize(start) << 2);
  const end = list + (usize(stop) << 2);
  const codes = feature.storage == SPARSE ? expand(feature, rows, end) : feature.codes;
  let middle: usize;
  if (feature.categorical) {
    const others = usize(split.missingLeft) << 2;
    markMembers(split, 4);
    middle =
      feature.storage == WIDE ? byMembers<u16>(codes, rows, end, others) : byMembers<u8>(codes, rows, end, others);
    markMembers(split, 0);
  } else {
    // With 1 as the lowest, the missing code wraps around to the far right.
    const lowest = u32(1 - split.missingLeft);
    const span = u32(split.cut) - lowest;
    middle =
      feature.storage == WIDE
        ? byThreshold<u16>(codes, rows, end, lowest, span)
        : byThreshold<u8>(codes, rows, end, lowest, span);
  }
  copyInts(middle, spill, i32((end - middle) >> 2));
  return i32((middle - list) >> 2);
}
