import { openKernel } from './kernel.js';
import { dot, minimize } from './minimize.js';
import type { Moments, TrainingSet } from './moments.js';
import { penaltyWeights, type PenaltyParams, type Solution } from './penalty.js';

/** A column that the others explain but for this share is as good as their sum. */
const LEAST_PIVOT_SHARE = 1e-11;

/** Solves `matrix · x = target` by Cholesky, or gives `undefined` if the matrix is as good as singular. */
function solveCholesky(matrix: readonly Float64Array[], target: Float64Array): Float64Array | undefined {
  const size = matrix.length;
  const { kernel, doubles } = openKernel({ factor: size * size }, {});
  matrix.forEach((row, i) => doubles.factor.set(row, i * size));
  if (!kernel.cholesky(doubles.factor.byteOffset, size, LEAST_PIVOT_SHARE)) return undefined;
  const lower = matrix.map((_, i) => doubles.factor.subarray(i * size, (i + 1) * size));
  const x = target.slice();
  for (const [i, row] of lower.entries()) x[i] = (x[i] - dot(row.subarray(0, i), x)) / row[i];
  for (let i = x.length - 1; i >= 0; i--) {
    x[i] /= lower[i][i];
    for (let j = 0; j < i; j++) x[j] -= lower[i][j] * x[i];
  }
  return x;
}

/** What the label is divided by before the penalty applies, as in Spark. */
export const labelScale = ({ label }: Moments, divisor: number): number =>
  label.squares > 0 ? Math.sqrt(label.squares / divisor) : Math.abs(label.mean) || 1;

/** Spark's limit for the normal equations. */
const MAX_NORMAL_SLOTS = 4096;

export const usesNormalSolver = ({ features }: TrainingSet, solver: string): boolean =>
  solver !== 'l-bfgs' && features.size <= MAX_NORMAL_SLOTS;

/** What turns sums of squares into variances: Spark's normal solver uses the population's, and its L-BFGS the sample's. */
export const varianceDivisor = (set: TrainingSet, moments: Moments, solver: string): number =>
  usesNormalSolver(set, solver) ? moments.totalWeight : moments.sampleWeight;

/** Penalised least squares from the Gram matrix alone, so that a whole grid costs one pass over the rows. */
export function solveLeastSquares(moments: Moments, gram: Float64Array, p: PenaltyParams, divisor: number): Solution {
  const { totalWeight, active } = moments;
  const size = active.length;
  const deviations = moments.squares.map((squares) => Math.sqrt(squares / divisor));
  const scale = labelScale(moments, divisor);
  const units = [...deviations, scale];
  const means = [...moments.means, moments.label.mean];
  const moment = (i: number, j: number): number => {
    const centred = gram[Math.max(i, j) * (size + 1) + Math.min(i, j)] / totalWeight;
    return (p.fitIntercept ? centred : centred + means[i] * means[j]) / (units[i] * units[j]);
  };
  const { l1, l2 } = penaltyWeights(p, deviations, scale);
  const matrix = Array.from(active, (_, i) => deviations.map((_unit, j) => moment(i, j) + (i === j ? l2[i] : 0)));
  const target = deviations.map((_, i) => moment(size, i));
  const objective = (x: Float64Array, gradient: Float64Array): number => {
    matrix.forEach((row, i) => (gradient[i] = dot(row, x) - target[i]));
    return (dot(x, gradient) - dot(x, target)) / 2;
  };
  // Started from 0, a singular problem ends at the solution of least norm.
  const isSmooth = !p.signs && l1.every((weight) => weight === 0);
  const scaled =
    (isSmooth ? solveCholesky(matrix, target) : undefined) ??
    minimize(objective, new Float64Array(size), { maxIter: Math.max(p.maxIter, 1000), tol: 1e-14, l1, signs: p.signs });
  const coefficients = scaled.map((value, i) => (value * scale) / deviations[i]);
  const intercept = p.fitIntercept ? moments.label.mean - dot(coefficients, moments.means) : 0;
  return { coefficients: [coefficients], intercepts: Float64Array.of(intercept), extras: new Float64Array(0) };
}
