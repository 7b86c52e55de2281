// Matrices lie row by row, and their widths are multiples of 16.

export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** Four rows by eight columns of the product, which is as many sums as stay in registers. */
function fourRows(
  a: usize,
  rowStep: usize,
  innerStep: usize,
  b: usize,
  end: usize,
  line: usize,
  bias: usize,
  out: usize,
): void {
  let left0 = bias ? v128.load(bias) : f32x4.splat(0);
  let right0 = bias ? v128.load(bias, 16) : f32x4.splat(0);
  let left1 = left0;
  let right1 = right0;
  let left2 = left0;
  let right2 = right0;
  let left3 = left0;
  let right3 = right0;
  do {
    const left = v128.load(b);
    const right = v128.load(b, 16);
    let factor = v128.load32_splat(a);
    left0 = inline.always(addProduct(left0, factor, left));
    right0 = inline.always(addProduct(right0, factor, right));
    factor = v128.load32_splat(a + rowStep);
    left1 = inline.always(addProduct(left1, factor, left));
    right1 = inline.always(addProduct(right1, factor, right));
    factor = v128.load32_splat(a + 2 * rowStep);
    left2 = inline.always(addProduct(left2, factor, left));
    right2 = inline.always(addProduct(right2, factor, right));
    factor = v128.load32_splat(a + 3 * rowStep);
    left3 = inline.always(addProduct(left3, factor, left));
    right3 = inline.always(addProduct(right3, factor, right));
    a += innerStep;
    b += line;
  } while (b < end);
  v128.store(out, left0);
  v128.store(out, right0, 16);
  v128.store(out + line, left1);
  v128.store(out + line, right1, 16);
  v128.store(out + 2 * line, left2);
  v128.store(out + 2 * line, right2, 16);
  v128.store(out + 3 * line, left3);
  v128.store(out + 3 * line, right3, 16);
}

/** One row by sixteen columns. It adds in the order of `fourRows`, so a row's bits do not depend on its batch. */
function oneRow(a: usize, innerStep: usize, b: usize, end: usize, line: usize, bias: usize, out: usize): void {
  let sum0 = bias ? v128.load(bias) : f32x4.splat(0);
  let sum1 = bias ? v128.load(bias, 16) : f32x4.splat(0);
  let sum2 = bias ? v128.load(bias, 32) : f32x4.splat(0);
  let sum3 = bias ? v128.load(bias, 48) : f32x4.splat(0);
  do {
    const factor = v128.load32_splat(a);
    sum0 = inline.always(addProduct(sum0, factor, v128.load(b)));
    sum1 = inline.always(addProduct(sum1, factor, v128.load(b, 16)));
    sum2 = inline.always(addProduct(sum2, factor, v128.load(b, 32)));
    sum3 = inline.always(addProduct(sum3, factor, v128.load(b, 48)));
    a += innerStep;
    b += line;
  } while (b < end);
  v128.store(out, sum0);
  v128.store(out, sum1, 16);
  v128.store(out, sum2, 32);
  v128.store(out, sum3, 48);
}

/** out (rows × width) = A · B (inner × width) + bias, if any. With `isTransposed`, A lies as inner × rows. */
export function multiply(
  a: usize,
  isTransposed: bool,
  b: usize,
  bias: usize,
  out: usize,
  rows: usize,
  inner: usize,
  width: usize,
): void {
  const rowStep: usize = isTransposed ? 4 : inner << 2;
  const innerStep: usize = isTransposed ? rows << 2 : 4;
  const line = width << 2;
  const end = b + inner * line;
  const grouped = rows & ~3;
  for (let at: usize = 0; at < line; at += 32) {
    for (let row: usize = 0; row < grouped; row += 4)
      fourRows(a + row * rowStep, rowStep, innerStep, b + at, end, line, bias ? bias + at : 0, out + row * line + at);
  }
  for (let row = grouped; row < rows; row++) {
    for (let at: usize = 0; at < line; at += 64)
      oneRow(a + row * rowStep, innerStep, b + at, end, line, bias ? bias + at : 0, out + row * line + at);
  }
}

export function transpose(from: usize, to: usize, rows: usize, width: usize): void {
  const line = width << 2;
  const column = rows << 2;
  for (let row: usize = 0; row < rows; row += 4) {
    for (let at: usize = 0; at < width; at += 4) {
      const source = from + row * line + (at << 2);
      const target = to + at * column + (row << 2);
      const a = v128.load(source);
      const b = v128.load(source + line);
      const c = v128.load(source + 2 * line);
      const d = v128.load(source + 3 * line);
      const lowAB = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
      const lowCD = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
      const highAB = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
      const highCD = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
      v128.store(target, v128.shuffle<f64>(lowAB, lowCD, 0, 2));
      v128.store(target + column, v128.shuffle<f64>(lowAB, lowCD, 1, 3));
      v128.store(target + 2 * column, v128.shuffle<f64>(highAB, highCD, 0, 2));
      v128.store(target + 3 * column, v128.shuffle<f64>(highAB, highCD, 1, 3));
    }
  }
}

export function sumRows(matrix: usize, out: usize, rows: usize, width: usize): void {
  const line = width << 2;
  for (let at: usize = 0; at < line; at += 16) {
    let sum = f32x4.splat(0);
    for (let row: usize = 0; row < rows; row++) sum = f32x4.add(sum, v128.load(matrix + row * line + at));
    v128.store(out + at, sum);
  }
}
