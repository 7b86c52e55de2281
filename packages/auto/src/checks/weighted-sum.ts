import { solveSymmetric } from '../search/index.js';

const EXACT = 0.9995;
const MAX_SEARCHED = 80;
const MAX_TERMS = 5;
/** A term that moves the sum by less than this many of the target's deviations plays no part in it. */
const NEGLIGIBLE = 0.01;

/** Centred and of length 1, with gaps at the mean. */
function standardized(values: Float64Array): Float64Array {
  const present = values.filter(Number.isFinite);
  const mean = present.reduce((sum, value) => sum + value, 0) / present.length;
  const length = Math.sqrt(present.reduce((sum, value) => sum + (value - mean) ** 2, 0));
  return values.map((value) => (Number.isFinite(value) && length > 0 ? (value - mean) / length : 0));
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let row = 0; row < a.length; row++) sum += a[row] * b[row];
  return sum;
}

interface Term {
  readonly name: string;
  readonly values: Float64Array;
  readonly correlation: number;
}

function regress(terms: readonly Term[]): { coefficients: Float64Array; r2: number } {
  const gram = new Float64Array(terms.length ** 2);
  for (const [i, a] of terms.entries())
    for (let j = 0; j <= i; j++) gram[i * terms.length + j] = dot(a.values, terms[j].values);
  const correlations = Float64Array.from(terms, (term) => term.correlation);
  const coefficients = solveSymmetric(gram, correlations);
  return { coefficients, r2: dot(coefficients, correlations) };
}

/** The few columns of which the target is a weighted sum, if there are such. */
export function sumOfColumns(
  columns: readonly (readonly [string, Float64Array])[],
  label: Float64Array,
): { names: string[]; r2: number } | undefined {
  const target = standardized(label);
  const terms = columns
    .map(([name, raw]): Term => {
      const values = standardized(raw);
      return { name, values, correlation: dot(values, target) };
    })
    .sort((a, b) => Math.abs(b.correlation) - Math.abs(a.correlation))
    .slice(0, Math.min(MAX_SEARCHED, Math.floor(label.length / 10)));
  const all = regress(terms);
  const needed = terms.filter((_, at) => Math.abs(all.coefficients[at]) > NEGLIGIBLE);
  if (!(all.r2 >= EXACT) || needed.length > MAX_TERMS) return undefined;
  const { r2 } = regress(needed);
  return r2 >= EXACT ? { names: needed.map(({ name }) => name), r2: Math.min(1, r2) } : undefined;
}
