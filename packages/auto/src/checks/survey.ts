// A shuffled sample of the training rows, with how closely each column fixes the target in it.
import { seededRandom, takeColumn, takeDoubles } from '@autopipe/core/internal';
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

export function survey({ training, columns, target, settings }: TableEvidence): Survey {
  const names = columns.filter(({ role }) => role !== 'dropped' && role !== 'target').map(({ column }) => column);
  const count = Math.max(SAMPLE.fewestRows, Math.min(SAMPLE.mostRows, Math.floor(SAMPLE.cells / names.length)));
  const rows = seededRandom(settings.seed).shuffle(
    drawRows(training.label, target.task === 'binary', count, settings.seed),
  );
  const label = takeDoubles(training.label, rows);
  const outcomes = outcomesOf(label, target.classes.length > 0);
  const surveyed = names.flatMap((name) => {
    const column = takeColumn(training.frame.column(name), rows);
    const keys = keysOf(column);
    const ordered = column.type !== 'string';
    return keys ? [{ name, keys, ordered, dependence: dependence(keys, ordered, outcomes) }] : [];
  });
  return { label, columns: surveyed };
}
