// L-BFGS (Nocedal and Wright, algorithm 7.4) with the orthant-wise treatment of L1 by Andrew and Gao (OWL-QN).

/** The smooth part of what is minimised. It returns the value at `x`, and writes the gradient. */
export type Objective = (x: Float64Array, gradient: Float64Array) => number;

export interface MinimizeOptions {
  readonly maxIter: number;
  readonly tol: number;
  /** The weight of each coordinate's absolute value. */
  readonly l1: Float64Array;
  /** For the first coordinates: 1 for one that may not be negative, and -1 for one that may not be positive. */
  readonly signs?: Int8Array;
  readonly onIteration?: (done: number) => void;
}

const CORRECTIONS = 10;
/** The search ends when this many steps together gain less than `tol` of the value. */
const PATIENCE = 10;

interface Correction {
  readonly step: Float64Array;
  readonly change: Float64Array;
  readonly curvature: number;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

function addScaled(target: Float64Array, source: Float64Array, factor: number): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * source[i];
}

/** The steepest slope of the objective with its L1 term, which has a kink at 0. */
function steepest(x: Float64Array, gradient: Float64Array, { l1, signs }: MinimizeOptions): Float64Array {
  return gradient.map((slope, i) => {
    if (x[i] !== 0) return slope + l1[i] * Math.sign(x[i]);
    if (slope * (signs?.[i] ?? 0) > 0) return 0;
    return Math.sign(slope) * Math.max(0, Math.abs(slope) - l1[i]);
  });
}

function searchDirection(slope: Float64Array, corrections: readonly Correction[]): Float64Array {
  const direction = slope.map((value) => -value);
  const shares = new Float64Array(corrections.length);
  for (let k = corrections.length - 1; k >= 0; k--) {
    shares[k] = dot(corrections[k].step, direction) / corrections[k].curvature;
    addScaled(direction, corrections[k].change, -shares[k]);
  }
  const last = corrections.at(-1);
  const scale = last ? last.curvature / dot(last.change, last.change) : 1 / Math.max(1, Math.sqrt(dot(slope, slope)));
  for (let i = 0; i < direction.length; i++) direction[i] *= scale;
  corrections.forEach(({ step, change, curvature }, k) =>
    addScaled(direction, step, shares[k] - dot(change, direction) / curvature),
  );
  return direction;
}

interface Point {
  readonly x: Float64Array;
  readonly gradient: Float64Array;
  readonly value: number;
}

export function minimize(objective: Objective, start: Float64Array, options: MinimizeOptions): Float64Array {
  const { maxIter, tol, l1, signs } = options;
  const evaluate = (x: Float64Array): Point => {
    const gradient = new Float64Array(x.length);
    return { x, gradient, value: x.reduce((sum, value, i) => sum + l1[i] * Math.abs(value), objective(x, gradient)) };
  };

  /** Halves the step until it gains enough (Armijo). A penalised or signed coordinate stops at 0 rather than cross it. */
  function lineSearch({ x, value }: Point, slope: Float64Array, direction: Float64Array): Point | undefined {
    for (let length = 1; length > 1e-12; length /= 2) {
      const next = evaluate(
        x.map((from, i) => {
          const to = from + length * direction[i];
          const stopsAtZero = l1[i] > 0 || Boolean(signs?.[i]);
          return stopsAtZero && to * (from === 0 ? -slope[i] : from) <= 0 ? 0 : to;
        }),
      );
      const promised = slope.reduce((sum, rate, i) => sum + rate * (next.x[i] - x[i]), 0);
      if (next.value < value && next.value <= value + 1e-4 * promised) return next;
    }
    return undefined;
  }

  let point = evaluate(start);
  let corrections: Correction[] = [];
  const values = [point.value];
  for (let iteration = 1; iteration <= maxIter; iteration++) {
    const { x, gradient, value } = point;
    const slope = steepest(x, gradient, options);
    if (Math.sqrt(dot(slope, slope)) <= Math.max(tol * Math.abs(value), 1e-11)) break;
    const next = lineSearch(point, slope, searchDirection(slope, corrections));
    if (!next) {
      if (corrections.length === 0) break;
      corrections = [];
      continue;
    }
    const step = next.x.map((to, i) => to - x[i]);
    // Coordinates that rest at 0 are left out of the curvature, which keeps convergence quick under L1.
    const change = next.gradient.map((to, i) => (step[i] === 0 && x[i] === 0 ? 0 : to - gradient[i]));
    const curvature = dot(step, change);
    if (curvature > 0) corrections = [...corrections.slice(1 - CORRECTIONS), { step, change, curvature }];
    point = next;
    options.onIteration?.(iteration);
    if (
      values.push(next.value) > PATIENCE &&
      values[values.length - 1 - PATIENCE] - next.value <= tol * Math.abs(next.value)
    )
      break;
  }
  return point.x;
}
