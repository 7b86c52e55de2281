// Decides whether the greatest values of a column belong to it. The low end is judged by turning the column over.
//
// Distances are measured from the lower quartile. In a tail that thins like a power law, the k-th of the ratios between
// successive distances has k·ln(ratio) exponential, with one mean for every k (Rényi, 1953). So the steps below a gap
// say how large a step this tail can take by itself: a heavy tail is allowed far wider gaps than a bell.
import type { Entry } from './outline.js';
import { arePricePoints, looksLikePlaceholder } from './placeholder.js';

/** A freak lies at least this many times as far out as the rest. Less would catch more typos, and rare true values. */
const FREAK_RATIO = 20;
/** A value written like a placeholder needs less: 999 among ages, but not 99. */
const PLACEHOLDER_RATIO = 3;
/** Among a few values, such as the tiers of a plan, there is no tail to go by, and the gap has to be wider. */
const TIER_RATIO = 10;
const MOST_TIERS = 10;
/** How often a true tail may be taken for freaks, and for a placeholder once its digits already look like one. */
const FREAK_CHANCE = 1e-3;
const PLACEHOLDER_CHANCE = 0.02;
/** A freak also differs from the rest by this factor in plain size, so 12.99 among prices of about 10 is none. */
const SIZE_FACTOR = 3;
/** A tail is measured on the top quarter, within these limits. More steps are steadier, but reach into the middle. */
const LEAST_STEPS = 8;
const MOST_STEPS = 50;
/** With fewer rows left, there is no "rest" to be far from. */
const LEAST_REST_ROWS = 8;
/** Below a column that is never negative, -1 or -99 has to be this many usual steps away; -999 is plain anywhere. */
const SIGN_STEPS = 10;
const PLAIN_PLACEHOLDER = 999;

export interface Tail {
  /** The greatest values, the greatest first. */
  readonly entries: readonly Entry[];
  /** Distinct values from all over the column, rising. */
  readonly sample: Float64Array;
  readonly rows: number;
  /** How many rows may be freaks. Placeholders do not count towards it. */
  readonly mostFreaks: number;
  /** Whether the column was turned over, so that these are its least values, negated. */
  readonly turned: boolean;
}

export interface TailVerdict {
  /** How many of the entries do not belong. */
  readonly beyond: number;
  /** Values above this do not belong. */
  readonly bound: number;
}

/** The values that would remain below a gap. */
interface Rest {
  readonly entries: readonly Entry[];
  readonly rows: number;
  readonly edge: number;
  readonly origin: number;
}

const rowsIn = (entries: readonly Entry[]): number => entries.reduce((total, { count }) => total + count, 0);

function restBelow({ entries, sample, rows }: Tail, beyond: number): Rest {
  const edge = entries[beyond].value;
  const last = sample.findLastIndex((value) => value <= edge);
  const origin = last < 0 ? edge : sample[Math.floor(last / 4)];
  return { entries: entries.slice(beyond), rows: rows - rowsIn(entries.slice(0, beyond)), edge, origin };
}

/** The ratio that `rows` values would pass together only with this chance, by Hill's estimate of the tail. */
function ratioByChance({ entries, origin, rows: restRows }: Rest, rows: number, chance: number): number {
  const most = Math.min(MOST_STEPS, restRows / 2, Math.max(LEAST_STEPS, restRows / 4));
  let steps = 0;
  let total = 0;
  for (let at = 0; at + 1 < entries.length && steps < most && entries[at + 1].value > origin; at++) {
    steps = Math.min(most, steps + entries[at].count);
    total += steps * Math.log((entries[at].value - origin) / (entries[at + 1].value - origin));
  }
  // The estimate is itself uncertain, which makes the step F-distributed rather than exponential.
  return steps === 0 ? 1 : Math.exp((total * (chance ** (-1 / steps) - 1)) / rows);
}

/** The least value that is of another size than `edge`: several times larger, or for a negative edge smaller. */
const otherSize = (edge: number): number => (edge >= 0 ? edge * SIZE_FACTOR : edge / SIZE_FACTOR);

/** Where `rows` values would have to lie to be freaks. */
function freakBound(rest: Rest, rows: number): number {
  const { edge, origin, entries } = rest;
  // Two values are a flag, and a third is no stranger than either.
  if (entries.length < 3 || edge === origin) return Infinity;
  const ratio = Math.max(FREAK_RATIO, ratioByChance(rest, rows, FREAK_CHANCE));
  return Math.max(origin + ratio * (edge - origin), otherSize(edge));
}

function isFarForPlaceholder(rest: Rest, value: number, rows: number): boolean {
  const { edge, origin, entries } = rest;
  if (edge === origin || value < otherSize(edge)) return false;
  if (arePricePoints(entries.map((entry) => entry.value))) return false;
  const least = entries.length < MOST_TIERS ? TIER_RATIO : PLACEHOLDER_RATIO;
  return value - origin >= (edge - origin) * Math.max(least, ratioByChance(rest, rows, PLACEHOLDER_CHANCE));
}

/** -999 among incomes is near them by distance, and still no income. The tail is turned over, so it reads 999 here. */
function hasWrongSign({ edge, entries }: Rest, { value, count }: Entry): boolean {
  if (edge > 0 || value <= 0) return false;
  if (value >= PLAIN_PLACEHOLDER) return true;
  const near = entries.slice(0, SIGN_STEPS + 1);
  const step = (edge - near[near.length - 1].value) / (near.length - 1);
  return count > 1 && entries.length >= MOST_TIERS && value - edge >= SIGN_STEPS * step;
}

export function judgeTail(tail: Tail): TailVerdict {
  const { entries, turned, mostFreaks } = tail;
  if (entries.length === 0 || tail.rows < LEAST_REST_ROWS) return { beyond: 0, bound: Infinity };
  let verdict = { beyond: 0, bound: freakBound(restBelow(tail, 0), 1) };
  let freakRows = 0;
  let onlyPlaceholders = true;
  for (let beyond = 1; beyond < entries.length - 1; beyond++) {
    const innermost = entries[beyond - 1];
    const { value } = innermost;
    if (!looksLikePlaceholder(turned ? -value : value)) {
      freakRows += innermost.count;
      onlyPlaceholders = false;
    }
    if (freakRows > mostFreaks) break;
    if (value < otherSize(entries[beyond].value)) continue;
    const rest = restBelow(tail, beyond);
    if (rest.rows < LEAST_REST_ROWS) break;
    const rows = rowsIn(entries.slice(verdict.beyond, beyond));
    const wrongSign = onlyPlaceholders && turned && hasWrongSign(rest, innermost);
    const isFar = value > freakBound(rest, rows) || (onlyPlaceholders && isFarForPlaceholder(rest, value, rows));
    if (!wrongSign && !isFar) continue;
    // New rows may reach a little further than these did, so the bound stays well clear of the rest.
    const halfway = (wrongSign ? 0 : rest.edge / 2) + value / 2;
    verdict = { beyond, bound: Math.min(halfway, freakBound(rest, 1)) };
    onlyPlaceholders = true;
  }
  return verdict;
}
