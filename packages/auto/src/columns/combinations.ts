// Trees cut along one column at a time, so a ratio or a difference of two can be worth more to them than either.
import type { Expression, Frame } from '@autopipe/core';
import { isQuantity, placeStages, runStages, toDoubles } from '@autopipe/core/internal';
import { moments } from '../moments.js';
import { isMonotone, type FeatureSet } from './feature.js';
import { kindOf } from './kinds/index.js';

export type Combinations = Readonly<Record<string, Expression>>;
type Combination = readonly [name: string, expression: Expression];

/** The pairs grow with the square of this, and so does the time to try them. */
export const MAX_COMBINED = 8;
/** The triples grow with the cube of this. */
const MAX_IN_TRIPLES = 4;
/** A column with fewer values is as good as a category, and trees combine those well enough. */
const MIN_DISTINCT = 6;
const VALUES_COUNTED = 1000;
/** Columns whose deviations are within this factor are likely in the same unit, where the exact difference counts. */
const LIKE_SPREAD = 1.5;
/** Products of numbers beyond this, or below its inverse, could leave a double's range. */
const HUGE = 1e100;

export interface Operand {
  readonly name: string;
  /** The column that holds its number: itself, or what a stage reads from it. */
  readonly col: string;
  /** NaN for a gap. */
  readonly values: Float64Array;
  readonly deviation: number;
  /** Whether no value is below 0. */
  readonly isPositive: boolean;
}

function operand(set: FeatureSet, frame: Frame, name: string): Operand[] {
  const feature = set.features.find((one) => one.name === name);
  const { stages = [], numbers = [] } = feature ? kindOf(feature).prepare(feature, set.names) : {};
  const col = numbers.at(0) ?? name;
  // A kind's own stages learn nothing.
  const reading = placeStages(stages).map((stage) => ({ ...stage, fitted: { state: null } }));
  const column = (frame.has(col) ? frame : runStages(reading, frame).frame).column(col);
  if (!isQuantity(column)) return [];
  const all = toDoubles(column);
  const values = all.filter(Number.isFinite);
  const { deviation } = moments(values);
  const varies = new Set(values.subarray(0, VALUES_COUNTED)).size >= MIN_DISTINCT;
  const isUsable = varies && deviation > 1 / HUGE && deviation < HUGE;
  return isUsable ? [{ name, col, values: all, deviation, isPositive: values.every((value) => value >= 0) }] : [];
}

const haveOneUnit = (a: Operand, b: Operand): boolean =>
  Math.max(a.deviation / b.deviation, b.deviation / a.deviation) < LIKE_SPREAD;

function pairs(a: Operand, b: Operand): Combination[] {
  const factor = haveOneUnit(a, b) ? 1 : Number((a.deviation / b.deviation).toPrecision(2));
  const first = { col: a.col };
  const second = { col: b.col };
  const scaled: Expression = factor === 1 ? second : { op: 'mul', args: [factor, second] };
  const scaledName = factor === 1 ? b.name : `${factor} × ${b.name}`;
  const all: Combination[] = [
    [`${a.name} + ${scaledName}`, { op: 'add', args: [first, scaled] }],
    [`${a.name} − ${scaledName}`, { op: 'sub', args: [first, scaled] }],
    [`${a.name} × ${b.name}`, { op: 'mul', args: [first, second] }],
  ];
  if (a.isPositive && b.isPositive) all.push([`${a.name} ÷ ${b.name}`, { op: 'div', args: [first, second] }]);
  return all;
}

/** Rates, shares and margins: a product over a third column, and a sum or a difference as a share of one. */
function triples(operands: readonly Operand[]): Combination[] {
  const positive = operands.filter(({ isPositive }) => isPositive).slice(0, MAX_IN_TRIPLES);
  return positive.flatMap((a, at) =>
    positive.slice(at + 1).flatMap((b) =>
      positive
        .filter((c) => c !== a && c !== b)
        .flatMap((c) => {
          const over = (sign: string, op: 'add' | 'sub' | 'mul'): Combination => [
            `(${a.name} ${sign} ${b.name}) ÷ ${c.name}`,
            { op: 'div', args: [{ op, args: [{ col: a.col }, { col: b.col }] }, { col: c.col }] },
          ];
          return haveOneUnit(a, b) ? [over('×', 'mul'), over('+', 'add'), over('−', 'sub')] : [over('×', 'mul')];
        }),
    ),
  );
}

/** The first `most` of these numeric columns that arithmetic can use. */
export function operandsOf(set: FeatureSet, frame: Frame, numbers: readonly string[], most: number): Operand[] {
  const operands: Operand[] = [];
  for (const name of numbers) {
    if (operands.length < most && !isMonotone(set, name)) operands.push(...operand(set, frame, name));
  }
  return operands;
}

/** Arithmetic on the first few of these columns, for a search to choose from. Put the most useful first. */
export function offerCombinations(all: readonly Operand[]): Combinations {
  const operands = all.slice(0, MAX_COMBINED);
  const ofPairs = operands.flatMap((a, at) => operands.slice(at + 1).flatMap((b) => pairs(a, b)));
  return Object.fromEntries([...ofPairs, ...triples(operands)]);
}
