// Each function gives every row the number of its part.
import { AutopipeError } from '@autopipe/core';
import { allRows, counted, type Random } from '@autopipe/core/internal';
import { countIds, rowsById, type SplitKeys } from './keys.js';

const tooFew = (have: number, what: string, need: number): AutopipeError =>
  new AutopipeError('no-rows', `This split needs at least ${counted(need, what)}, but the data has ${have}.`);

export function requireRows(rows: number, parts: number): void {
  if (rows < parts) throw tooFew(rows, 'row', parts);
}

/** Deals each stratum's rows round the folds, carrying on where the last left off, so sizes differ by one at most. */
export function dealRows({ rows, strata }: SplitKeys, folds: number, random: Random): Int32Array {
  const parts = new Int32Array(rows);
  if (!strata) {
    for (let row = 0; row < rows; row++) parts[row] = row % folds;
    return random.shuffle(parts);
  }
  let dealt = 0;
  for (const members of rowsById(strata)) for (const row of random.shuffle(members)) parts[row] = dealt++ % folds;
  return parts;
}

/** Part 1 gets `fraction` of each stratum, but never its last row. Rounding is carried over between strata. */
export function drawRows({ rows, strata }: SplitKeys, fraction: number, random: Random): Int32Array {
  const parts = new Int32Array(rows);
  const wanted = Math.max(1, fraction * rows);
  let seen = 0;
  let drawn = 0;
  for (const members of strata ? rowsById(strata) : [allRows(rows)]) {
    if (members.length < 2) continue;
    seen += members.length;
    const count = Math.max(0, Math.min(members.length - 1, Math.round((wanted * seen) / rows) - drawn));
    for (const row of random.shuffle(members).subarray(0, count)) parts[row] = 1;
    drawn += count;
  }
  // Strata of one row each leave nothing to draw.
  return drawn > 0 || !strata ? parts : drawRows({ rows }, fraction, random);
}

/** Gives each group, larger ones first, to the part that is furthest below its share of the group's strata. */
export function packGroups(
  groups: Int32Array,
  strata: Int32Array | undefined,
  shares: readonly number[],
  random: Random,
): Int32Array {
  const members = random.shuffle(rowsById(groups).filter((rows) => rows.length > 0));
  if (members.length < shares.length) throw tooFew(members.length, 'group', shares.length);
  // Sizes within a factor of two keep their shuffled order, so that the seed matters even where all sizes differ.
  members.sort((a, b) => Math.clz32(a.length) - Math.clz32(b.length));
  const totals = strata ? countIds(strata) : Int32Array.of(groups.length);
  const held = shares.map(() => new Float64Array(totals.length));
  const sizes = shares.map(() => 0);
  const parts = new Int32Array(groups.length);
  for (const [at, rows] of members.entries()) {
    const mustFill = members.length - at <= sizes.filter((size) => size === 0).length;
    const fullness = shares.map((share, part) => {
      if (mustFill && sizes[part] > 0) return Infinity;
      let sum = (1e-9 * sizes[part]) / groups.length;
      for (const row of rows) {
        const stratum = strata ? strata[row] : 0;
        sum += (held[part][stratum] + 0.5) / totals[stratum] ** 2;
      }
      return sum / share;
    });
    const part = fullness.indexOf(Math.min(...fullness));
    for (const row of rows) {
      parts[row] = part;
      held[part][strata ? strata[row] : 0]++;
    }
    sizes[part] += rows.length;
  }
  return parts;
}

/** Consecutive blocks of time. Equal times stay together, and a group counts as at its first time. */
export function cutTimes(given: Float64Array, groups: Int32Array | undefined, shares: readonly number[]): Int32Array {
  const times = given.map((time) => (Number.isNaN(time) ? -Infinity : time));
  for (const rows of groups ? rowsById(groups) : []) {
    const first = rows.reduce((least, row) => (given[row] < least ? given[row] : least), Infinity);
    for (const row of rows) times[row] = first === Infinity ? -Infinity : first;
  }
  const sorted = times.slice().sort();
  const starts: number[] = [];
  for (let at = 0; at < sorted.length; at++) if (at === 0 || sorted[at] !== sorted[at - 1]) starts.push(at);
  if (starts.length < shares.length) {
    throw tooFew(starts.length, groups ? 'distinct starting time' : 'distinct time', shares.length);
  }
  let passed = 0;
  let at = 0;
  const cuts = shares.slice(0, -1).map((share, part) => {
    passed += share * sorted.length;
    const latest = starts.length - (shares.length - 1 - part);
    at++;
    while (at < latest && Math.abs(starts[at + 1] - passed) < Math.abs(starts[at] - passed)) at++;
    return sorted[starts[at]];
  });
  const parts = new Int32Array(times.length);
  for (const cut of cuts) for (let row = 0; row < times.length; row++) if (times[row] >= cut) parts[row]++;
  return parts;
}
