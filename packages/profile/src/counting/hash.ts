/** MurmurHash3's finaliser. */
export function mix(x: number): number {
  x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

export const hashPair = (low: number, high: number): number => mix(low ^ mix(high + 0x9e3779b9));

/** Stored baselines hold these hashes, so the function can never change. */
export function hashText(text: string, seed = 0): number {
  let hash = seed ^ 0x811c9dc5;
  for (let at = 0; at < text.length; at++) {
    hash = Math.imul(hash ^ text.charCodeAt(at), 0x5bd1e995);
    hash ^= hash >>> 15;
  }
  return mix(hash ^ text.length);
}

/** A hash that is independent of `hashText`'s own, for where 32 bits are too few. */
export const secondHash = (text: string): number => hashText(text, 0x3c6ef372);

/** 64-bit values as pairs of 32-bit words, low first, which can be read without making a bigint for each. */
export const wordsOf = (values: Float64Array | BigInt64Array): Int32Array =>
  new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
