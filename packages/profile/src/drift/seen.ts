// A Bloom filter over hashes of text. It tells whether a value was seen without holding the value.
import { mix } from '../counting/hash.js';

const PROBES = 4;
const MOST_BYTES = 2 ** 18;

const bitOf = (filter: Uint8Array, hash: number, probe: number): number =>
  (mix(hash + Math.imul(probe + 1, 0x9e3779b9)) >>> 0) % (8 * filter.length);

/** At two bytes a value, one new value in 400 passes for a seen one. */
export function seenFilter(hashes: readonly number[]): Uint8Array {
  const filter = new Uint8Array(hashes.length === 0 ? 0 : Math.min(MOST_BYTES, 2 * hashes.length + 32));
  for (const hash of hashes) {
    for (let probe = 0; probe < PROBES; probe++) {
      const bit = bitOf(filter, hash, probe);
      filter[bit >> 3] |= 1 << (bit & 7);
    }
  }
  return filter;
}

export function wasSeen(filter: Uint8Array, hash: number): boolean {
  if (filter.length === 0) return false;
  for (let probe = 0; probe < PROBES; probe++) {
    const bit = bitOf(filter, hash, probe);
    if ((filter[bit >> 3] & (1 << (bit & 7))) === 0) return false;
  }
  return true;
}
