// A shuffled sample of the training rows, with how closely each column fixes the target in it.
import { groupRows, rowsWhere, seededRandom, takeColumn, takeDoubles } from '@autopipe/core/internal';
import { sampleRows } from '../columns/sample.js';
import type { TableEvidence } from './table-evidence.js';
import { dependence, keysOf, outcomesOf } from './dependence.js';

/** The sample's size. More would take longer without showing more, since only near-perfect dependence counts. */
const SAMPLE = { cells: 60_000, fewestRows: 1000, mostRows: 5000 };
/** The rarer of two classes gets at least this many rows, since they are the only evidence about it. */
const RARE_CLASS_ROWS = 100;

export interface SurveyedColumn {
  readonly name: string;
  /** Equal where the values are, with NaN for a gap. */
  readonly keys: Float64Array;
  /** Whether the keys' order means anything. */
  readonly ordered: boolean;
  readonly dependence: number;
}

export interface Survey {
  readonly label: Float64Array;
  readonly columns: readonly SurveyedColumn[];
}

function drawRows(label: Float64Array, isBinary: boolean, count: number, seed: number): Int32Array {
  const drawn = sampleRows(label.length, count, seed);
  if (!isBinary || drawn.length === label.length) return drawn;
  const ones = drawn.reduce((sum, row) => sum + label[row], 0);
  if (Math.min(ones, count - ones) >= RARE_CLASS_ROWS) return drawn;
  const rare = Number(ones < count / 2);
  const rows = new Set(drawn);
  for (let row = 0; row < label.length && rows.size < count + RARE_CLASS_ROWS; row++) {
    if (label[row] === rare) rows.add(row);
  }
  return Int32Array.from(rows);
}

/** A measurement that is repeated within a group counts once, or it would seem to fix the target of its own repeats. */
function dependenceAcross(
  groups: Int32Array,
  keys: Float64Array,
  ordered: boolean,
  label: Float64Array,
  areClasses: boolean,
): number {
  const seen = new Set<string>();
  const rows = rowsWhere(keys.length, (row) => seen.size < seen.add(`${groups[row]} ${keys[row]}`).size);
  return dependence(takeDoubles(keys, rows), ordered, outcomesOf(takeDoubles(label, rows), areClasses));
}

/** `entity` names a column whose rows belong together, where the split knows of no groups. */
export function survey({ training, columns, target, settings }: TableEvidence, entity?: string): Survey {
  const names = columns.filter(({ role }) => role !== 'dropped' && role !== 'target').map(({ column }) => column);
  const count = Math.max(SAMPLE.fewestRows, Math.min(SAMPLE.mostRows, Math.floor(SAMPLE.cells / names.length)));
  const rows = seededRandom(settings.seed).shuffle(
    drawRows(training.label, target.task === 'binary', count, settings.seed),
  );
  const label = takeDoubles(training.label, rows);
  const outcomes = outcomesOf(label, target.classes.length > 0);
  const allGroups =
    training.groups ??
    (entity === undefined ? undefined : groupRows([training.frame.column(entity)], training.label.length).ids);
  const groups = allGroups && rows.map((row) => allGroups[row]);
  const surveyed = names.flatMap((name) => {
    const column = takeColumn(training.frame.column(name), rows);
    const keys = keysOf(column);
    const ordered = column.type !== 'string';
    if (!keys) return [];
    const closeness = groups
      ? dependenceAcross(groups, keys, ordered, label, outcomes.areClasses)
      : dependence(keys, ordered, outcomes);
    return [{ name, keys, ordered, dependence: closeness }];
  });
  return { label, columns: surveyed };
}
