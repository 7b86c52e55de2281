// Writes numbers as bytes, four digits at a time. Each function returns where it stopped, and may spoil three bytes more.

/** For each number below 10,000: its four digits as one word, and how many are left without leading or trailing zeros. */
const fours = new Int32Array(10_000);
const wholeLengths = new Uint8Array(10_000);
const fractionLengths = new Uint8Array(10_000);

function prepareDigits(): void {
  for (let value = 0; value < 10_000; value++) {
    const a = (value / 1000) | 0;
    const b = ((value / 100) | 0) % 10;
    const c = ((value / 10) | 0) % 10;
    const d = value % 10;
    fours[value] = 0x30303030 | a | (b << 8) | (c << 16) | (d << 24);
    wholeLengths[value] = a ? 4 : b ? 3 : c ? 2 : 1;
    fractionLengths[value] = d ? 4 : c ? 3 : b ? 2 : a ? 1 : 0;
  }
}

export function putAscii(out: DataView, at: number, text: string): number {
  for (let i = 0; i < text.length; i++) out.setUint8(at + i, text.charCodeAt(i));
  return at + text.length;
}

function putFour(out: DataView, at: number, value: number): number {
  out.setInt32(at, fours[value], true);
  return at + 4;
}

function putLeading(out: DataView, at: number, value: number): number {
  const length = wholeLengths[value];
  out.setInt32(at, fours[value] >> (32 - 8 * length), true);
  return at + length;
}

function putWhole(out: DataView, at: number, value: number): number {
  if (value < 10_000) return putLeading(out, at, value);
  const high = (value / 10_000) | 0;
  at =
    high < 10_000 ? putLeading(out, at, high) : putFour(out, putLeading(out, at, (high / 10_000) | 0), high % 10_000);
  return putFour(out, at, value - 10_000 * high);
}

/** Writes what `String(value)` would for a finite number. Up to 15 digits that give the value back are its shortest form. */
function putNumber(out: DataView, at: number, value: number): number {
  const size = Math.abs(value);
  const whole = size | 0;
  let first = ((size - whole) * 1e4 + 0.5) | 0;
  let second = 0;
  if (size >= 2 ** 31 || (whole * 1e4 + first) / 1e4 !== size) {
    const both = ((size - whole) * 1e8 + 0.5) | 0;
    if (size >= 1e7 || size < 1e-6 || (whole * 1e8 + both) / 1e8 !== size) return putAscii(out, at, String(value));
    first = (both / 10_000) | 0;
    second = both - 10_000 * first;
  }
  out.setUint8(at, 45);
  at = putWhole(out, at + Number(value < 0), whole);
  if ((first | second) === 0) return at;
  out.setUint8(at, 46);
  putFour(out, at + 1, first);
  return second === 0 ? at + 1 + fractionLengths[first] : putFour(out, at + 5, second) - 4 + fractionLengths[second];
}

export type NumberWriter = typeof putNumber;

/** For about `count` numbers. A few are written sooner than the tables could be filled. */
export function numberWriter(count: number): NumberWriter {
  if (fours[0] !== 0) return putNumber;
  if (count < 1000) return (out, at, value) => putAscii(out, at, String(value));
  prepareDigits();
  return putNumber;
}
