/** One output of a model as a base plus one part for each original column. */
export interface Attribution {
  readonly base: number;
  /** By column, then by row. */
  readonly parts: readonly Float64Array[];
}

export const totalAt = ({ base, parts }: Attribution, row: number): number =>
  parts.reduce((sum, part) => sum + part[row], base);

/** `base` plus the weighted sum of several attributions. */
export function weightedSum(terms: readonly (readonly [weight: number, term: Attribution])[], base = 0): Attribution {
  return {
    base: terms.reduce((sum, [weight, term]) => sum + weight * term.base, base),
    parts: terms[0][1].parts.map((part, column) =>
      part.map((_, row) => terms.reduce((sum, [weight, term]) => sum + weight * term.parts[column][row], 0)),
    ),
  };
}

/** Carries an attribution through a curve: each row's parts are scaled by the slope of the chord, so they still add up. */
export function through(curve: (x: number) => number, attribution: Attribution): Attribution {
  const { base, parts } = attribution;
  const slopes = (parts.at(0) ?? []).map((_, row) => {
    const moved = totalAt(attribution, row) - base;
    const step = Math.abs(moved) > 1e-9 ? moved : 1e-9;
    return (curve(base + step) - curve(base)) / step;
  });
  return { base: curve(base), parts: parts.map((part) => part.map((value, row) => value * slopes[row])) };
}

function logSumExp(scores: readonly number[]): number {
  const top = Math.max(...scores);
  return top + Math.log(scores.reduce((sum, score) => sum + Math.exp(score - top), 0));
}

const PATH_STEPS = 16;

/**
 * Turns class scores into log probabilities. The shared log-sum-exp is attributed by its gradient averaged along the
 * line from the base to the row (integrated gradients); what that sum misses goes to the columns by their size.
 */
export function logSoftmax(scores: readonly Attribution[]): Attribution[] {
  const bases = scores.map(({ base }) => base);
  const shared = { base: logSumExp(bases), parts: scores[0].parts.map((part) => new Float64Array(part.length)) };
  for (let row = 0; row < (shared.parts.at(0)?.length ?? 0); row++) {
    const totals = scores.map((score) => totalAt(score, row));
    const gradient = new Float64Array(scores.length);
    for (let step = 0.5; step < PATH_STEPS; step++) {
      const point = bases.map((base, k) => base + ((totals[k] - base) * step) / PATH_STEPS);
      const scale = logSumExp(point);
      point.forEach((score, k) => (gradient[k] += Math.exp(score - scale) / PATH_STEPS));
    }
    shared.parts.forEach(
      (part, column) => (part[row] = scores.reduce((sum, { parts }, k) => sum + gradient[k] * parts[column][row], 0)),
    );
    const missed = logSumExp(totals) - totalAt(shared, row);
    const size = shared.parts.reduce((sum, part) => sum + Math.abs(part[row]), 0);
    if (size > 0) for (const part of shared.parts) part[row] += (missed * Math.abs(part[row])) / size;
  }
  return scores.map((score) =>
    weightedSum([
      [1, score],
      [-1, shared],
    ]),
  );
}
