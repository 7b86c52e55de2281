// Decodes Parquet's mix of runs and bit-packed groups. src/parquet/hybrid.ts lays out the memory.

/** What `decode` returns if the bytes end before the values do. */
const ENDS_EARLY: f64 = -1;

/** Unpacks values of `width` bits into the words from `to` to `end`, and returns the greatest. It reads 8 bytes at a time. */
function unpack(from: usize, width: u32, to: usize, end: usize): u32 {
  const mask = ((<u64>1) << width) - 1;
  let greatest: u32 = 0;
  for (let bit: u64 = 0; to < end; to += 4, bit += width) {
    const value = <u32>((load<u64>(from + <usize>(bit >> 3)) >> (bit & 7)) & mask);
    store<u32>(to, value);
    greatest = max(greatest, value);
  }
  return greatest;
}

/** It may spoil three words more. */
function repeat(value: u32, to: usize, end: usize): void {
  for (; to < end; to += 16) v128.store(to, i32x4.splat(value));
}

/** Decodes `count` values from the bytes between `at` and `end` into the words at `to`. Returns the greatest. */
export function decode(at: usize, end: usize, width: u32, to: usize, count: u32): f64 {
  let greatest: u32 = 0;
  while (count > 0) {
    // A header has seven bits to a byte, and its last byte is below 128. Its lowest bit says whether values are packed.
    let header: u32 = 0;
    for (let shift: u32 = 0, byte: u32 = 0x80; byte >= 0x80; shift += 7) {
      if (at >= end) return ENDS_EARLY;
      byte = load<u8>(at++);
      if (shift < 32) header |= (byte & 0x7f) << shift;
    }
    const isPacked = (header & 1) == 1;
    const taken = <u32>min<u64>(count, <u64>(header >> 1) * (isPacked ? 8 : 1));
    const bytes = (<u64>(isPacked ? taken : 1) * width + 7) >> 3;
    if (bytes > <u64>(end - at)) return ENDS_EARLY;
    if (isPacked) greatest = max(greatest, unpack(at, width, to, to + 4 * taken));
    else {
      const value = <u32>(load<u64>(at) & (((<u64>1) << (8 * bytes)) - 1));
      repeat(value, to, to + 4 * taken);
      greatest = max(greatest, value);
    }
    at += <usize>bytes;
    to += 4 * taken;
    count -= taken;
  }
  return <f64>greatest;
}
