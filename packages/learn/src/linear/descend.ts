import { openDesign } from './design.js';
import type { Loss } from './losses.js';
import { minimize } from './minimize.js';
import type { Moments, TrainingSet } from './moments.js';
import { penaltyWeights, type PenaltyParams, type Solution } from './penalty.js';

/** About how much a loss bends along a feature of unit deviation: p(1 − p) for a fairly sure classifier. */
const USUAL_CURVATURE = 0.1;

/**
 * What each feature is divided by for the search, and the penalty's weights on that scale. Without standardization,
 * a rare level's penalty is far steeper than its loss. Its scale grows to match, or the search would zigzag.
 */
function searchScales(moments: Moments, p: PenaltyParams): Record<'scales' | 'l1' | 'l2', Float64Array> {
  const deviations = moments.squares.map((squares) => Math.sqrt(squares / moments.sampleWeight));
  const { l1, l2 } = penaltyWeights(p, deviations);
  const growth = l2.map((weight) => (p.standardization ? 1 : Math.sqrt(1 + weight / USUAL_CURVATURE)));
  return {
    scales: deviations.map((deviation, slot) => deviation * growth[slot]),
    l1: l1.map((weight, slot) => weight / growth[slot]),
    l2: l2.map((weight, slot) => weight / growth[slot] ** 2),
  };
}

/**
 * Minimises mean loss plus penalty over the rows. The search runs on centred and scaled features, which are
 * never written out, so sparse rows stay sparse. Its point is the coefficients (slots × outputs), then the intercepts,
 * then the loss's extras.
 */
export function descend(
  set: TrainingSet,
  moments: Moments,
  loss: Loss,
  p: PenaltyParams,
  onIteration?: (done: number) => void,
): Solution {
  const { active, totalWeight } = moments;
  const size = active.length;
  const width = loss.intercepts.length;
  const firstIntercept = size * width;
  const firstExtra = (size + 1) * width;
  const centres = p.fitIntercept ? moments.means : new Float64Array(size);
  const { scales, l1, l2 } = searchScales(moments, p);
  const design = openDesign(set.features, active, width);
  const { bySlot, byRow } = design;

  /** Writes the coefficients in original units to `bySlot`, and returns the intercepts that go with them. */
  function unscale(x: Float64Array): Float64Array {
    const intercepts = x.slice(firstIntercept, firstExtra);
    for (let slot = 0, at = 0; slot < size; slot++) {
      for (let k = 0; k < width; k++, at++) intercepts[k] -= (bySlot[at] = x[at] / scales[slot]) * centres[slot];
    }
    return intercepts;
  }

  function objective(x: Float64Array, gradient: Float64Array): number {
    const intercepts = unscale(x);
    for (let at = 0; at < byRow.length; at += width) for (let k = 0; k < width; k++) byRow[at + k] = intercepts[k];
    design.forward();
    let value = loss.evaluate(byRow, x.subarray(firstExtra), gradient.subarray(firstExtra)) / totalWeight;
    design.backward();
    const byIntercept = gradient.subarray(firstIntercept, firstExtra);
    if (p.fitIntercept)
      for (let at = 0; at < byRow.length; at += width) for (let k = 0; k < width; k++) byIntercept[k] += byRow[at + k];
    for (let slot = 0, at = 0; slot < size; slot++) {
      for (let k = 0; k < width; k++, at++) {
        gradient[at] = (bySlot[at] - byIntercept[k] * centres[slot]) / (scales[slot] * totalWeight) + l2[slot] * x[at];
        value += (l2[slot] * x[at] * x[at]) / 2;
      }
    }
    for (let at = firstIntercept; at < x.length; at++) gradient[at] /= totalWeight;
    return value;
  }

  const start = new Float64Array(firstExtra + loss.extras.length);
  if (p.fitIntercept) start.set(loss.intercepts, firstIntercept);
  start.set(loss.extras, firstExtra);
  const l1ByPoint = start.map((_, at) => (at < firstIntercept ? l1[Math.floor(at / width)] : 0));
  const best = minimize(objective, start, {
    maxIter: p.maxIter,
    tol: p.tol,
    l1: l1ByPoint,
    signs: p.signs,
    onIteration,
  });
  const intercepts = unscale(best);
  const coefficients = Array.from(intercepts, (_, k) => scales.map((_scale, slot) => bySlot[slot * width + k]));
  return { coefficients, intercepts, extras: best.slice(firstExtra) };
}
