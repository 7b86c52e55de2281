// Reads plain numbers of up to eight bytes, two at a time and without a branch. Each lane of 64 bits holds the eight
// bytes that end a field, so a shift left by 8 moves every byte one place along the text.
import { fieldLength, fieldStart, hasShortRows } from './records';

/** For each length up to 9, a lane that is all ones but for the field's bytes. A field that is too long has none. */
const FILLERS: usize = 128;

/** Stores the lane of a field that ends at `end`. The bytes before the field become 255, which UTF-8 never holds. */
function putLane(to: usize, end: usize, length: u32): void {
  store<u64>(to, load<u64>(end - 8) | load<u64>(8 * min<u32>(length, 9), FILLERS));
}

export function prepareLanes(): void {
  for (let length = 0; length <= 9; length++) {
    const inField = length == 0 || length > 8 ? 0 : (<u64>-1) << (64 - 8 * length);
    store<u64>(8 * length, ~inField, FILLERS);
  }
}

/** Stores the lanes of one field of `count` rows. */
export function gatherLanes(rows: usize, count: u32, field: usize, lanes: usize): void {
  const end = rows + 4 * count;
  if (hasShortRows) {
    for (; rows < end; rows += 4, lanes += 8) {
      const length = inline.always(fieldLength(rows, field));
      inline.always(putLane(lanes, inline.always(fieldStart(rows, field)) + length, length));
    }
    return;
  }
  for (; rows < end; rows += 4, lanes += 8) {
    const bound = load<usize>(rows) + field;
    const after = load<usize>(bound, 4);
    inline.always(putLane(lanes, after, after - load<usize>(bound) - 1));
  }
}

/** The first byte of each lane's run of set bytes. */
function firstOf(run: v128): v128 {
  return v128.andnot(run, i64x2.shl(run, 8));
}

function isClear(lanes: v128): v128 {
  return i64x2.eq(lanes, i64x2.splat(0));
}

/** Digits, one to a byte, as numbers of four digits. */
function fours(digits: v128, tens: v128, hundreds: v128): v128 {
  return i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(digits, tens), 8), hundreds);
}

/**
 * Turns each row's lane into its number, and stores its shape in a byte (see numbers.ts). Where the shape is `UNREAD`, the number means
 * nothing. One row past an odd count is stored too.
 */
export function readShort(count: u32, mark: u32, numbers: usize, shapes: usize): void {
  const one = i64x2.splat(1);
  const two = i64x2.splat(2);
  const marks = i8x16.splat(<i8>mark);
  const minuses = i8x16.splat(45);
  const zeros = i8x16.splat(48);
  const nines = i8x16.splat(9);
  const tens = i16x8.splat(10 * 256 + 1);
  const hundreds = i32x4.splat(0x10000 + 100);
  const tenThousands = i32x4.splat(0x10000 + 10000);
  const markBeforeThree = i64x2.splat(0x100000000);
  for (let row: u32 = 0; row < count; row += 2) {
    const bytes = v128.load(numbers + 8 * row);
    const inField = i8x16.ne(bytes, i8x16.splat(-1));
    const minus = v128.and(i8x16.eq(bytes, minuses), inline.always(firstOf(inField)));
    const body = v128.xor(inField, minus);
    const lead = inline.always(firstOf(body));
    const values = i8x16.sub(bytes, zeros);
    const isDigit = v128.and(i8x16.le_u(values, nines), body);
    const isMark = v128.and(i8x16.eq(bytes, marks), body);
    const markBit = i8x16.abs(isMark);
    const belowMark = i64x2.sub(markBit, one);
    const leadingZero = v128.and(i8x16.eq(bytes, zeros), lead);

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
    const halves = i16x8.narrow_i32x4_u(
      inline.always(fours(joined, tens, hundreds)),
      inline.always(fours(i8x16.abs(divisor), tens, hundreds)),
    );
    const wholes = i32x4.dot_i16x8_s(halves, tenThousands);
    const powers = v128.shuffle<u64>(wholes, wholes, 1, 1);
    const sizes = f64x2.div(f64x2.convert_low_i32x4_s(wholes), f64x2.convert_low_i32x4_s(powers));
    const signs = i64x2.shl(v128.not(inline.always(isClear(minus))), 63);
    v128.store(numbers + 8 * row, v128.or(sizes, signs));

    // As in 1.234: three decimals, at most three digits before them, and no zero in front.
    const isAmbiguous = i64x2.eq(v128.or(v128.or(markBit, leadingZero), i64x2.shl(body, 56)), markBeforeThree);
    // The masks are -1, and take DECIMAL down to AMBIGUOUS or WHOLE.
    const shape = i64x2.add(i64x2.add(two, isAmbiguous), i64x2.add(isWhole, isWhole));
    const marked = v128.or(shape, v128.not(isPlain));
    v128.store8_lane(shapes + row, marked, 0);
    v128.store8_lane(shapes + row + 1, marked, 8);
  }
}
