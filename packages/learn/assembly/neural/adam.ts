// Loshchilov and Hutter, "Decoupled weight decay regularization" (2019).
import { addProduct } from './matrix';

/** Moves `from` by `share` of the way to `to`. */
function toward(from: v128, to: v128, share: v128): v128 {
  return inline.always(addProduct(from, share, f32x4.sub(to, from)));
}

/** Keeps the running means of an unused weight from decaying into denormal numbers, which are very slow. */
const TINY: f32 = 1e-15;

/**
 * Takes one step for `count` values. Their gradients, the running means of those, and the running means of their
 * squares follow each `stride` bytes further on. The shares say how far each mean moves to the newest gradient.
 */
export function adamStep(
  values: usize,
  count: usize,
  stride: usize,
  rate: f32,
  decay: f32,
  meanShare: f32,
  squareShare: f32,
): void {
  const tiny = f32x4.splat(TINY);
  for (let at = values; at < values + (count << 2); at += 16) {
    const gradient = v128.load(at + stride);
    const moved = inline.always(toward(v128.load(at + 2 * stride), gradient, f32x4.splat(meanShare)));
    const mean = f32x4.sub(f32x4.add(moved, tiny), tiny);
    const newest = inline.always(addProduct(tiny, gradient, gradient));
    const square = inline.always(toward(v128.load(at + 3 * stride), newest, f32x4.splat(squareShare)));
    v128.store(at + 2 * stride, mean);
    v128.store(at + 3 * stride, square);
    const decayed = f32x4.mul(v128.load(at), f32x4.splat(1 - rate * decay));
    v128.store(at, inline.always(addProduct(decayed, f32x4.splat(-rate), f32x4.div(mean, f32x4.sqrt(square)))));
  }
}

/** Moves a running average by `share` of the way to the values. */
export function follow(average: usize, values: usize, count: usize, share: f32): void {
  for (let at: usize = 0; at < count << 2; at += 16)
    v128.store(
      average + at,
      inline.always(toward(v128.load(average + at), v128.load(values + at), f32x4.splat(share))),
    );
}
