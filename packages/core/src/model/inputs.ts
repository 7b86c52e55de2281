// How outside data becomes the columns that a model's stages read.
import { AutopipeError, counted, quote } from '../errors.js';
import type { Column, SparseVectorColumn } from '../frame/column.js';
import { isQuantity, toDoubles } from '../frame/doubles.js';
import { Frame } from '../frame/frame.js';
import { blankColumn } from '../frame/from-values.js';
import { allValid, nullCount, setValid } from '../frame/validity.js';
import { sparseVector } from '../frame/vectors.js';
import { incidentNotice, Tally, type Notice } from '../notices.js';
import { cellWriter, type CellWriter } from '../spelling/cell-writer.js';
import { conform } from '../spelling/conform.js';
import type { Spelling } from '../spelling/spelling.js';
import { smallValueNotices } from './bare-counts.js';
import type { InputField } from './data.js';
import { extentInWords, fencesOf, showQuantity, type Extent } from './extent.js';

/** A dense vector has an array for each slot, which for a wider one costs more than its values do. */
const MOST_DENSE_SLOTS = 10_000;

/** A column with the attributes that its field had in training, and no others. */
export const asTrained = (column: Column, { attributes }: InputField): Column =>
  column.attributes === attributes ? column : { ...column, attributes };

function blankInput({ type, size = 0 }: InputField, rows: number): Column {
  if (type !== 'vector' || size <= MOST_DENSE_SLOTS) return blankColumn(type, rows, size);
  return { ...sparseVector(rows, size, rows * size), validity: allValid(rows) };
}

/** A frame of zeros with these fields. With no rows, it shows what the stages write without any data. */
export const blankFrame = (fields: readonly InputField[], rows: number): Frame =>
  new Frame(
    fields.map((field) => [field.name, asTrained(blankInput(field, rows), field)]),
    rows,
  );

function sparseWriter({ size, offsets, indices, values, validity }: SparseVectorColumn): CellWriter {
  return (row, value) => {
    const items = Array.isArray(value) || value instanceof Float64Array ? (value as unknown[]) : [];
    let fits = items.length === size;
    let to = offsets[row];
    for (let slot = 0; fits && slot < size; slot++) {
      const item = items[slot];
      if (typeof item !== 'number') fits = false;
      else if (item !== 0) {
        indices[to] = slot;
        values[to++] = item;
      }
    }
    offsets[row + 1] = fits ? to : offsets[row];
    setValid(validity as Uint8Array, row, fits);
    return fits ? 'value' : value === null || value === undefined ? 'missing' : 'unparsed';
  };
}

/** Writes to a column of `blankFrame`. Its rows must be written in order. */
export const inputWriter = (column: Column, spelling?: Spelling, onRespelled?: () => void): CellWriter =>
  column.type === 'vector' && column.layout === 'sparse'
    ? sparseWriter(column)
    : cellWriter(column, spelling, onRespelled);

/** The first row from `start` on whose value is not between the fences, or the length. */
function nextOutside(values: Float64Array, start: number, min: number, max: number): number {
  let row = start;
  while (row < values.length && values[row] >= min && values[row] <= max) row++;
  return row;
}

/** How many values there are of some kind, and the row of the first. */
interface Found {
  count: number;
  row: number;
}

function findOutside(values: Float64Array, { min, max }: Extent): Record<'gaps' | 'infinite' | 'far', Found> {
  const gaps = { count: 0, row: 0 };
  const infinite = { count: 0, row: 0 };
  const far = { count: 0, row: 0 };
  for (let row = nextOutside(values, 0, min, max); row < values.length; row = nextOutside(values, row + 1, min, max)) {
    let found = gaps;
    if (!Number.isNaN(values[row])) found = Number.isFinite(values[row]) ? far : infinite;
    if (found.count++ === 0) found.row = row;
  }
  return { gaps, infinite, far };
}

/**
 * A column's gaps, and the notices for its infinities and for its values that are far outside those of training. Stages
 * take NaN for a gap, so it is counted as one.
 */
function inspect(
  column: Column,
  { name, type, extent, leastSize }: InputField,
  firstRow = 0,
): { gaps: number; notices: Notice[] } {
  if (!isQuantity(column) || (!extent && !leastSize && type !== 'double'))
    return { gaps: nullCount(column), notices: [] };
  const values = toDoubles(column);
  const { gaps, infinite, far } = findOutside(values, fencesOf(extent, type));
  const notices = leastSize ? smallValueNotices(values, name, leastSize, firstRow) : [];
  if (infinite.count > 0) {
    notices.push(
      incidentNotice('infinite', name, infinite.count, `The first is in row ${firstRow + infinite.row + 1}.`),
    );
  }
  if (extent && far.count > 0) {
    const first = `${showQuantity(values[far.row], type)} in row ${firstRow + far.row + 1}`;
    const detail = `Training had ${extentInWords(extent, type)}, and the first here is ${first}. Predictions for such rows may be far off.`;
    notices.push(incidentNotice('out-of-range', name, far.count, detail));
  }
  return { gaps: gaps.count, notices };
}

function checkWidth(column: Column, { name, size }: InputField): void {
  if (column.type !== 'vector' || size === undefined || column.size === size) return;
  const message = `${quote(name)} has ${counted(column.size, 'slot')}, but had ${size} in training.`;
  throw new AutopipeError('type-mismatch', message, { column: name });
}

/** The fields' columns as they were in training. `notices` counts their gaps, and the values that are amiss. */
export function readInputs(
  frame: Frame,
  fields: readonly InputField[],
  firstRow?: number,
): { frame: Frame; notices: () => Notice[] } {
  const conformed = conform(frame, fields, firstRow);
  const columns = fields.map((field) => {
    const column = conformed.frame.column(field.name);
    checkWidth(column, field);
    return [field.name, asTrained(column, field)] as const;
  });
  function notices(): Notice[] {
    const gaps = new Tally();
    const inspected = fields.map((field, at) => inspect(columns[at][1], field, firstRow));
    for (const [at, { name }] of fields.entries()) {
      const unparsed = conformed.notices.find((notice) => notice.code === 'unparsed' && notice.column === name);
      gaps.add('missing', name, inspected[at].gaps - (unparsed?.count ?? 0));
    }
    const farOut = inspected.flatMap((one) => one.notices);
    return [...conformed.notices, ...Tally.notices([gaps]), ...farOut];
  }
  return { frame: new Frame(columns, frame.numRows), notices };
}
