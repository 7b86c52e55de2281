// Trees cut along one column at a time, so a ratio or a difference of two can be worth more to them than either.
import { type Frame, type Expression, type FitOptions } from '@autopipe/core';
import type { FittedStage } from '@autopipe/core/internal';
import { treeNodes, type TreeEnsemble } from '@autopipe/learn/internal';
import { doublesOf, fitRecipe } from './fitting.js';
import { outputCount, type Problem, type Recipe } from './recipe.js';

export type Combinations = Readonly<Record<string, Expression>>;

const MAX_COMBINED = 8;
const MAX_KEPT = 12;
/** A column with fewer values is as good as a category, and trees combine those well enough. */
const MIN_DISTINCT = 6;

interface Operand {
  readonly name: string;
  readonly deviation: number;
  readonly isPositive: boolean;
}

function operand(frame: Frame, name: string): Operand[] {
  const values = doublesOf(frame, name).filter(Number.isFinite);
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const deviation = Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length);
  const isUsable = new Set(values.subarray(0, 1000)).size >= MIN_DISTINCT && deviation > 1e-100 && deviation < 1e100;
  return isUsable ? [{ name, deviation, isPositive: values.every((value) => value >= 0) }] : [];
}

function combine(a: Operand, b: Operand): (readonly [string, Expression])[] {
  // Columns of like spread are likely in the same unit, where the exact difference is what counts.
  const ratio = a.deviation / b.deviation;
  const factor = ratio > 2 / 3 && ratio < 1.5 ? 1 : Number(ratio.toPrecision(2));
  const first = { col: a.name };
  const second = { col: b.name };
  const scaled: Expression = factor === 1 ? second : { op: 'mul', args: [factor, second] };
  const scaledName = factor === 1 ? b.name : `${factor} × ${b.name}`;
  const all: (readonly [string, Expression])[] = [
    [`${a.name} + ${scaledName}`, { op: 'add', args: [first, scaled] }],
    [`${a.name} − ${scaledName}`, { op: 'sub', args: [first, scaled] }],
    [`${a.name} × ${b.name}`, { op: 'mul', args: [first, second] }],
    [`${a.name} ÷ ${b.name}`, { op: 'div', args: [first, second] }],
  ];
  return a.isPositive && b.isPositive ? all : all.slice(0, 3);
}

/** How much the trees use each slot. Roots of gains keep the first few splits from drowning out the many later ones. */
function usage(stages: readonly FittedStage[]): Float64Array {
  const ensemble = stages[stages.length - 1].fitted.state as TreeEnsemble;
  const totals = new Float64Array(ensemble.numFeatures);
  for (let tree = 0; tree < ensemble.treeWeights.length; tree++) {
    for (const node of treeNodes(ensemble, tree))
      if ('feature' in node) totals[node.feature] += Math.max(0, node.gain) ** 0.25;
  }
  return totals;
}

const mostUsed = <T>(items: readonly T[], used: ArrayLike<number>, count: number): T[] =>
  [...items.keys()]
    .sort((a, b) => used[b] - used[a])
    .slice(0, count)
    .filter((at) => used[at] > 0)
    .map((at) => items[at]);

/** Offers a quick boosted model every pair of its most used numbers, and keeps the combinations that it uses most. */
export async function findCombinations(problem: Problem, frame: Frame, options: FitOptions): Promise<Combinations> {
  const maxIter = Math.ceil(80 / outputCount(problem) ** 0.7);
  const params = {
    maxIter,
    stepSize: 0.2,
    maxLeaves: Math.ceil(Math.sqrt(frame.numRows) / 4),
    maxBins: 32,
    minInstancesPerNode: 10,
    featureSubsetStrategy: '0.4',
  };
  const scout: Recipe = { name: 'scout', model: 'gbt', params };
  const assembled = (stages: readonly FittedStage[]): readonly string[] =>
    stages[stages.length - 2].params.inputCols as string[];

  // Numbers lead the vector, in order, and the derived columns come before any that spans several slots.
  const plain = await fitRecipe(problem, scout, frame, options);
  const numbers = problem.features.filter(({ role }) => role === 'number').map(({ name }) => name);
  const operands = mostUsed(numbers, usage(plain), 4 * MAX_COMBINED)
    .flatMap((name) => operand(frame, name))
    .slice(0, MAX_COMBINED);
  const offered = [...new Map(operands.flatMap((a, at) => operands.slice(at + 1).flatMap((b) => combine(a, b))))];
  if (offered.length === 0) return {};
  const widened = await fitRecipe(problem, { ...scout, derived: Object.fromEntries(offered) }, frame, options);
  const first = assembled(widened).findIndex((name) => !assembled(plain).includes(name));
  return Object.fromEntries(mostUsed(offered, usage(widened).subarray(first), MAX_KEPT));
}
