// An embedding is a table with four numbers in a row. A position such as 2.25 reads a quarter of the way from row 2 to 3.
import { addProduct } from './matrix';

/** `starts` has each embedding's first row in `tables`, and `positions` is rows × count. `out` is rows × width. */
export function embed(
  tables: usize,
  starts: usize,
  positions: usize,
  out: usize,
  rows: usize,
  count: usize,
  width: usize,
): void {
  for (let row: usize = 0; row < rows; row++, out += width << 2) {
    for (let at: usize = 0; at < count; at++, positions += 4) {
      const position = load<f32>(positions);
      const entry = tables + ((load<usize>(starts + (at << 2)) + usize(position)) << 4);
      const share = position - floor(position);
      const next = share > 0 ? entry + 16 : entry;
      const low = v128.load(entry);
      v128.store(out + (at << 4), inline.always(addProduct(low, f32x4.splat(share), f32x4.sub(v128.load(next), low))));
    }
  }
}

/** Adds the gradients of what `embed` wrote to those of the tables. */
export function embedBackward(
  gradients: usize,
  starts: usize,
  positions: usize,
  deltas: usize,
  rows: usize,
  count: usize,
  width: usize,
): void {
  for (let row: usize = 0; row < rows; row++, deltas += width << 2) {
    for (let at: usize = 0; at < count; at++, positions += 4) {
      const position = load<f32>(positions);
      const entry = gradients + ((load<usize>(starts + (at << 2)) + usize(position)) << 4);
      const share = position - floor(position);
      const next = share > 0 ? entry + 16 : entry;
      const delta = v128.load(deltas + (at << 4));
      v128.store(entry, inline.always(addProduct(v128.load(entry), f32x4.splat(1 - share), delta)));
      v128.store(next, inline.always(addProduct(v128.load(next), f32x4.splat(share), delta)));
    }
  }
}

/** out = matrix · table, for a square matrix or its transpose and tables of `size` rows. */
export function combineRows(matrix: usize, isTransposed: bool, table: usize, out: usize, size: usize): void {
  const rowStep: usize = isTransposed ? 4 : size << 2;
  const innerStep: usize = isTransposed ? size << 2 : 4;
  for (let row: usize = 0; row < size; row++) {
    let sum = f32x4.splat(0);
    for (let at: usize = 0; at < size; at++) {
      const factor = v128.load32_splat(matrix + row * rowStep + at * innerStep);
      sum = inline.always(addProduct(sum, factor, v128.load(table + (at << 4))));
    }
    v128.store(out + (row << 4), sum);
  }
}
