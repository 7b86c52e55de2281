/** Digits beyond these are what arithmetic leaves behind. */
const CLEAN_DIGITS = 14;

/** The roundest number near `value`: a multiple of the largest 1 or 5 times a power of ten within `room`. */
function roundWithin(value: number, room: number, isWhole: boolean): number {
  if (!(room > 0 && room < Infinity)) return value;
  const power = 10 ** Math.floor(Math.log10(room));
  const step = Math.max(isWhole ? 1 : 0, 5 * power <= room ? 5 * power : power);
  return Number((Math.round(value / step) * step).toPrecision(CLEAN_DIGITS));
}

/**
 * The distinct quantiles of rising values, each rounded as far as its neighbours allow: 20, 35 and 60 rather than 19.7,
 * 36.2 and 61.4. They read better, and none is one row's exact value but by chance.
 */
export function roundQuantiles(sorted: Float64Array, shares: readonly number[]): number[] {
  if (sorted.length === 0) return [];
  const exact = [
    ...new Set(shares.map((share) => sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))])),
  ];
  const isWhole = sorted.every(Number.isInteger);
  const rounded = exact.map((value, at) => {
    const room = Math.min(value - (exact[at - 1] ?? -Infinity), (exact[at + 1] ?? Infinity) - value);
    const round = roundWithin(value, room, isWhole);
    return round < sorted[0] || round > sorted[sorted.length - 1] ? roundWithin(value, room / 10, isWhole) : round;
  });
  return [...new Set(rounded)];
}
