// Matrix products for the linear learners. All numbers are f64. Pointers are byte offsets that the caller lays out.

function loadF64(base: usize, index: usize): f64 {
  return load<f64>(base + (index << 3));
}

function loadIndex(base: usize, index: usize): usize {
  return load<u32>(base + (index << 2)) as usize;
}

function addTo(base: usize, index: usize, value: f64): void {
  store<f64>(base + (index << 3), loadF64(base, index) + value);
}

function laneSum(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

function dot(a: usize, b: usize, count: usize): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let i: usize = 0;
  for (; i + 4 <= count; i += 4) {
    const at = i << 3;
    even = f64x2.add(even, f64x2.mul(v128.load(a + at), v128.load(b + at)));
    odd = f64x2.add(odd, f64x2.mul(v128.load(a + at, 16), v128.load(b + at, 16)));
  }
  let sum = laneSum(f64x2.add(even, odd));
  for (; i < count; i++) sum += loadF64(a, i) * loadF64(b, i);
  return sum;
}

/** target += factor × source */
function addScaled(target: usize, source: usize, factor: f64, count: usize): void {
  const factors = f64x2.splat(factor);
  let i: usize = 0;
  for (; i + 2 <= count; i += 2) {
    const at = i << 3;
    v128.store(target + at, f64x2.add(v128.load(target + at), f64x2.mul(factors, v128.load(source + at))));
  }
  if (i < count) addTo(target, i, factor * loadF64(source, i));
}

/** Adds XᵀX to the lower triangle of `gram`, for a block of `size` columns of `rows` values each. */
export function gramDense(block: usize, rows: usize, size: usize, gram: usize): void {
  for (let i: usize = 0; i < size; i++) {
    const column = block + ((i * rows) << 3);
    for (let j: usize = 0; j <= i; j++)
      addTo(gram, i * size + j, inline.always(dot(column, block + ((j * rows) << 3), rows)));
  }
}

/** The same for compressed rows with rising indices. */
export function gramSparse(offsets: usize, indices: usize, values: usize, rows: usize, size: usize, gram: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    const start = loadIndex(offsets, row);
    const end = loadIndex(offsets, row + 1);
    for (let a = start; a < end; a++) {
      const line = gram + ((loadIndex(indices, a) * size) << 3);
      const value = loadF64(values, a);
      for (let b = start; b <= a; b++) inline.always(addTo(line, loadIndex(indices, b), value * loadF64(values, b)));
    }
  }
}

/** out (rows × width) += X · weights (size × width). X is compressed rows, or dense rows if `offsets` is 0. */
export function multiply(
  offsets: usize,
  indices: usize,
  values: usize,
  rows: usize,
  size: usize,
  width: usize,
  weights: usize,
  out: usize,
): void {
  for (let row: usize = 0; row < rows; row++) {
    const start = offsets ? loadIndex(offsets, row) : row * size;
    const end = offsets ? loadIndex(offsets, row + 1) : start + size;
    if (width > 1) {
      for (let at = start; at < end; at++) {
        const slot = offsets ? loadIndex(indices, at) : at - start;
        inline.always(
          addScaled(out + ((row * width) << 3), weights + ((slot * width) << 3), loadF64(values, at), width),
        );
      }
    } else if (offsets) {
      let sum: f64 = 0;
      for (let at = start; at < end; at++) sum += loadF64(values, at) * loadF64(weights, loadIndex(indices, at));
      inline.always(addTo(out, row, sum));
    } else inline.always(addTo(out, row, inline.always(dot(values + (start << 3), weights, size))));
  }
}

/** out (size × width) += Xᵀ · factors (rows × width). */
export function multiplyTransposed(
  offsets: usize,
  indices: usize,
  values: usize,
  rows: usize,
  size: usize,
  width: usize,
  factors: usize,
  out: usize,
): void {
  for (let row: usize = 0; row < rows; row++) {
    const start = offsets ? loadIndex(offsets, row) : row * size;
    const end = offsets ? loadIndex(offsets, row + 1) : start + size;
    if (width > 1) {
      for (let at = start; at < end; at++) {
        const slot = offsets ? loadIndex(indices, at) : at - start;
        inline.always(
          addScaled(out + ((slot * width) << 3), factors + ((row * width) << 3), loadF64(values, at), width),
        );
      }
    } else if (offsets) {
      const factor = loadF64(factors, row);
      for (let at = start; at < end; at++)
        inline.always(addTo(out, loadIndex(indices, at), factor * loadF64(values, at)));
    } else inline.always(addScaled(out, values + (start << 3), loadF64(factors, row), size));
  }
}

/**
 * Replaces the lower triangle of a matrix with its Cholesky factor. Returns false if a pivot falls to `leastShare` of
 * its diagonal entry.
 */
export function cholesky(matrix: usize, size: usize, leastShare: f64): bool {
  for (let i: usize = 0; i < size; i++) {
    const row = matrix + ((i * size) << 3);
    for (let j: usize = 0; j < i; j++) {
      const other = matrix + ((j * size) << 3);
      store<f64>(row + (j << 3), (loadF64(row, j) - inline.always(dot(row, other, j))) / loadF64(other, j));
    }
    const pivot = loadF64(row, i) - dot(row, row, i);
    if (!(pivot > leastShare * loadF64(row, i))) return false;
    store<f64>(row + (i << 3), sqrt(pivot));
  }
  return true;
}
