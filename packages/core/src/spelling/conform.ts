import { AutopipeError, quote } from '../errors.js';
import { cellAt } from '../frame/cells.js';
import { isNumericType, type Column } from '../frame/column.js';
import { doubleColumn, isQuantity, toDoubles } from '../frame/doubles.js';
import { Frame } from '../frame/frame.js';
import { blankColumn, withoutIdleValidity } from '../frame/from-values.js';
import type { InputField } from '../model/data.js';
import { matchName, suggest } from '../names.js';
import { Tally, type Notice } from '../notices.js';
import { cellWriter } from './cell-writer.js';

function conformColumn(column: Column, field: InputField, tally: Tally): Column {
  if (column.type === field.type) return column;
  if (field.type === 'double' && isNumericType(column.type) && isQuantity(column)) {
    return doubleColumn(toDoubles(column), column.validity);
  }
  const conformed = blankColumn(field.type, column.length, field.size);
  const write = cellWriter(conformed, field.spelling);
  for (let row = 0; row < column.length; row++) {
    if (write(row, cellAt(column, row)) === 'unparsed') tally.add('unparsed', field.name);
  }
  return withoutIdleValidity(conformed);
}

/** The error for data that lacks columns which a model needs. */
export function missingInputs(missing: readonly string[], spare: readonly string[]): AutopipeError {
  const hint = suggest(missing[0], spare);
  const list =
    missing.slice(0, 8).map(quote).join(', ') + (missing.length > 8 ? ` and ${missing.length - 8} more` : '');
  const message = `The model needs the column${missing.length > 1 ? 's' : ''} ${list}, which the data lacks.`;
  const advice = hint.startsWith('Did') ? hint : 'Add what is missing; an empty column will do.';
  return new AutopipeError('missing-column', `${message} ${advice}`, { column: missing[0] });
}

/** For each field, the one of `names` that holds it. A name that is another field's own is never borrowed. */
export function matchFields(fields: readonly InputField[], names: readonly string[]): (string | undefined)[] {
  const [present, claimed] = [new Set(names), new Set(fields.map((field) => field.name))];
  const spare = names.filter((name) => !claimed.has(name));
  return fields.map(({ name }) => (present.has(name) ? name : matchName(name, spare)));
}

/** The columns that `fields` ask for, under those names and with those types. */
export function conform(frame: Frame, fields: readonly InputField[]): { frame: Frame; notices: Notice[] } {
  const matches = matchFields(fields, frame.names);
  const missing = fields.filter((_, at) => matches[at] === undefined).map((field) => field.name);
  if (missing.length > 0)
    throw missingInputs(
      missing,
      frame.names.filter((name) => !matches.includes(name)),
    );
  const tally = new Tally();
  const columns = fields.map(
    (field, at) => [field.name, conformColumn(frame.column(matches[at] as string), field, tally)] as const,
  );
  return { frame: new Frame(columns, frame.numRows), notices: Tally.notices([tally]) };
}
