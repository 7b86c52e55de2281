// The activation is x · (1 + x / √(1 + x²)) / 2. It has GELU's shape, and needs only arithmetic that every machine
// rounds alike.

/** What x is multiplied by, given 1 / √(1 + x²). */
function gateOf(x: v128, reciprocal: v128): v128 {
  return f32x4.mul(f32x4.add(f32x4.splat(1), f32x4.mul(x, reciprocal)), f32x4.splat(0.5));
}

function reciprocalRoot(x: v128): v128 {
  const one = f32x4.splat(1);
  return f32x4.div(one, f32x4.sqrt(f32x4.add(one, f32x4.mul(x, x))));
}

function slopeOf(x: v128, reciprocal: v128): v128 {
  const cube = f32x4.mul(reciprocal, f32x4.mul(reciprocal, reciprocal));
  return f32x4.add(inline.always(gateOf(x, reciprocal)), f32x4.mul(f32x4.mul(x, cube), f32x4.splat(0.5)));
}

/** Writes the activations of `count` sums, and their slopes. Each is dropped with the chance `dropout`. */
export function activate(sums: usize, out: usize, slopes: usize, count: usize, dropout: f32, seed: u32): void {
  const kept = f32x4.splat(1 / (1 - dropout));
  const bar = i32x4.splat(i32(u32(f64(dropout) * 4294967296.0)));
  let counter = i32x4.add(i32x4.splat(seed), i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(0x9e3779b9)));
  let at: usize = 0;
  do {
    // MurmurHash3's finaliser, but for its last shift, which leaves the high bits alone.
    let random = i32x4.mul(v128.xor(counter, i32x4.shr_u(counter, 16)), i32x4.splat(0x85ebca6b));
    random = i32x4.mul(v128.xor(random, i32x4.shr_u(random, 13)), i32x4.splat(0xc2b2ae35));
    const mask = v128.and(kept, i32x4.ge_u(random, bar));
    const x = v128.load(sums + at);
    const reciprocal = inline.always(reciprocalRoot(x));
    v128.store(out + at, f32x4.mul(f32x4.mul(x, inline.always(gateOf(x, reciprocal))), mask));
    v128.store(slopes + at, f32x4.mul(inline.always(slopeOf(x, reciprocal)), mask));
    counter = i32x4.add(counter, i32x4.splat(0x78dde6e4));
    at += 16;
  } while (at < count << 2);
}

/** Between sums closer than this, a chord's slope would be mostly rounding, and the tangent's stays. */
const SHORTEST_CHORD: f32 = 0.001;

/** Replaces each row's slopes with those of the chords from the first row's activations to its own. */
export function chordSlopes(sums: usize, activations: usize, slopes: usize, rows: usize, width: usize): void {
  const line = width << 2;
  for (let row = line; row < rows * line; row += line) {
    for (let at: usize = 0; at < line; at += 16) {
      const run = f32x4.sub(v128.load(sums + row + at), v128.load(sums + at));
      const rise = f32x4.sub(v128.load(activations + row + at), v128.load(activations + at));
      const isLong = f32x4.gt(f32x4.abs(run), f32x4.splat(SHORTEST_CHORD));
      v128.store(slopes + row + at, v128.bitselect(f32x4.div(rise, run), v128.load(slopes + row + at), isLong));
    }
  }
}

export function multiplyEach(values: usize, factors: usize, count: usize): void {
  for (let at: usize = 0; at < count << 2; at += 16)
    v128.store(values + at, f32x4.mul(v128.load(values + at), v128.load(factors + at)));
}
