/** The mean, the population's deviation and the skewness. */
export function moments(values: Float64Array): { mean: number; deviation: number; skew: number } {
  const count = values.length;
  let sum = 0;
  for (let at = 0; at < count; at++) sum += values[at];
  const mean = sum / count;
  let squares = 0;
  for (let at = 0; at < count; at++) squares += (values[at] - mean) ** 2;
  const deviation = Math.sqrt(squares / count);
  // Divided first, since the cube of a large value would overflow.
  let cubes = 0;
  for (let at = 0; at < count; at++) {
    const standardised = (values[at] - mean) / deviation;
    cubes += standardised * standardised * standardised;
  }
  return { mean, deviation, skew: cubes / count };
}
