import type { DoubleColumn, Frame } from '@autopipe/core';
import { atOnce, mapSteps, toFrame, type Steps } from '@autopipe/core/internal';
import { assembleProfile } from './assemble.js';
import { countDoubles } from './counting/numbers.js';
import { countDuplicateRows, findDuplicateColumns } from './duplicates.js';
import { withRelations } from './relations/relations.js';
import { summarizeColumn, summarizeNumbers, type Detail } from './summarize.js';
import { TOP_CLASSES, TOP_VALUES, type ColumnSummary } from './summary.js';
import type { Profile, ProfileOptions } from './types.js';

const SAMPLE_ROWS = 8192;

/** A sample is enough to show that a column is a measurement: fractions, and many of them. */
function sampleMeasurement(name: string, { values }: DoubleColumn, detail: Detail): ColumnSummary | undefined {
  const step = Math.floor(values.length / SAMPLE_ROWS);
  if (step < 8) return undefined;
  const sample = Float64Array.from({ length: SAMPLE_ROWS }, (_, at) => values[at * step]);
  const summary = summarizeNumbers({ name, type: 'double' }, SAMPLE_ROWS, countDoubles(sample), detail);
  if (summary.wholeNumbers || summary.nbDistinctValues < SAMPLE_ROWS / 4) return undefined;
  let nullCount = 0;
  let infiniteCount = 0;
  for (let row = 0; row < values.length; row++) {
    if (Number.isFinite(values[row])) continue;
    if (Number.isNaN(values[row])) nullCount++;
    else infiniteCount++;
  }
  const estimated = [
    'nbDistinctValues',
    'uniqueRatio',
    'mostFrequentValue',
    'frequency',
    'topValues',
    'min',
    'max',
  ] as const;
  return { ...summary, nullCount, infiniteCount, estimated };
}

export const detailFor = (name: string, { target }: ProfileOptions, distribution = true): Detail => ({
  topValues: name === target ? TOP_CLASSES : TOP_VALUES,
  distribution,
});

function summarizeFrame(frame: Frame, options: ProfileOptions, distribution: boolean): Steps<ColumnSummary[]> {
  // A misspelt target fails before the work, not after it.
  if (options.target !== undefined) frame.column(options.target);
  return mapSteps(frame.data, ([name, column]) => {
    const detail = detailFor(name, options, distribution);
    const sampled = !distribution && column.type === 'double' ? sampleMeasurement(name, column, detail) : undefined;
    return sampled ?? summarizeColumn(name, column, detail);
  });
}

/** Adds to the columns' summaries what takes several columns to see. */
export function finishProfile(frame: Frame, columns: readonly ColumnSummary[], options: ProfileOptions): Profile {
  const duplicateRows = countDuplicateRows(frame, columns);
  const duplicateColumns = findDuplicateColumns(frame, columns);
  return withRelations(
    assembleProfile({ rows: frame.numRows, columns, duplicateRows, duplicateColumns }, options),
    frame,
  );
}

/**
 * Describes each column exactly, finds the columns that go together, and raises alerts about what would harm a model.
 * The table is a frame or an array of objects, whose values are read as those of a CSV file are.
 *
 * @example
 * ```ts
 * import { profile } from '@autopipe/sdk';
 *
 * const { columns, alerts } = profile([{ age: 31 }, { age: null }, { age: 25 }]);
 * console.log(columns[0].nullCount, alerts);
 * ```
 */
export function profile(table: Frame | readonly object[], options: ProfileOptions = {}): Profile {
  const frame = toFrame(table, { whole: options.target === undefined ? [] : [options.target] });
  return finishProfile(frame, atOnce(summarizeFrame(frame, options, true)), options);
}

/** What choosing columns needs: no distributions or duplicates, and for a long measurement only a sample's values. */
export function* quickProfileInSteps(frame: Frame, options: ProfileOptions = {}): Steps<Profile> {
  return assembleProfile({ rows: frame.numRows, columns: yield* summarizeFrame(frame, options, false) }, options);
}

export const quickProfile = (frame: Frame, options?: ProfileOptions): Profile =>
  atOnce(quickProfileInSteps(frame, options));
