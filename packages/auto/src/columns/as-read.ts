// A table's columns as training reads them, so that a profile describes what a model will see.
import { doubleColumn, Frame, type Column, type Notice } from '@autopipe/core';
import { allRows, conform, inWords, quote, takeColumn, withoutStrays } from '@autopipe/core/internal';
import { quickProfile } from '@autopipe/profile/internal';
import { numberReader } from '../stages/columns/parse-number.js';
import type { Evidence } from './kind.js';
import { amount } from './kinds/amount.js';
import { mixedAmount } from './kinds/mixed-amount.js';
import { pair } from './kinds/pair.js';
import { time } from './kinds/time.js';
import { sampleRows } from './sample.js';
import { mapTexts, sampleTexts, shareOf } from './texts.js';
import { typeColumns } from './type-columns.js';

interface Reading {
  readonly read: (column: Column) => Column;
  /** What the column is read as, to end a sentence. */
  readonly as: string;
}

export interface TableReading {
  /** Reads the table, or any batch of it. */
  readonly read: (frame: Frame) => Frame;
  /** One for each column that `read` changes. */
  readonly alerts: readonly Notice[];
}

const SAMPLE_ROWS = 10_000;

/** The target only decides whether numbers are also used as codes, not how they are read. */
const untested = { followsOrder: () => false, followsLevels: () => false, isRough: () => false };

function evidenceOf(name: string, whole: Column): Evidence {
  const column = takeColumn(whole, sampleRows(whole.length, SAMPLE_ROWS, 0));
  const [profile] = quickProfile(new Frame([[name, column]])).columns;
  return { column, profile, target: untested, isMonotone: false, isTime: false, isKept: false, keepOutliers: true };
}

/** Text that holds a number, by the first of training's kinds that detects it. */
function parsedReading(name: string, given: Column): Reading | undefined {
  if (shareOf(sampleTexts(given), (text) => /\p{Nd}/u.test(text)) < 0.5) return undefined;
  const evidence = evidenceOf(name, given);
  const clock = time.detect(evidence);
  const parts = clock ? undefined : pair.detect(evidence);
  const measured = (clock ?? parts) ? undefined : amount.detect(evidence);
  const found = clock ?? parts ?? measured ?? mixedAmount.detect(evidence);
  if (!found) return undefined;
  const { words = [] } = found.format;
  const reader = numberReader(found.format);
  const numbersOf = (column: Column): Float64Array => mapTexts(column, reader);
  const apart =
    words.length > 0 ? `, with ${inWords(words.map(quote))} kept apart from the gaps that they count as here` : '';
  if (clock ?? measured) {
    const unit = measured?.unit === undefined ? 'numbers' : `numbers of ${quote(measured.unit)}`;
    return { read: (column) => doubleColumn(numbersOf(column)), as: `${clock ? 'hours' : unit}${apart}` };
  }
  // No one number describes such a value, so it stays text, with gaps where training finds none.
  function withGaps(column: Column): Column {
    const numbers = numbersOf(column);
    return takeColumn(
      column,
      allRows(column.length).map((row) => (Number.isNaN(numbers[row]) ? -1 : row)),
    );
  }
  return { read: withGaps, as: `${parts ? 'the numbers in each value' : 'numbers and their units'}${apart}` };
}

/** A column to which training gives another type. Later batches are read as a model would read them. */
function typedReading(name: string, given: Column, typed: Column): Reading {
  const field = { name, type: typed.type, spelling: typed.attributes?.spelling };
  return {
    read: (column) => (column === given ? typed : conform(new Frame([[name, column]]), [field]).frame.column(name)),
    as: typed.type === 'double' ? 'numbers' : 'dates',
  };
}

function readingOf(name: string, given: Column, typed: Column, isTarget: boolean): Reading | undefined {
  if (isTarget) {
    const numbers = withoutStrays(given)?.column;
    return numbers?.type === 'double' ? typedReading(name, given, numbers) : undefined;
  }
  if (typed.type !== 'string') return typed === given ? undefined : typedReading(name, given, typed);
  return given.type === 'string' ? parsedReading(name, given) : undefined;
}

/** How training would read a table, judged from all of it or from its first batch. */
export function tableReading(first: Frame, target?: string): TableReading {
  const typed = typeColumns(first, { target, drop: [] }).frame;
  const readings = new Map(
    first.data.flatMap(([name, column]) => {
      const reading = readingOf(name, column, typed.column(name), name === target);
      return reading ? [[name, reading] as const] : [];
    }),
  );
  function read(frame: Frame): Frame {
    const columns = frame.data.map(([name, column]) => [name, readings.get(name)?.read(column) ?? column] as const);
    return new Frame(columns, frame.numRows);
  }
  const alerts = [...readings].map(([column, { as }]): Notice => {
    const message = `Training reads ${quote(column)} as ${as}, and so does this profile. Any other value is missing.`;
    return { code: 'read-as', column, message };
  });
  return { read, alerts };
}
