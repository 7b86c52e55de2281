// Looks for columns that give the target away.
import type { Frame, Notice } from '@autopipe/core';
import { counted, quote, seededRandom } from '@autopipe/core/internal';
import { figure, flag, namesInWords, percent } from '../report/wording.js';
import { sampleRows } from '../search/arena.js';
import { classOutcomes, dependence, keysOf, orderBy, rankOutcomes, type Outcomes } from './dependence.js';
import { sumOfColumns } from './sum-leak.js';

/** How closely a column must fix a class, or a quantity's rank, to be suspect. Honest predictors come close to both. */
const FIXES_CLASS = 0.94;
const FIXES_QUANTITY = 0.99;
const MAX_CELLS = 60_000;

export interface Labelled {
  /** Training rows only: the columns that the model reads. */
  readonly frame: Frame;
  readonly label: Float64Array;
  readonly target: string;
  /** Empty for regression. */
  readonly classes: readonly string[];
}

/** A shuffled sample, with how closely each column fixes the target in it. */
export interface Survey extends Labelled {
  readonly columns: readonly {
    readonly name: string;
    readonly keys: Float64Array;
    readonly ordered: boolean;
    readonly dependence: number;
  }[];
}

/** A rare class is kept whole for as long as it fits, since its rows are the only evidence about it. */
function surveyRows({ label, classes }: Labelled, count: number, seed: number): Int32Array {
  const drawn = sampleRows(label.length, count, seed);
  if (classes.length !== 2 || drawn.length === label.length) return drawn;
  const ones = drawn.reduce((sum, row) => sum + label[row], 0);
  if (Math.min(ones, count - ones) >= 100) return drawn;
  const rare = Number(ones < count / 2);
  const rows = new Set(drawn);
  for (let row = 0; row < label.length && rows.size < count + 100; row++) if (label[row] === rare) rows.add(row);
  return Int32Array.from(rows);
}

export function survey(data: Labelled, seed: number): Survey {
  const count = Math.max(1000, Math.min(5000, Math.floor(MAX_CELLS / data.frame.names.length)));
  const rows = seededRandom(seed).shuffle(surveyRows(data, count, seed));
  const frame = data.frame.take(rows);
  const label = Float64Array.from(rows, (row) => data.label[row]);
  const outcomes = data.classes.length > 0 ? classOutcomes(label) : rankOutcomes(label);
  const columns = frame.data.flatMap(([name, column]) => {
    const keys = keysOf(column);
    const ordered = column.type !== 'string';
    return keys ? [{ name, keys, ordered, dependence: dependence(keys, ordered, outcomes) }] : [];
  });
  return { ...data, frame, label, columns };
}

/** The outcome that nearly every one of these rows has, where that is far from chance and covers much of the outcome. */
function soleOutcome(among: Float64Array, all: Float64Array): { outcome: number; count: number } | undefined {
  const outcome = among.toSorted()[among.length >> 1];
  const countIn = (values: Float64Array): number => values.reduce((sum, value) => sum + Number(value === outcome), 0);
  const count = countIn(among);
  const overall = countIn(all);
  const share = overall / all.length;
  const isPure = among.length - count <= 0.05 * (1 - share) * among.length;
  return isPure && count >= 0.25 * overall && count * Math.log(share) < Math.log(1e-7) ? { outcome, count } : undefined;
}

function gapEvidence(keys: Float64Array, { label, classes, target }: Survey): string | undefined {
  const filled = label.filter((_, row) => !Number.isNaN(keys[row]));
  if (filled.length === 0 || filled.length === label.length) return undefined;
  const spelt = (outcome: number): string => (classes.length > 0 ? quote(classes[outcome]) : figure(outcome));
  const only = soleOutcome(filled, label);
  if (only)
    return `is filled in only for one outcome: of ${counted(filled.length, 'row')} checked that have it, ${only.count} have ${quote(target)} = ${spelt(only.outcome)}`;
  const gaps = label.filter((_, row) => Number.isNaN(keys[row]));
  const never = soleOutcome(gaps, label);
  // Gaps for one outcome are common enough; it is a leak when that outcome never has a value.
  if (!never || filled.filter((value) => value === never.outcome).length > 0.05 * never.count) return undefined;
  return `is empty for exactly one outcome: of ${counted(gaps.length, 'row')} checked that lack it, ${never.count} have ${quote(target)} = ${spelt(never.outcome)}`;
}

/** Whether a column with few values is the target cut into bands. */
function isBandOfTarget(bands: Outcomes, label: Float64Array, order: Int32Array): boolean {
  const count = new Set(bands.values).size;
  if (count > 50 || bands.chance * label.length < 20 * count) return false;
  let changes = 0;
  for (let at = 1; at < order.length; at++)
    if (!Object.is(bands.values[order[at]], bands.values[order[at - 1]])) changes++;
  return changes - count <= 0.01 * bands.chance * label.length;
}

function evidenceAgainst(
  { keys, dependence: closeness }: Survey['columns'][number],
  data: Survey,
  order: Int32Array,
): string | undefined {
  const { label, classes, target } = data;
  const checked = `in ${counted(label.length, 'row')} checked`;
  if (classes.length === 0 && keys.every((key, row) => key === label[row]))
    return `is a copy of the target ${quote(target)} ${checked}`;
  const gaps = gapEvidence(keys, data);
  if (gaps) return gaps;
  if (closeness >= (classes.length > 0 ? FIXES_CLASS : FIXES_QUANTITY)) {
    return `nearly determines the target ${quote(target)}: alone, it explains ${percent(closeness)} of its variation ${checked}`;
  }
  if (classes.length > 0 || !isBandOfTarget(classOutcomes(keys), label, order)) return undefined;
  return `is a function of the target ${quote(target)}: each of its values goes with its own range of the target ${checked}`;
}

const advice = (names: readonly string[]): string =>
  `If ${names.length > 1 ? 'they are' : 'it is'} not known when you predict, the score is false: train again with ${names.map((name) => flag('drop', name)).join(' ')}.`;

export function findLeaks(data: Survey): Notice[] {
  const order = orderBy(data.label);
  const leaks = data.columns.flatMap((column): Notice[] => {
    const evidence = data.label.length < 10 ? undefined : evidenceAgainst(column, data, order);
    return evidence
      ? [{ code: 'leak', column: column.name, message: `${quote(column.name)} ${evidence}. ${advice([column.name])}` }]
      : [];
  });
  if (data.classes.length > 0) return leaks;
  const others = data.columns.filter(({ name, ordered }) => ordered && !leaks.some(({ column }) => column === name));
  const sum = sumOfColumns(
    others.map(({ name, keys }) => [name, keys]),
    data.label,
  );
  if (!sum) return leaks;
  const evidence = `a weighted sum of ${sum.names.length > 1 ? 'them' : 'it'} gives ${quote(data.target)} with an R² of ${figure(sum.r2)}`;
  const message = `The score is implausibly good, and rests on ${namesInWords(sum.names)}: ${evidence}. ${advice(sum.names)}`;
  return [...leaks, { code: 'leak', column: sum.names[0], message }];
}
