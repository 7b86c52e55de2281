import { AutopipeError, quote } from '../errors.js';
import { cellAt, textAt } from '../frame/cells.js';
import { isNumericType, type Column, type StringColumn } from '../frame/column.js';
import { doubleColumn, isQuantity, toDoubles } from '../frame/doubles.js';
import { Frame } from '../frame/frame.js';
import { blankColumn, withoutIdleValidity } from '../frame/from-values.js';
import type { InputField } from '../model/data.js';
import { matchName, suggest } from '../names.js';
import { incidentNotice, type Notice } from '../notices.js';
import { option, phrase, worded } from '../phrase.js';
import { nestedColumn } from '../rows/nested.js';
import { cellWriter } from './cell-writer.js';
import { cite, detectDates, detectNumbers, orderWords } from './detect.js';
import { storedCounts } from './durations.js';
import { evidenceOf, parseColumn, tidyColumn, type Parsed } from './from-text.js';
import { respellColumn } from './levels.js';
import { numericMarkers } from './markers.js';
import { parseBoolean } from './parse.js';
import type { Spelling } from './spelling.js';

/** The warning for values that do not fit their column's type. `firstRow` rows came before the column's first. */
export function unparsedNotice(column: string, { count, text, row }: Omit<Parsed, 'column'>, firstRow = 0): Notice {
  if (text === undefined || row === undefined) return incidentNotice('unparsed', column, count);
  return incidentNotice('unparsed', column, count, `The first is ${cite({ text, row: firstRow + row })}.`);
}

/** Takes each value for the one of `levels` that it can mean, such as `Yes` for `yes`, and adds a notice of them. */
export function respell(given: Column, name: string, levels: readonly string[], notices: Notice[]): Column {
  const { column, count, example } = respellColumn(given, levels);
  if (!example) return column;
  notices.push(incidentNotice('respelled', name, count, `${quote(example[0])} is taken as ${quote(example[1])}.`));
  return column;
}

/** Yes and no as 1 and 0. Only a model that recorded its training values knows that they were written otherwise. */
function withTruths(given: StringColumn, { name, extent }: InputField, notices: Notice[]): StringColumn {
  const isTruthWord = (text: string): boolean => !/\d/.test(text) && parseBoolean(text.trim()) !== undefined;
  if (!given.dictionary.some(isTruthWord)) return given;
  return respell(given, name, ['0', '1'], extent ? notices : []) as StringColumn;
}

function fromText(given: StringColumn, field: InputField, notices: Notice[]): Parsed {
  const { name, type, spelling: saved = {} } = field;
  const column = saved.truths ? withTruths(given, field, notices) : given;
  let spelling: Spelling = saved;
  // A reader has seen the whole file, of which this may be one batch, so its finding stands.
  if (column.attributes?.spelling?.mostly) spelling = { ...column.attributes.spelling, missing: saved.missing };
  else if (type !== 'boolean') {
    const detect = isNumericType(type) ? detectNumbers : detectDates;
    const detected = detect(evidenceOf(column, saved.missing), { name, type, saved });
    if (detected.warning) notices.push(detected.warning);
    spelling = { ...detected.spelling, missing: saved.missing };
  }
  let mixed = false as boolean;
  const parsed = parseColumn(
    column,
    type,
    { step: saved.step, period: saved.period, ...spelling },
    () => (mixed = true),
  );
  if (mixed) {
    const message = `${quote(name)} mixes spellings. Each value that can mean only one thing is read as that.`;
    notices.push({ code: 'mixed-spelling', column: name, message });
  }
  return parsed;
}

function fromCells(column: Column, field: InputField): Parsed {
  const conformed = blankColumn(field.type, column.length, field.size);
  const write = cellWriter(conformed, field.spelling);
  const asText = field.type === 'string' && isQuantity(column);
  let count = 0;
  let first = 0;
  for (let row = 0; row < column.length; row++) {
    if (write(row, asText ? textAt(column, row) : cellAt(column, row)) === 'unparsed' && count++ === 0) first = row;
  }
  const text = count > 0 ? (textAt(column, first) ?? '') : undefined;
  return { column: withoutIdleValidity(conformed), count, text, row: first + 1 };
}

