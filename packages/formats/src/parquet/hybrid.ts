/**
 * Parquet's mix of runs and bit-packed groups, which codes levels, dictionary indices and booleans. hyparquet's decoder
 * believes a run's length, so one damaged byte makes it fill all memory.
 */
export function readHybrid(bytes: Uint8Array, width: number, count: number): Int32Array {
  if (!(width <= 32)) throw new Error('a page has an impossible bit width');
  const values = new Int32Array(count);
  let at = 0;
  const nextByte = (): number => {
    if (at >= bytes.length) throw new Error('a page ends early');
    return bytes[at++];
  };
  for (let filled = width === 0 ? count : 0; filled < count;) {
    let header = 0;
    for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) header |= ((byte = nextByte()) & 0x7f) << shift;
    const isPacked = (header & 1) === 1;
    const end = Math.min(count, filled + (header >>> 1) * (isPacked ? 8 : 1));
    if (!isPacked) {
      let value = 0;
      for (let shift = 0; shift < width; shift += 8) value |= nextByte() << shift;
      values.fill(value, filled, end);
      filled = end;
      continue;
    }
    for (let byte = 0, left = 0; filled < end; filled++) {
      let value = 0;
      for (let have = 0; have < width;) {
        if (left === 0) {
          byte = nextByte();
          left = 8;
        }
        const taken = Math.min(left, width - have);
        value |= (byte & ((1 << taken) - 1)) << have;
        byte >>= taken;
        left -= taken;
        have += taken;
      }
      values[filled] = value;
    }
  }
  return values;
}
