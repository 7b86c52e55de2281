// Offers a quick boosted model arithmetic on numbers and crosses of categories, and keeps what it makes most use of.
import type { FitOptions, Frame, Slot } from '@autopipe/core';
import { treeNodes } from '@autopipe/learn/internal';
import {
  MAX_COMBINED,
  offerCombinations,
  operandsOf,
  type Combinations,
  type Operand,
} from '../../columns/combinations.js';
import { canEncodeTarget } from '../../columns/encoding.js';
import { isMonotone, outputCount } from '../../columns/feature.js';
import type { Needs } from '../../columns/preparation.js';
import { screeningRecipe } from '../../learners/boosting.js';
import { ensembleOf } from '../../learners/trees.js';
import type { Problem } from '../problem.js';
import { Fitting } from '../validation/fitting.js';
import type { PreparedRows } from '../validation/prepared-rows.js';
import { explainingFeatures, mostOperands } from './residual-features.js';
import { residualsOf } from './residuals.js';

export type Screened = Pick<Needs, 'derived' | 'crosses'>;

/**
 * How many to keep: of the arithmetic that trees use, of that which explains their errors, and of crosses. More find
 * more, and make every later fit and every prediction slower.
 */
const KEPT = { usual: { used: 12, explaining: 8, crosses: 16 }, best: { used: 24, explaining: 16, crosses: 32 } };
/** With more rows, trees do about as well without the features that merely save them cuts, and far sooner. */
const MANY_ROWS = { usual: 200_000, best: Infinity };
/** The pairs to try grow with the square of this. */
const CROSSED_CATEGORIES = 8;
/** Triples are made by adding a category to this many of the best pairs. */
const EXTENDED_PAIRS = 4;
/** A tree reaches every cell of a cross with fewer than this in a few splits, without help. */
const MIN_CROSS_CELLS = 200;
/** A slot's use is the sum of its splits' gains to this power, so that the first few do not drown out the many later. */
const GAIN_POWER = 0.25;

interface Screening {
  readonly loss: number;
  /** Each slot, with how much the trees use it. */
  readonly slots: readonly (Slot & { readonly use: number })[];
}

type Screen = (needs: Screened) => Promise<Screening>;

async function screen(problem: Problem, rows: PreparedRows, needs: Screened, options: FitOptions): Promise<Screening> {
  const recipe = { ...screeningRecipe(problem, rows.training.numRows), needs };
  const fitting = await Fitting.start(problem, recipe, rows, options);
  const ensemble = ensembleOf(await fitting.fit({}, true));
  const use = new Float64Array(ensemble.numFeatures);
  for (const tree of ensemble.treeWeights.keys()) {
    for (const node of treeNodes(ensemble, tree))
      if ('feature' in node) use[node.feature] += Math.max(0, node.gain) ** GAIN_POWER;
  }
  const slots = fitting.features.attributes?.slots ?? [];
  return {
    loss: Math.min(...(ensemble.validationLoss ?? [])),
    slots: slots.map((slot, at) => ({ ...slot, use: use[at] })),
  };
}

function mostUsed<T>(items: readonly T[], useOf: (item: T) => number, count = Infinity): T[] {
  return items
    .map((item) => ({ item, use: useOf(item) }))
    .filter(({ use }) => use > 0)
    .sort((a, b) => b.use - a.use)
    .slice(0, count)
    .map(({ item }) => item);
}

/** The use of the slots that stem from exactly these columns. */
function useOfColumns({ slots }: Screening, columns: readonly string[]): number {
  return slots
    .filter(
      ({ name: slot, sources = [slot] }) =>
        sources.length === columns.length && sources.every((name) => columns.includes(name)),
    )
    .reduce((sum, { use }) => sum + use, 0);
}