/** Dates that were read without the model may have had their order guessed. */
function otherOrder(column: Column, { name, spelling }: InputField): Notice[] {
  const read = column.attributes?.spelling?.dateOrder;
  const trained = spelling?.dateOrder;
  if (!read || !trained || read === trained) return [];
  const message = phrase`${quote(name)} was read ${orderWords[read]}, and in training ${orderWords[trained]}. If that is wrong, pass ${option('dateOrder', trained)}.`;
  return [{ code: 'respelled', column: name, ...worded(message) }];
}

/**
 * Durations and periods for a model that was trained on bare numbers. Before models recorded their inputs' extent, the
 * reader gave a duration as its file's own counts, so that is what such a model gets.
 */
function inTrainedUnit(column: Column, { name, type, spelling, extent }: InputField, notices: Notice[]): Column {
  const step = column.attributes?.spelling?.step;
  if (!step || spelling?.step || !isNumericType(type)) return column;
  const isSeconds =
    column.type === 'string' || (column.type === 'double' && step.unit === 'second' && extent !== undefined);
  const message =
    `${quote(name)} holds durations or periods, but the model was trained on bare numbers. It gets ` +
    `${isSeconds ? 'seconds' : "the file's own counts"}, which is right only if training had that unit. Train it again to be sure.`;
  notices.push({ code: 'unknown-unit', column: name, message });
  return isSeconds ? column : storedCounts(column, step);
}

function conformColumn(given: Column, field: InputField, notices: Notice[], firstRow: number): Column {
  const column = inTrainedUnit(given, field, notices);
  const { type, spelling = {} } = field;
  if (column.type === 'string' && type === 'string') return tidyColumn(column, spelling);
  if (column.type === 'date' || column.type === 'timestamp') notices.push(...otherOrder(column, field));
  if (!isNumericType(column.type) || numericMarkers(spelling).length === 0) {
    if (column.type === type) return column;
    if (type === 'double' && isNumericType(column.type) && isQuantity(column)) {
      return doubleColumn(toDoubles(column), column.validity);
    }
  }
  const isText = column.type === 'string' && type !== 'vector' && type !== 'opaque';
  const parsed = isText ? fromText(column, field, notices) : fromCells(column, field);
  if (parsed.count > 0) notices.push(unparsedNotice(field.name, parsed, firstRow));
  return parsed.column;
}

const LISTED_COLUMNS = 8;

/** The error for data that lacks columns which a model needs. */
export function missingInputs(missing: readonly string[], spare: readonly string[]): AutopipeError {
  const hint = suggest(missing[0], spare);
  const more = missing.length > LISTED_COLUMNS ? ` and ${missing.length - LISTED_COLUMNS} more` : '';
  const list = missing.slice(0, LISTED_COLUMNS).map(quote).join(', ') + more;
  const message = `The model needs the column${missing.length > 1 ? 's' : ''} ${list}, which the data lacks.`;
  const advice = hint.startsWith('Did') ? hint : 'Add what is missing; an empty column will do.';
  return new AutopipeError('missing-column', `${message} ${advice}`, { column: missing[0] });
}

/** For each field, the one of `names` that holds it. A name that is another field's own is never borrowed. */
export function matchFields(fields: readonly InputField[], names: readonly string[]): (string | undefined)[] {
  const present = new Set(names);
  const claimed = new Set(fields.map((field) => field.name));
  const spare = names.filter((name) => !claimed.has(name));
  return fields.map(({ name }) => (present.has(name) ? name : matchName(name, spare)));
}

/** The columns that `fields` ask for, under those names and with those types. `firstRow` is for messages. */
export function conform(
  frame: Frame,
  fields: readonly InputField[],
  firstRow = 0,
): { frame: Frame; notices: Notice[] } {
  const matches = matchFields(fields, frame.names);
  const found = matches.map((name, at) => (name === undefined ? nestedColumn(frame, fields[at]) : frame.column(name)));
  const missing = fields.filter((_, at) => found[at] === undefined).map((field) => field.name);
  if (missing.length > 0) {
    const spare = frame.names.filter((name) => !matches.includes(name));
    throw missingInputs(missing, spare);
  }
  const notices: Notice[] = [];
  const columns = fields.map((field, at) => {
    const { name, levels } = field;
    const column = conformColumn(found[at] as Column, field, notices, firstRow);
    return [name, levels ? respell(column, name, levels, notices) : column] as const;
  });
  return { frame: new Frame(columns, frame.numRows), notices };
}
