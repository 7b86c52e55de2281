import type { Column, DoubleColumn, Frame } from '@autopipe/core';
import { isQuantity } from '@autopipe/core/internal';
import { assembleProfile } from './assemble.js';
import { countDoubles, countNumbers } from './counting/numbers.js';
import { countTexts } from './counting/texts.js';
import { countDuplicateRows, findDuplicateColumns } from './duplicates.js';
import { summarizeNumbers, summarizeTexts, type Detail } from './summarize.js';
import { TOP_CLASSES, TOP_VALUES, type ColumnSummary } from './summary.js';
import type { Profile, ProfileOptions } from './types.js';

const SAMPLE_ROWS = 8192;

function summarizeColumn(name: string, column: Column, detail: Detail): ColumnSummary {
  const field = { name, type: column.type };
  return isQuantity(column)
    ? summarizeNumbers(field, column.length, countNumbers(column), detail)
    : summarizeTexts(field, column.length, countTexts(column), detail);
}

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

function summarizeFrame(frame: Frame, { target }: ProfileOptions, distribution: boolean): ColumnSummary[] {
  // A misspelt target fails before the work, not after it.
  if (target !== undefined) frame.column(target);
  return frame.data.map(([name, column]) => {
    const detail = { topValues: name === target ? TOP_CLASSES : TOP_VALUES, distribution };
    const sampled = !distribution && column.type === 'double' ? sampleMeasurement(name, column, detail) : undefined;
    return sampled ?? summarizeColumn(name, column, detail);
  });
}

/** Describes each column exactly, grades its completeness, and raises alerts about what would harm a model. */
export function profile(frame: Frame, options: ProfileOptions = {}): Profile {
  const columns = summarizeFrame(frame, options, true);
  const duplicateRows = countDuplicateRows(frame, columns);
  const duplicateColumns = findDuplicateColumns(frame, columns);
  return assembleProfile({ rows: frame.numRows, columns, duplicateRows, duplicateColumns }, options);
}

/** What choosing columns needs: no distributions or duplicates, and for a long measurement only a sample's values. */
export const quickProfile = (frame: Frame, options: ProfileOptions = {}): Profile =>
  assembleProfile({ rows: frame.numRows, columns: summarizeFrame(frame, options, false) }, options);
