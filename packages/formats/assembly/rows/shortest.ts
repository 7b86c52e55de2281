// The shortest decimal that reads back as a double, and of those the nearest: Giulietti, "The Schubfach way to render
// doubles" (2020), figures 4 and 6.

/** For k from -292 to 324: 10^k rounded up to 128 significant bits, low half first. src/text/row-kernel.ts fills it. */
const POWERS: usize = 41_984;
const LEAST_POWER = -292;

/** The decimal exponent of the digits that `shortestDigits` last returned. */
export let exponent: i32 = 0;

function highProduct(a: u64, b: u64): u64 {
  const aLow = a & 0xffffffff;
  const bLow = b & 0xffffffff;
  const middle = (a >> 32) * bLow + ((aLow * bLow) >> 32);
  return (a >> 32) * (b >> 32) + (middle >> 32) + ((aLow * (b >> 32) + (middle & 0xffffffff)) >> 32);
}

/** The top 64 bits of a power times a factor, made odd if anything was cut off. */
function roundToOdd(power: usize, factor: u64): u64 {
  const high = load<u64>(power, 8);
  const carried = inline.always(highProduct(load<u64>(power), factor));
  const middle = high * factor + carried;
  return (inline.always(highProduct(high, factor)) + u64(middle < carried)) | u64(middle > 1);
}

/** For a finite number above zero. The digits may end in zeros. */
export function shortestDigits(value: f64): u64 {
  const bits = reinterpret<u64>(value);
  const fraction = bits & (((<u64>1) << 52) - 1);
  const biased = <i32>(bits >> 52);
  const significand = biased == 0 ? fraction : fraction | ((<u64>1) << 52);
  const binary = max(biased, 1) - 1075;
  const isLowerNearer = fraction == 0 && biased > 1;
  // The factors are log10(2), log10(4/3) and log2(10), in fixed point.
  exponent = (binary * 1262611 - (isLowerNearer ? 524031 : 0)) >> 22;
  const shift = <u64>(binary + ((-exponent * 1741647) >> 19) + 1);
  const power = POWERS + 16 * (-exponent - LEAST_POWER);
  // The value and the bounds of what rounds to it, in quarters of the last digit.
  const scaled = roundToOdd(power, (4 * significand) << shift);
  const lower = roundToOdd(power, (4 * significand - 2 + u64(isLowerNearer)) << shift) + (significand & 1);
  const upper = roundToOdd(power, (4 * significand + 2) << shift) - (significand & 1);
  const digits = scaled >> 2;
  if (digits >= 10) {
    const fewer = digits / 10;
    const takesNext = 40 * fewer + 40 <= upper;
    if (lower <= 40 * fewer != takesNext) return 10 * (fewer + u64(takesNext));
  }
  const takesNext = 4 * digits + 4 <= upper;
  if (lower <= 4 * digits != takesNext) return digits + u64(takesNext);
  const half = 4 * digits + 2;
  return digits + u64(scaled > half || (scaled == half && (digits & 1) == 1));
}
