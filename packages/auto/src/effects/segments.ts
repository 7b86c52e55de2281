// The groups of held-out rows on which a model is worst.
import { counted, percent, quote } from '@autopipe/core/internal';
import { groupQuantity, groupValues, type Groups } from '@autopipe/profile/internal';
import type { Input } from './inputs.js';
import { writerFor } from './sentence.js';
import type { Segment } from './types.js';

/** How each held-out row went. */
export interface Mistakes {
  /** Predicted minus actual; for classes, 1 where the prediction is wrong. */
  readonly errors: Float64Array;
  readonly weight?: Float64Array;
  readonly areClasses: boolean;
}

const RANGES = 5;
const MOST_VALUES = 20;
const MOST_SEGMENTS = 5;
/** A smaller group, or a smaller excess, is nothing to act on. */
const LEAST_ROWS = 15;
const LEAST_SHARE = 0.02;
const LEAST_RATIO = 1.25;
/** One unlucky row in a small group stays under this many standard errors. */
const LEAST_SCORE = 1.65;
/** How often a model that is equally good everywhere may still be given a clear segment. */
const FALSE_ALARM_RATE = 0.05;
/** Errors lean one way when their mean is this share of their size. */
const LEANING_SHARE = 0.5;

/** Weighted sums over a group's rows. */
class Sums {
  rows = 0;
  weight = 0;
  squaredWeight = 0;
  error = 0;
  signedError = 0;
  /** Errors are skewed, so chance is judged on their ranks. */
  rank = 0;
  squaredRank = 0;

  add(error: number, rank: number, weight: number): void {
    this.rows++;
    this.weight += weight;
    this.squaredWeight += weight * weight;
    this.error += weight * Math.abs(error);
    this.signedError += weight * error;
    this.rank += weight * rank;
    this.squaredRank += weight * rank * rank;
  }
}

/** For each value, the share of the values that are smaller. */
function sharesBelow(values: Float64Array): Float64Array {
  const below = new Map<number, number>();
  values.toSorted().forEach((value, at) => below.set(value, below.get(value) ?? at));
  return values.map((value) => (below.get(value) ?? 0) / values.length);
}

/** How many standard errors a group's mean rank lies above that of all rows, by Kish's effective size. */
function standardScore(group: Sums, all: Sums): number {
  const mean = all.rank / all.weight;
  const variance = all.squaredRank / all.weight - mean * mean;
  const inverseSize = ({ weight, squaredWeight }: Sums): number => squaredWeight / weight ** 2;
  return (group.rank / group.weight - mean) / Math.sqrt(variance * (inverseSize(group) - inverseSize(all)));
}

function segmentInWords(
  column: string,
  group: Groups['groups'][number],
  own: Sums,
  all: Sums,
  areClasses: boolean,
): string {
  const states = { range: group.label, value: quote(group.label), other: 'a rare value', missing: 'missing' };
  const where = `Where ${column} is ${states[group.kind]} (${counted(own.rows, 'row')})`;
  const error = own.error / own.weight;
  const usual = all.error / all.weight;
  if (areClasses) return `${where}, ${percent(error)} of predictions are wrong, against ${percent(usual)} overall.`;
  const write = writerFor(Math.min(usual, error - usual), false);
  const leans = Math.abs(own.signedError) > LEANING_SHARE * own.error;
  const leaning = leans ? `, mostly too ${own.signedError > 0 ? 'high' : 'low'}` : '';
  return `${where}, predictions are off by ${write(error)} on average${leaning}, against ${write(usual)} overall.`;
}

/** At most one segment a column. Free text is left out, since its values are never shown. */
export function worstSegments(inputs: readonly Input[], { errors, weight, areClasses }: Mistakes): Segment[] {
  const ranks = sharesBelow(errors.map(Math.abs));
  const all = new Sums();
  errors.forEach((error, row) => all.add(error, ranks[row], weight?.[row] ?? 1));
  const leastRows = Math.max(LEAST_ROWS, LEAST_SHARE * all.rows);
  const candidates = inputs
    .filter(({ hasWords }) => !hasWords)
    .flatMap(({ name, column, quantity }) => {
      const { ids, groups } = quantity ? groupQuantity(quantity, RANGES) : groupValues(column, MOST_VALUES);
      const sums = groups.map(() => new Sums());
      ids.forEach((id, row) => sums[id].add(errors[row], ranks[row], weight?.[row] ?? 1));
      return groups.map((group, id) => ({ name, group, own: sums[id] })).filter(({ own }) => own.rows >= leastRows);
    });
  // Bonferroni's rule, with the bound exp(-z²/2) on a normal tail. Its slack covers the skew of rare mistakes.
  const leastScore = Math.sqrt(2 * Math.log(candidates.length / FALSE_ALARM_RATE));
  const usualError = all.error / all.weight;
  const segments = candidates
    .filter(({ own }) => own.error / own.weight > LEAST_RATIO * usualError && standardScore(own, all) > LEAST_SCORE)
    .map(({ name, group, own }) => {
      const isClear = standardScore(own, all) >= leastScore;
      const message = segmentInWords(name, group, own, all, areClasses) + (isClear ? '' : ' That may be chance.');
      return {
        column: name,
        label: group.label,
        rows: own.rows,
        error: own.error / own.weight,
        usualError,
        isClear,
        message,
      };
    })
    .sort((a, b) => Number(b.isClear) - Number(a.isClear) || b.error - a.error);
  return segments
    .filter((segment) => segments.find(({ column }) => column === segment.column) === segment)
    .slice(0, MOST_SEGMENTS);
}
