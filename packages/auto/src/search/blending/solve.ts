/** Solves `matrix · x = right` by Cholesky's method. `matrix` is symmetric and row-major; only its lower half is read. */
export function solveSymmetric(matrix: Float64Array, right: Float64Array): Float64Array {
  const size = right.length;
  const lower = matrix.slice();
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = lower[i * size + j];
      for (let k = 0; k < j; k++) sum -= lower[i * size + k] * lower[j * size + k];
      // A variable that the earlier ones already determine gets an infinite pivot, and so the answer 0.
      lower[i * size + j] =
        i > j ? sum / lower[j * size + j] : sum > 1e-12 * matrix[i * size + i] ? Math.sqrt(sum) : Infinity;
    }
  }
  const x = right.slice();
  for (let i = 0; i < size; i++) {
    for (let k = 0; k < i; k++) x[i] -= lower[i * size + k] * x[k];
    x[i] /= lower[i * size + i];
  }
  for (let i = size - 1; i >= 0; i--) {
    for (let k = i + 1; k < size; k++) x[i] -= lower[k * size + i] * x[k];
    x[i] /= lower[i * size + i];
  }
  return x;
}
