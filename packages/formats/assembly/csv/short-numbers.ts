// Reads plain numbers of up to eight bytes, two at a time and without a branch. Each lane of 64 bits holds the eight
// bytes that end a field, so a shift left by 8 moves every byte one place along the text.
import { fieldEnd, fieldLength } from './records';

/** For each length up to 9, a mask of a field's bytes within its lane. A field that is too long has none. */
const FIELD_MASKS: usize = 128;

function maskAt(length: u32): usize {
  return FIELD_MASKS + 8 * min<u32>(length, 9);
}

function equal(bytes: v128, byte: u32): v128 {
  return i8x16.eq(bytes, i8x16.splat(<i8>byte));
}

/** The first byte of each lane's run of set bytes. */
function firstOf(run: v128): v128 {
  return v128.andnot(run, i64x2.shl(run, 8));
}

function isClear(lanes: v128): v128 {
  return i64x2.eq(lanes, i64x2.splat(0));
}

/** Digits, one to a byte, as numbers of four digits. */
function fours(digits: v128): v128 {
  const pairs = i16x8.shr_u(i16x8.mul(digits, i16x8.splat(10 * 256 + 1)), 8);
  return i32x4.dot_i16x8_s(pairs, i32x4.splat(0x10000 + 100));
}

/**
 * Stores each row's number, and its shape in a byte (see numbers.ts). Where the shape is `UNREAD`, the number means
 * nothing. One row past an odd count is stored too.
 */
export function readShort(rows: usize, count: u32, field: usize, mark: u32, numbers: usize, shapes: usize): void {
  for (let length = 1; length <= 8; length++) store<u64>(maskAt(length), (<u64>-1) << (64 - 8 * length));
  const one = i64x2.splat(1);
  for (let row: u32 = 0; row < count; row += 2) {
    const a = rows + 4 * row;
    const b = rows + 4 * min(row + 1, count - 1);
    let bytes = v128.load64_zero(inline.always(fieldEnd(a, field)) - 8);
    bytes = v128.load64_lane(inline.always(fieldEnd(b, field)) - 8, bytes, 1);
    let inField = v128.load64_zero(inline.always(maskAt(inline.always(fieldLength(a, field)))));
    inField = v128.load64_lane(inline.always(maskAt(inline.always(fieldLength(b, field)))), inField, 1);

    const minus = v128.and(inline.always(equal(bytes, 45)), inline.always(firstOf(inField)));
    const body = v128.xor(inField, minus);
    const lead = inline.always(firstOf(body));
    const values = i8x16.sub(bytes, i8x16.splat(48));
    const isDigit = v128.and(i8x16.le_u(values, i8x16.splat(9)), body);
    const isMark = v128.and(inline.always(equal(bytes, mark)), body);
    const markBit = i8x16.abs(isMark);
    const belowMark = i64x2.sub(markBit, one);
    const leadingZero = v128.and(inline.always(equal(bytes, 48)), lead);

    const strangers = v128.xor(body, v128.or(isDigit, isMark));
    const markAtEdge = v128.or(v128.and(isMark, lead), i64x2.shr_u(isMark, 56));
    const secondMark = v128.and(markBit, belowMark);
    const zeroThenDigit = v128.and(i64x2.shl(leadingZero, 8), isDigit);
    const flaws = v128.or(v128.or(strangers, markAtEdge), v128.or(secondMark, zeroThenDigit));
    const isPlain = v128.andnot(inline.always(isClear(flaws)), inline.always(isClear(body)));

    // The digits before the mark move up to close its gap. Read as digits, the mark's bit is the power of ten to divide by.
    const isWhole = inline.always(isClear(isMark));
    const digits = v128.and(values, isDigit);
    const joined = v128.bitselect(i64x2.shl(digits, 8), digits, v128.andnot(v128.or(belowMark, isMark), isWhole));
    const divisor = v128.or(markBit, i64x2.shl(isWhole, 56));
    const halves = i16x8.narrow_i32x4_u(inline.always(fours(joined)), inline.always(fours(i8x16.abs(divisor))));
    const wholes = i32x4.dot_i16x8_s(halves, i32x4.splat(0x10000 + 10000));
    const powers = v128.shuffle<u64>(wholes, wholes, 1, 1);
    const sizes = f64x2.div(f64x2.convert_low_i32x4_s(wholes), f64x2.convert_low_i32x4_s(powers));
    const signs = i64x2.shl(v128.not(inline.always(isClear(minus))), 63);
    v128.store(numbers + 8 * row, v128.or(sizes, signs));

    // As in 1.234: three decimals, at most three digits before them, and no zero in front.
    const isAmbiguous = i64x2.eq(v128.or(v128.or(markBit, leadingZero), i64x2.shl(body, 56)), i64x2.splat(0x100000000));
    // The masks are -1, and take DECIMAL down to AMBIGUOUS or WHOLE.
    const shape = i64x2.add(i64x2.add(i64x2.add(one, one), isAmbiguous), i64x2.add(isWhole, isWhole));
    const marked = v128.or(shape, v128.not(isPlain));
    v128.store8_lane(shapes + row, marked, 0);
    v128.store8_lane(shapes + row + 1, marked, 8);
  }
}
