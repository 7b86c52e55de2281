import type { Column, DataType, StringColumn } from '../frame/column.js';
import { blankColumn, withoutIdleValidity } from '../frame/from-values.js';
import { allValid, isValid, setValid } from '../frame/validity.js';
import { Evidence, type Witness } from './evidence.js';
import { textValue } from './markers.js';
import { parseText } from './parse.js';
import type { Spelling } from './spelling.js';

/** A column read from text, with how many values did not fit and the first of them. */
export interface Parsed extends Partial<Witness> {
  readonly column: Column;
  readonly count: number;
}

/** What a text column's values show. Unless `thorough`, a column that is plainly text is only skimmed. */
export function evidenceOf(
  { values, validity, dictionary, length }: StringColumn,
  missing?: readonly string[],
  { thorough = true } = {},
): Evidence {
  const counts = new Int32Array(dictionary.length);
  const firstRows = new Int32Array(dictionary.length);
  for (let row = 0; row < length; row++) {
    if (isValid(validity, row) && counts[values[row]]++ === 0) firstRows[values[row]] = row + 1;
  }
  const evidence = new Evidence(missing, thorough);
  dictionary.forEach((text, code) => counts[code] > 0 && evidence.add(text, counts[code], firstRows[code]));
  return evidence;
}

/** Reads a text column as numbers, booleans, dates or timestamps. Each distinct text is parsed once. */
export function parseColumn(
  source: StringColumn,
  type: DataType,
  spelling: Spelling,
  onRespelled?: () => void,
): Parsed {
  const column = blankColumn(type, source.length) as Column & { values: Record<number, number | bigint> };
  const parsed = new Array<ReturnType<typeof parseText> | false>(source.dictionary.length).fill(false);
  let count = 0;
  let first: Witness | undefined;
  for (let row = 0; row < source.length; row++) {
    const code = source.values[row];
    let stored = isValid(source.validity, row) ? parsed[code] : null;
    if (stored === false) stored = parsed[code] = parseText(type, source.dictionary[code], spelling, onRespelled);
    if (stored !== null && stored !== undefined) column.values[row] = stored;
    else {
      setValid(column.validity as Uint8Array, row, false);
      if (type === 'double') column.values[row] = NaN;
      if (stored === undefined && count++ === 0) first = { text: source.dictionary[code], row: row + 1 };
    }
  }
  return { column: withoutIdleValidity<Column>(column), count, ...first };
}

/** A text column with its spelling's trimming and markers applied. It is the same column if they change nothing. */
export function tidyColumn(source: StringColumn, spelling: Spelling): StringColumn {
  if (!spelling.trim && !spelling.missing) return source;
  if (source.dictionary.every((text) => textValue(text, spelling) === text)) return source;
  const codes = new Map<string, number>();
  const recoded = Int32Array.from(source.dictionary, (given) => {
    const text = textValue(given, spelling);
    return text === null ? -1 : (codes.get(text) ?? codes.set(text, codes.size).size - 1);
  });
  const values = new Int32Array(source.length);
  const validity = allValid(source.length);
  for (let row = 0; row < source.length; row++) {
    const code = isValid(source.validity, row) ? recoded[source.values[row]] : -1;
    if (code < 0) setValid(validity, row, false);
    else values[row] = code;
  }
  return withoutIdleValidity({ ...source, values, validity, dictionary: [...codes.keys()] });
}

/** For text that a reader found to be mostly numbers or dates: those values, with the stray words as gaps. */
export function withoutStrays(column: Column): Required<Parsed> | undefined {
  const { mostly, trim: _trim, ...spelling } = column.attributes?.spelling ?? {};
  if (column.type !== 'string' || !mostly) return undefined;
  const parsed = parseColumn(column, mostly, spelling);
  const attributes = { spelling: parsed.count > 0 ? { ...spelling, mostly } : spelling };
  return { row: 0, text: '', ...parsed, column: { ...parsed.column, attributes } };
}

/** How R, pandas, databases and spreadsheets export a gap in text. */
const exportedGaps = ['NA', 'N/A', 'NaN', 'NULL', 'null', '\\N', '#N/A', '<NA>'];

/**
 * The spelling to save in a model. Text that has no padding and no blanks is trimmed at scoring, wherever it is from.
 * Text that was read with gaps may have them exported in another way, unless that way is one of its values.
 */
export function spellingToSave(column: Column): Spelling | undefined {
  const spelling = column.attributes?.spelling;
  if (column.type !== 'string') return spelling;
  const { dictionary, validity } = column;
  const trim = spelling?.trim ?? dictionary.every((text) => textValue(text, { trim: true }) === text);
  const others = spelling?.trim && validity ? exportedGaps.filter((marker) => !dictionary.includes(marker)) : [];
  const missing = [...new Set([...(spelling?.missing ?? []), ...others])];
  const omitted = spelling?.omitted;
  const saved = { ...(trim && { trim }), ...(missing.length > 0 && { missing }), ...(omitted && { omitted }) };
  return Object.keys(saved).length > 0 ? saved : undefined;
}