/** Of the arithmetic on the most used columns, what the trees use most, if they then do better. */
async function usedFeatures(
  operands: readonly Operand[],
  most: number,
  plain: Screening,
  run: Screen,
): Promise<Combinations> {
  const offered = Object.entries(offerCombinations(operands));
  if (offered.length === 0) return {};
  const { slots } = await run({ derived: Object.fromEntries(offered) });
  const useOf = ([name]: readonly [string, unknown]): number =>
    slots.find((slot) => slot.name.slice(slot.name.indexOf(':') + 1) === name)?.use ?? 0;
  const derived = Object.fromEntries(mostUsed(offered, useOf, most));
  return (await run({ derived })).loss < plain.loss ? derived : {};
}

async function screenArithmetic(
  problem: Problem,
  training: Frame,
  plain: Screening,
  { run, options }: { run: Screen; options: FitOptions },
): Promise<Screened> {
  const numbers = problem.features.filter(({ role }) => role === 'number').map(({ name }) => name);
  // A column that the trees have no use for alone may still be half of a ratio.
  const ranked = [...new Set([...mostUsed(numbers, (name) => useOfColumns(plain, [name])), ...numbers])];
  const most = Math.max(MAX_COMBINED, mostOperands(training.numRows, outputCount(problem)));
  const operands = operandsOf(problem, training, ranked, most);
  if (operands.length < 2) return {};
  const kept = KEPT[problem.effort];
  const derived = {
    ...(problem.rows > MANY_ROWS[problem.effort] ? {} : await usedFeatures(operands, kept.used, plain, run)),
    ...explainingFeatures(operands, await residualsOf(problem, training, options), kept.explaining),
  };
  return Object.keys(derived).length > 0 ? { derived } : {};
}

async function screenCrosses(problem: Problem, plain: Screening, run: Screen): Promise<Screened> {
  const categories = problem.features.filter(({ name, levels }) => levels > 1 && !isMonotone(problem, name));
  const used = mostUsed(categories, ({ name }) => useOfColumns(plain, [name]), CROSSED_CATEGORIES);
  const tupleOf = (names: readonly string[]): string[][] => {
    const features = used.filter(({ name }) => names.includes(name));
    const cells = features.reduce((product, { levels }) => product * levels, 1);
    return features.length === names.length && cells >= MIN_CROSS_CELLS ? [features.map(({ name }) => name)] : [];
  };
  const names = used.map(({ name }) => name);
  const singles = names.flatMap((name) => tupleOf([name]));
  const pairs = names.flatMap((a, at) => names.slice(at + 1).flatMap((b) => tupleOf([a, b])));
  if (!canEncodeTarget(problem) || pairs.length === 0) return {};

  const paired = await run({ crosses: [...singles, ...pairs] });
  if (!(paired.loss < plain.loss)) return {};
  const most = KEPT[problem.effort].crosses;
  const bestPairs = mostUsed(pairs, (pair) => useOfColumns(paired, pair), most);
  const extended = bestPairs
    .slice(0, EXTENDED_PAIRS)
    .flatMap((pair) => names.flatMap((name) => tupleOf([...pair, name])));
  const triples = [...new Map(extended.map((triple) => [JSON.stringify(triple), triple])).values()];
  if (triples.length === 0) return { crosses: [...singles, ...bestPairs] };
  const tuples = [...bestPairs, ...triples];
  const tripled = await run({ crosses: [...singles, ...tuples] });
  const kept = tripled.loss < paired.loss ? mostUsed(tuples, (tuple) => useOfColumns(tripled, tuple), most) : bestPairs;
  return { crosses: [...singles, ...kept] };
}

export async function screenCombinations(problem: Problem, rows: PreparedRows, options: FitOptions): Promise<Screened> {
  // As they are before any stage has added a column.
  const { training } = rows;
  const run: Screen = (needs) => screen(problem, rows, needs, options);
  const plain = await run({});
  return {
    ...(await screenArithmetic(problem, training, plain, { run, options })),
    ...(await screenCrosses(problem, plain, run)),
  };
}
