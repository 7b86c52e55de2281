// A field that is filled in after the outcome holds a filler in every other row: a gap, 0, or "not applicable".
import { counted, figure, quote } from '@autopipe/core/internal';
import type { DataEvidence } from './check.js';
import type { SurveyedColumn } from './survey.js';

/** Of the other outcomes' rows that chance would put among some rows, this share may be there and leave them pure. */
const STRAY_SHARE = 0.05;
/** Purity that chance gives more often than this is no evidence, since many columns and fillers are tried. */
const BY_CHANCE = 1e-7;
/** The share of an outcome's rows that the filled rows must hold. Ruling a rare outcome out is what honest columns do. */
const COVERED = { rareOutcome: 0.25, usualOutcome: 0.75 };
/** A filler is among a text column's most frequent values. Of numbers, it is the most frequent one. */
const TEXT_FILLERS = 3;

interface SoleOutcome {
  readonly outcome: number;
  readonly count: number;
  /** The outcome's share of all rows, and the share of its rows that are among these. */
  readonly share: number;
  readonly covered: number;
}

function countOf(value: number, values: Float64Array): number {
  let count = 0;
  for (let row = 0; row < values.length; row++) count += Number(values[row] === value);
  return count;
}

/** The outcome that nearly every one of these rows has, where that is far from chance. */
function soleOutcome(among: Float64Array, all: Float64Array): SoleOutcome | undefined {
  const outcome = among.toSorted()[among.length >> 1];
  const count = countOf(outcome, among);
  const overall = countOf(outcome, all);
  const share = overall / all.length;
  const isPure = among.length - count <= STRAY_SHARE * (1 - share) * among.length;
  return isPure && share ** count < BY_CHANCE ? { outcome, count, share, covered: count / overall } : undefined;
}

/** NaN for a gap, then the values that are common enough to stand for "nothing to fill in". */
function possibleFillers({ keys, ordered }: SurveyedColumn): number[] {
  const counts = new Map<number, number>();
  for (let row = 0; row < keys.length; row++) counts.set(keys[row], (counts.get(keys[row]) ?? 0) + 1);
  counts.delete(NaN);
  const frequent = [...counts].filter(([, count]) => count > 1).sort((a, b) => b[1] - a[1]);
  return [NaN, ...frequent.slice(0, ordered ? 1 : TEXT_FILLERS).map(([key]) => key)];
}

/** The labels of the rows that hold a gap or the filler, and those of the rest, in no particular order. */
function labelsBySide(
  label: Float64Array,
  keys: Float64Array,
  filler: number,
): Record<'filled' | 'unfilled', Float64Array> {
  const sides = new Float64Array(label.length);
  let front = 0;
  let back = label.length;
  for (let row = 0; row < label.length; row++) {
    const isFiller = Number.isNaN(keys[row]) || keys[row] === filler;
    sides[isFiller ? --back : front++] = label[row];
  }
  return { filled: sides.subarray(0, front), unfilled: sides.subarray(front) };
}

function evidenceFor(filler: number, column: SurveyedColumn, evidence: DataEvidence): string | undefined {
  const { survey, target, training, settings } = evidence;
  const { label } = survey;
  const { keys, name } = column;
  const { filled, unfilled } = labelsBySide(label, keys, filler);
  if (filled.length === 0 || unfilled.length === 0) return undefined;

  const isGap = Number.isNaN(filler);
  const source = training.frame.column(name);
  const spelt = source.type === 'string' && !isGap ? quote(source.dictionary[filler]) : String(filler);
  const seen = (rows: number, { outcome, count }: SoleOutcome): string => {
    const value = target.classes.length > 0 ? quote(target.classes[outcome].name) : figure(outcome);
    return `of ${counted(rows, 'such row')} checked, ${count} have ${quote(settings.target)} = ${value}`;
  };
  const only = soleOutcome(filled, label);
  if (only && only.covered >= (isGap || only.share < 0.5 ? COVERED.rareOutcome : COVERED.usualOutcome)) {
    return `${isGap ? 'is filled in' : `differs from ${spelt}`} only for one outcome: ${seen(filled.length, only)}`;
  }
  // One of several classes may well have a mark of its own, so there only a gap is suspect.
  if (!isGap && target.classes.length > 2) return undefined;
  const never = soleOutcome(unfilled, label);
  // A filler for one outcome is common enough; it is a leak when that outcome never has a value.
  if (!never || never.covered < 1 - STRAY_SHARE) return undefined;
  return `is ${isGap ? 'empty' : spelt} for exactly one outcome: ${seen(unfilled.length, never)}`;
}

/** In words, how the column's being filled in gives the outcome away, if it does. */
export function fillerEvidence(column: SurveyedColumn, evidence: DataEvidence): string | undefined {
  for (const filler of possibleFillers(column)) {
    const seen = evidenceFor(filler, column, evidence);
    if (seen) return seen;
  }
  return undefined;
}
