// The target's column in memory: which rows have a value, and each row's label.
import { Frame, isValid, type Column, type StringColumn, type Task } from '@autopipe/core';
import {
  groupRows,
  isQuantity,
  memoize,
  nullCount,
  parseColumn,
  rowsWhere,
  sharedDoubles,
  takeColumn,
  takeDoubles,
  textAt,
  withoutStrays,
} from '@autopipe/core/internal';
import { quickProfile } from '@autopipe/profile/internal';
import { countIds } from '@autopipe/tuning/internal';
import type { Target, TargetClass, TargetSummary } from '../backend.js';
import { checkTargetType } from '../target.js';
import type { WeightedRows } from '../weights.js';

/** Text that no reader has looked at is taken for numbers if it has more values than this, and this share at most are words. */
const MOSTLY_NUMBERS = { fewValues: 20, strayShare: 0.1 };

export interface TargetColumn {
  readonly summary: TargetSummary;
  /** The rows that have a target, unless all do. `column` and the labels are of those rows only. */
  readonly rows?: Int32Array;
  readonly column: Column;
}

function mostlyNumbers(column: StringColumn): ReturnType<typeof withoutStrays> {
  if (column.dictionary.length <= MOSTLY_NUMBERS.fewValues) return undefined;
  const parsed = parseColumn(column, 'double', {});
  const isMostly = parsed.count <= MOSTLY_NUMBERS.strayShare * (column.length - nullCount(column));
  return isMostly ? { row: 0, text: '', ...parsed } : undefined;
}

/** A text column that is numbers but for a few words, as numbers. */
function asNumbers(column: Column, task: Task | undefined): { column: Column; strays?: TargetSummary['strays'] } {
  if (column.type !== 'string' || task === 'multiclass') return { column };
  const typed = withoutStrays(column) ?? mostlyNumbers(column);
  if (!typed || typed.column.type === 'date' || typed.column.type === 'timestamp') return { column };
  return { column: typed.column, strays: typed.count > 0 ? typed : undefined };
}

function areAllFinite(values: Float64Array): boolean {
  for (let row = 0; row < values.length; row++) if (!Number.isFinite(values[row])) return false;
  return true;
}

function rowsWithValue(column: Column): Int32Array | undefined {
  if (column.type === 'double') {
    const { values } = column;
    return areAllFinite(values) ? undefined : rowsWhere(values.length, (row) => Number.isFinite(values[row]));
  }
  return nullCount(column) === 0 ? undefined : rowsWhere(column.length, (row) => isValid(column.validity, row));
}

/** The column's values in the order in which they first occur, and each row's place among them. */
const indexValues = memoize((column: Column): { classes: TargetClass[]; places: Int32Array } => {
  const { ids: places, firstRows } = groupRows([column], column.length);
  const counts = countIds(places);
  const classes = Array.from(firstRows, (row, place) => ({ name: textAt(column, row) ?? '', count: counts[place] }));
  return { classes, places };
});

export function readTargetColumn(table: WeightedRows, name: string, task: Task | undefined): TargetColumn {
  const { frame, sourceRows, weightless } = table;
  const { column: whole, strays } = asNumbers(frame.column(name), task);
  if (frame.numRows > 0) checkTargetType(name, whole.type);
  const rows = rowsWithValue(whole);
  const column = rows ? takeColumn(whole, rows) : whole;
  const [facts] = quickProfile(new Frame([[name, column]])).columns;
  const summary: TargetSummary = {
    type: column.type,
    totalRows: frame.numRows + weightless,
    weightless,
    rows: column.length,
    distinct: facts.nbDistinctValues,
    wholeNumbers: facts.wholeNumbers,
    hasInfinities:
      rows !== undefined && whole.type === 'double' && whole.values.some((value) => Math.abs(value) === Infinity),
    numbers: isQuantity(column) ? sharedDoubles(column) : undefined,
    strays: strays && { ...strays, row: sourceRows ? sourceRows[strays.row - 1] + 1 : strays.row },
    classes: () => indexValues(column).classes,
  };
  return { summary, rows, column };
}

/** Each row's number, or the index of its class. */
export function labelsOf(column: Column, { task, classes }: Pick<Target, 'task' | 'classes'>): Float64Array {
  if (task === 'regression' && isQuantity(column)) return sharedDoubles(column);
  const found = indexValues(column);
  const indices = Float64Array.from(found.classes, ({ name }) => classes.findIndex((one) => one.name === name));
  return takeDoubles(indices, found.places);
}
