// Reads plain decimal numbers, correctly rounded. Whatever is in doubt is NaN, and goes to JavaScript as text.

// Tables that src/csv/scanner.ts fills: 10^0 to 10^22 as doubles, and the top 128 bits of 10^-64 to 10^64.
const EXACT_POWERS: usize = 256;
const WIDE_POWERS: usize = 512;
const REACH = 64;

// How a number is written. In `1.234` the mark could also set off thousands.
const WHOLE = 0;
const AMBIGUOUS = 1;
const DECIMAL = 2;
export const UNREAD = 255;

/** The shape of the number that `readLong` last read. */
export let shape: i32 = WHOLE;

/** The same 32 bits in both halves of a word. */
function twice(half: u64): u64 {
  return (half << 32) | half;
}

function exactPower(exponent: u32): f64 {
  return load<f64>(exponent << 3, EXACT_POWERS);
}

/** The value of eight digits, one to a byte with the first in the lowest: pairs, then fours, then all. */
function eightDigits(digits: u64): u32 {
  digits = ((digits * 2561) >> 8) & inline.always(twice(0x00ff00ff));
  digits = ((digits * 6553601) >> 16) & 0x0000ffff0000ffff;
  return <u32>((digits * 0x271000000001) >> 32);
}

/** The top bit of each byte that is above 9. */
function nonDigits(digits: u64): u64 {
  return ((digits + inline.always(twice(0x76767676))) | digits) & inline.always(twice(0x80808080));
}

function highProduct(a: u64, b: u64): u64 {
  const cross = (a >> 32) * (b & 0xffffffff) + (((a & 0xffffffff) * (b & 0xffffffff)) >> 32);
  return (a >> 32) * (b >> 32) + (cross >> 32) + (((a & 0xffffffff) * (b >> 32) + (cross & 0xffffffff)) >> 32);
}

/** `digits` × 10^`exponent`, after Lemire, "Number Parsing at a Gigabyte per Second" (2021). */
function scaled(digits: u64, exponent: i32): f64 {
  if (digits >> 53 == 0 && abs(exponent) <= 22) {
    return exponent < 0 ? <f64>digits / exactPower(-exponent) : <f64>digits * exactPower(exponent);
  }
  if (digits == 0 || abs(exponent) > REACH) return NaN;
  const zeros = clz(digits);
  const power = WIDE_POWERS + 16 * (exponent + REACH);
  digits <<= zeros;
  const rough = digits * load<u64>(power, 8);
  const low = rough + highProduct(digits, load<u64>(power));
  const high = highProduct(digits, load<u64>(power, 8)) + <u64>(low < rough);
  // The product is short by less than two in `low`. If that could carry into the result, or it is a tie, give up.
  const spare = high & 0x1ff;
  if ((spare == 0x1ff && ~low < 2) || (spare == 0 && low == 0)) return NaN;
  const top = high >> 63;
  const mantissa = ((high >> (top + 9)) + 1) >> 1;
  // 217706 / 65536 is log2(10). The mantissa's leading bit, and any carry from rounding, add into the exponent.
  const biased = <u64>(((217706 * exponent) >> 16) + 1085) + top - zeros;
  return reinterpret<f64>((biased << 52) + mantissa);
}

/** Reads digits of any length, with an optional fraction and exponent. The byte at `end` must not be a digit. */
export function readLong(start: usize, end: usize, mark: u32): f64 {
  let at = start;
  let digits: u64 = 0;
  for (; <u32>load<u8>(at) - 48 < 10; at++) digits = digits * 10 + (<u32>load<u8>(at) - 48);
  const whole = <i32>(at - start);
  const fromZero = load<u8>(start) == 48;
  if (whole == 0 || (whole > 1 && fromZero)) return NaN;
  shape = WHOLE;
  if (at == end) return whole > 15 ? NaN : <f64>digits;

  let decimals = 0;
  let significant = whole;
  if (load<u8>(at) == mark) {
    const fraction = ++at;
    if (fromZero) while (load<u8>(at) == 48) at++;
    const firstSignificant = at;
    for (; nonDigits(load<u64>(at) ^ inline.always(twice(0x30303030))) == 0; at += 8) {
      digits = digits * 100000000 + eightDigits(load<u64>(at) ^ inline.always(twice(0x30303030)));
    }
    for (; <u32>load<u8>(at) - 48 < 10; at++) digits = digits * 10 + (<u32>load<u8>(at) - 48);
    decimals = <i32>(at - fraction);
    significant = (fromZero ? 0 : whole) + <i32>(at - firstSignificant);
    if (decimals == 0) return NaN;
  }
  let exponent = 0;
  const hasExponent = at < end && (load<u8>(at) | 32) == 101;
  if (hasExponent) {
    const sign = load<u8>(++at);
    if (sign == 45 || sign == 43) at++;
    const first = at;
    for (; <u32>load<u8>(at) - 48 < 10 && at < first + 3; at++) exponent = exponent * 10 + (<i32>load<u8>(at) - 48);
    if (at == first) return NaN;
    if (sign == 45) exponent = -exponent;
  }
  if (at != end || significant > 19) return NaN;
  shape = decimals == 3 && whole <= 3 && !fromZero && !hasExponent ? AMBIGUOUS : DECIMAL;
  return scaled(digits, exponent - decimals);
}
