// A search space is a list of axes. A point in it is one value for each.
import { AutopipeError } from '@autopipe/core';
import { counted, seededRandom, type Random } from '@autopipe/core/internal';
import type { Candidate } from './candidates.js';

const MAX_CANDIDATES = 10_000;

/** The numbers that a random search draws from, both ends included. */
export interface ParamRange {
  readonly min: number;
  readonly max: number;
  /** Draws evenly in the logarithm, as suits a penalty or a step size. */
  readonly log?: boolean;
  readonly integer?: boolean;
}

export interface Axis {
  readonly id: string;
  readonly param: string;
  readonly values: readonly unknown[] | ParamRange;
}

export const isList = (values: Axis['values']): values is readonly unknown[] => Array.isArray(values);

function candidateAt(axes: readonly Axis[], point: readonly unknown[]): Candidate {
  const paramsOf = (id: string): [string, unknown][] =>
    axes.flatMap((axis, at): [string, unknown][] => (axis.id === id ? [[axis.param, point[at]]] : []));
  return Object.fromEntries([...new Set(axes.map(({ id }) => id))].map((id) => [id, Object.fromEntries(paramsOf(id))]));
}

const sizeOf = (axes: readonly Axis[]): number =>
  axes.reduce((size, { values }) => size * (isList(values) ? values.length : Infinity), 1);

/** Every combination. The last axis varies fastest, as in PySpark. */
export function everyCandidate(axes: readonly Axis[]): Candidate[] {
  const lists = axes.map(({ id, param, values }) => {
    if (isList(values)) return values;
    const message = `${param} is given as a range, so the grid must be sampled: add .sample(count).`;
    throw new AutopipeError('bad-param', message, { stage: id, param });
  });
  if (sizeOf(axes) > MAX_CANDIDATES) {
    const message = `The grid has ${counted(sizeOf(axes), 'combination')}, and the limit is ${MAX_CANDIDATES}. Give fewer values, or sample it.`;
    throw new AutopipeError('limit-exceeded', message);
  }
  const points = lists.reduce<unknown[][]>(
    (done, list) => done.flatMap((point) => list.map((value) => [...point, value])),
    [[]],
  );
  return points.map((point) => candidateAt(axes, point));
}

function draw({ min, max, log, integer }: ParamRange, random: Random): number {
  const top = integer ? max + 1 : max;
  const u = random.next();
  const value = log ? min * (top / min) ** u : min + u * (top - min);
  return Math.min(max, integer ? Math.floor(value) : value);
}

/** `count` different candidates, or all of them if there are no more than that. */
export function randomCandidates(axes: readonly Axis[], count: number, seed: number): Candidate[] {
  if (!Number.isInteger(count) || count < 1 || count > MAX_CANDIDATES) {
    throw new AutopipeError('bad-param', `A sample takes from 1 to ${MAX_CANDIDATES} candidates, not ${count}.`);
  }
  if (sizeOf(axes) <= count) return everyCandidate(axes);
  const random = seededRandom(seed);
  const drawn = new Map<string, Candidate>();
  // Narrow ranges of whole numbers may hold fewer candidates than were asked for.
  for (let tries = 0; drawn.size < count && tries < 100 * count; tries++) {
    const picks = axes.map(({ values }) => (isList(values) ? random.below(values.length) : draw(values, random)));
    const point = axes.map(({ values }, at) => (isList(values) ? values[picks[at]] : picks[at]));
    drawn.set(picks.join(), candidateAt(axes, point));
  }
  return [...drawn.values()];
}
