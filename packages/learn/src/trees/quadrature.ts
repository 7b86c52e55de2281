/** Newton's method doubles the right digits each time, and starts with several. */
const NEWTON_STEPS = 8;

/** The Legendre polynomial of this degree at `x`, and its slope. */
function legendre(degree: number, x: number): { value: number; slope: number } {
  let value = x;
  let previous = 1;
  for (let n = 2; n <= degree; n++) {
    const next = ((2 * n - 1) * x * value - (n - 1) * previous) / n;
    previous = value;
    value = next;
  }
  return { value, slope: (degree * (x * value - previous)) / (x * x - 1) };
}

/** Points on (0, 1), and then their weights, that integrate any polynomial of degree below `2 * count`. */
export function gaussLegendre(count: number): Float64Array {
  const rule = new Float64Array(2 * count);
  for (let at = 0; at < count; at++) {
    let x = Math.cos((Math.PI * (at + 0.75)) / (count + 0.5));
    for (let step = 0; step < NEWTON_STEPS; step++) {
      const { value, slope } = legendre(count, x);
      x -= value / slope;
    }
    rule[at] = (1 + x) / 2;
    rule[count + at] = 1 / ((1 - x * x) * legendre(count, x).slope ** 2);
  }
  return rule;
}
