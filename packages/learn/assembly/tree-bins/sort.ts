// A radix sort of doubles, from the most significant bits down, so that low bits are read only where they matter.

const DIGIT = 11;
const FEW = 24;

/** A double's bits, changed so that they sort as unsigned integers; `toBits` undoes it. */
function toKey(bits: i64): u64 {
  return u64(bits ^ ((bits >> 63) | i64.MIN_VALUE));
}

function toBits(key: i64): u64 {
  return u64(key ^ ((~key >> 63) | i64.MIN_VALUE));
}

function insertionSort(start: usize, end: usize): void {
  for (let next = start + 8; next < end; next += 8) {
    const key = load<u64>(next);
    let at = next;
    for (; at > start && load<u64>(at - 8) > key; at -= 8) store<u64>(at, load<u64>(at - 8));
    store<u64>(at, key);
  }
}

function sortKeys(start: usize, end: usize, spare: usize, counts: usize): void {
  const count = i32((end - start) >> 3);
  if (count <= FEW) return insertionSort(start, end);
  let least = u64.MAX_VALUE;
  let most: u64 = 0;
  for (let at = start; at < end; at += 8) {
    least = min(least, load<u64>(at));
    most = max(most, load<u64>(at));
  }
  if (least == most) return;
  const bits = min(DIGIT, 32 - clz(count));
  const shift = u64(max(0, 64 - i32(clz(most - least)) - bits));
  const countsEnd = counts + (4 << bits);
  for (let at = counts; at < countsEnd; at += 16) v128.store(at, i64x2.splat(0));
  for (let at = start; at < end; at += 8) {
    const bucket = counts + (usize((load<u64>(at) - least) >> shift) << 2);
    store<usize>(bucket, load<usize>(bucket) + 8);
    store<u64>(spare + at - start, load<u64>(at));
  }
  for (let bucket = counts, place = start; bucket < countsEnd; bucket += 4) {
    const size = load<usize>(bucket);
    store<usize>(bucket, place);
    place += size;
  }
  for (let at = spare; at < spare + end - start; at += 8) {
    const bucket = counts + (usize((load<u64>(at) - least) >> shift) << 2);
    store<u64>(load<usize>(bucket), load<u64>(at));
    store<usize>(bucket, load<usize>(bucket) + 8);
  }
  for (let bucket = counts, first = start; bucket < countsEnd; bucket += 4) {
    if (load<usize>(bucket) - first > 8) sortKeys(first, load<usize>(bucket), spare, countsEnd);
    first = load<usize>(bucket);
  }
}

/** Sorts the values that are not NaN to the front, and returns their number. `counts` needs 64 KB. */
export function sort(values: usize, count: i32, spare: usize, counts: usize): i32 {
  let end = values;
  for (let at = values; at < values + (usize(count) << 3); at += 8) {
    const value = load<f64>(at);
    store<u64>(end, toKey(reinterpret<i64>(value)));
    end += usize(value == value) << 3;
  }
  sortKeys(values, end, spare, counts);
  for (let at = values; at < end; at += 8) store<u64>(at, toBits(load<i64>(at)));
  return i32((end - values) >> 3);
}
