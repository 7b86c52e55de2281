// Rounds fitted numbers so that their low bits are 0, which a model file stores in next to no room.
// No rounding here changes the order of two numbers, so monotone constraints survive it.

/** Up to a double's 53 bits. `**` takes several times as long as all the rest of a rounding. */
const POWERS_OF_TWO = Float64Array.from({ length: 53 }, (_, exponent) => 2 ** exponent);

const view = new DataView(new ArrayBuffer(8));

/** The largest power of two that is no larger than the number's size. */
function leadingPower(value: number): number {
  view.setFloat64(0, value);
  view.setUint32(0, view.getUint32(0) & 0x7ff00000);
  view.setUint32(4, 0);
  return view.getFloat64(0);
}

/** Keeps this many significant bits, or as many more as it takes to keep that many bits of `scale`. */
export function roundToBits(value: number, bits: number, scale = Infinity): number {
  const step = Math.min(leadingPower(value), leadingPower(scale)) / POWERS_OF_TWO[bits - 1];
  const steps = Math.round(value / step);
  return Number.isFinite(steps * step) ? steps * step : value;
}

/** Rounds shares to multiples of 2^-bits in place. The largest takes up the slack, so they add up to exactly 1. */
export function roundShares(shares: Float64Array, bits: number): void {
  let largest = 0;
  let total = 0;
  for (let at = 0; at < shares.length; at++) {
    shares[at] = Math.round(shares[at] * 2 ** bits) / 2 ** bits;
    total += shares[at];
    if (shares[at] > shares[largest]) largest = at;
  }
  shares[largest] += 1 - total;
}
