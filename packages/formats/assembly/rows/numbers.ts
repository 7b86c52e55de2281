// Writes numbers as JavaScript's `String` does. Each function returns where it stopped, and may spoil 32 bytes more.
import { exponent, shortestDigits } from './shortest';

/** For each number below 10,000, its four digits as one word. */
const FOURS: usize = 1024;
/** Room for a number's digits while they are being placed. */
const DIGITS: usize = 64;
const ZEROS: u32 = 0x30303030;
const MINUS: u8 = 45;
const POINT: u8 = 46;

export function prepareDigits(): void {
  for (let n: u32 = 0; n < 10_000; n++) {
    store<u32>(
      FOURS + 4 * n,
      ZEROS | (n / 1000) | (((n / 100) % 10) << 8) | (((n / 10) % 10) << 16) | ((n % 10) << 24),
    );
  }
}

function fourDigits(value: u32): u32 {
  return load<u32>(4 * value, FOURS);
}

/** A number below 100,000,000 as eight digits in one word. */
function eightDigits(value: u32): u64 {
  const high = value / 10_000;
  return (<u64>fourDigits(high)) | ((<u64>fourDigits(value - 10_000 * high)) << 32);
}

function putShortWhole(at: usize, value: u32): usize {
  const digits = inline.always(eightDigits(value));
  const zeros = min<u64>(ctz(digits ^ 0x3030303030303030) >> 3, 7);
  store<u64>(at, digits >> (8 * zeros));
  return at + 8 - <usize>zeros;
}

function putWhole(at: usize, value: u64): usize {
  if (value < 100_000_000) return inline.always(putShortWhole(at, <u32>value));
  const high = value / 100_000_000;
  at = putWhole(at, high);
  store<u64>(at, inline.always(eightDigits(<u32>(value - 100_000_000 * high))));
  return at + 8;
}

export function putLong(at: usize, value: i64): usize {
  store<u8>(at, MINUS);
  return putWhole(at + usize(value < 0), <u64>(value < 0 ? -value : value));
}

function copyDigits(to: usize, from: usize): void {
  v128.store(to, v128.load(from));
  store<u64>(to, load<u64>(from, 16), 16);
}

/** ECMA-262, Number::toString. */
function putShortest(at: usize, size: f64): usize {
  let count = <i32>(putWhole(DIGITS, shortestDigits(size)) - DIGITS);
  const point = count + exponent;
  while (load<u8>(DIGITS + count - 1) == 48) count--;
  if (point > 21 || point <= -6) {
    store<u8>(at, load<u8>(DIGITS));
    store<u8>(at + 1, POINT);
    copyDigits(at + 2, DIGITS + 1);
    at += count == 1 ? 1 : count + 1;
    store<u8>(at, 101);
    store<u8>(at + 1, point > 0 ? 43 : MINUS);
    return putWhole(at + 2, <u64>abs(point - 1));
  }
  if (point <= 0) {
    store<u64>(at, 0x3030303030302e30);
    copyDigits(at + 2 - point, DIGITS);
    return at + 2 - point + count;
  }
  copyDigits(at, DIGITS);
  if (count <= point) {
    memory.fill(at + count, 48, point - count);
    return at + point;
  }
  store<u8>(at + point, POINT);
  copyDigits(at + point + 1, DIGITS + point);
  return at + count + 1;
}

/** A finite number. Most have four decimals at most, and up to 15 digits that give a value back are its shortest form. */
export function putDouble(at: usize, value: f64): usize {
  store<u8>(at, MINUS);
  at += usize(value < 0);
  const size = abs(value);
  const scaled = nearest(size * 1e4);
  if (size >= 1e8 || scaled / 1e4 != size) return putShortest(at, size);
  const whole = <u32>(<i32>size);
  const decimals = fourDigits(<u32>(<i32>(scaled - 1e4 * <f64>whole)));
  at = inline.always(putShortWhole(at, whole));
  store<u8>(at, POINT);
  store<u32>(at + 1, decimals);
  return at + select<usize>(0, 5 - (clz(decimals ^ ZEROS) >> 3), decimals == ZEROS);
}
