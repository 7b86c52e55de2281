// Our trees send a double left when it is at most the threshold. These restate the libraries' rules in that form.

const view = new DataView(new ArrayBuffer(8));

/** The largest double below a value. */
export function doubleBelow(value: number): number {
  if (value === 0) return -Number.MIN_VALUE;
  if (value === -Infinity) return value;
  view.setFloat64(0, value);
  view.setBigInt64(0, view.getBigInt64(0) + (value > 0 ? -1n : 1n));
  return view.getFloat64(0);
}

const LEAST_FLOAT32 = 2 ** -149;
/** Where the next float32 after the largest would be. Half way to it, rounding gives infinity. */
const FLOAT32_OVERFLOW = 2 ** 128;

function float32Below(value: number): number {
  if (value === 0) return -LEAST_FLOAT32;
  view.setFloat32(0, value);
  view.setInt32(0, view.getInt32(0) + (value > 0 ? -1 : 1));
  return view.getFloat32(0);
}

/** The largest double that, once rounded to float32, is below a float32 limit. */
export function lastDoubleRoundingBelow(limit: number): number {
  if (limit === -Infinity) return limit;
  const middle = (Math.max(float32Below(limit), -FLOAT32_OVERFLOW) + Math.min(limit, FLOAT32_OVERFLOW)) / 2;
  return Math.fround(middle) < limit ? middle : doubleBelow(middle);
}
