const SPARK_SEED = 42;

let encoder: InstanceType<typeof TextEncoder> | undefined;
let scratch = new Uint8Array(0);

const rotate = (x: number, bits: number): number => (x << bits) | (x >>> (32 - bits));
const scramble = (block: number): number => Math.imul(rotate(Math.imul(block, 0xcc9e2d51), 15), 0x1b873593);

/** MurmurHash3 (x86, 32 bits) of a text's UTF-8 bytes, as a signed number. */
export function murmur3(text: string, seed = SPARK_SEED): number {
  if (scratch.length < 3 * text.length) scratch = new Uint8Array(6 * text.length);
  const bytes = scratch;
  const length = (encoder ??= new TextEncoder()).encodeInto(text, bytes).written;
  const whole = length & ~3;
  let hash = seed;
  for (let at = 0; at < whole; at += 4) {
    hash ^= scramble(bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24));
    hash = (Math.imul(rotate(hash, 13), 5) + 0xe6546b64) | 0;
  }
  let tail = 0;
  for (let at = length - 1; at >= whole; at--) tail = (tail << 8) | bytes[at];
  hash ^= scramble(tail) ^ length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}
