import { AutopipeError, Frame, type DataType, type InputField, type Notice, type Spelling } from '@autopipe/core';
import { counted, dataTypes, Evidence, isNumericType, keyedOption, matchFields, matchName, missingColumn, orderWords, phrase, quote, settledDecimal, settledOrder, suggest, unparsedNotice, worded, type Hints } from '@autopipe/core/internal';
import type { Draft } from './draft.js';
import { asText, carryThrough, inferType, readAs, readAsTrained, type Verdict } from './infer.js';
import type { TextOptions } from './options.js';

/** A column on its way from text: what was asked for it, and what its values have shown so far. */
export interface TextColumn {
  readonly name: string;
  /** The type that the user gave, or the model's field. */
  readonly type?: DataType;
  readonly field?: InputField;
  readonly evidence: Evidence;
}

export interface TableContext extends Pick<Hints, 'separator' | 'inWorkbook'> {
  /** Whether the format tells text from numbers, as JSON does. Its text is then taken as it stands. */
  readonly hasTypes?: boolean;
}

export function checkTextOptions({ decimal, dateOrder, types = {}, schema = [] }: TextOptions): void {
  const check = (param: string, value: string | undefined, choices: readonly string[]): void => {
    if (value === undefined || choices.includes(value)) return;
    throw new AutopipeError('bad-param', `${quote(value)} will not do for ${param}. ${suggest(value, choices)}`, {
      param,
    });
  };
  check('decimal', decimal, ['.', ',']);
  check('dateOrder', dateOrder, ['dmy', 'mdy', 'ymd']);
  for (const type of [...Object.values(types), ...schema.map((field) => field.type)]) check('types', type, dataTypes);
}

/** Matches the options to a table's columns. */
export function planColumns(
  names: readonly string[],
  options: TextOptions,
  evidence?: readonly Evidence[],
): TextColumn[] {
  const { types = {}, fields = [], schema = [], missing = [] } = options;
  const typeOf = new Map(schema.map(({ name, type }) => [name, type]));
  for (const [name, type] of Object.entries(types)) {
    const match = matchName(name, names);
    if (match === undefined) throw missingColumn(name, names);
    typeOf.set(match, type);
  }
  const fieldOf = new Map(matchFields(fields, names).map((name, at) => [name, fields[at]]));
  return names.map((name, at) => {
    const type = typeOf.get(name);
    const field = fieldOf.get(name);
    const isTyped = (type ?? field?.type ?? 'string') !== 'string';
    const markers = [...missing, ...(field?.spelling?.missing ?? [])];
    return { name, type, field, evidence: evidence?.[at] ?? new Evidence(markers, isTyped) };
  });
}

/** The one value of a list that agrees with itself. */
function unanimous<T>(values: readonly (T | undefined)[]): T | undefined {
  const distinct = [...new Set(values)].filter((value) => value !== undefined);
  return distinct.length === 1 ? distinct[0] : undefined;
}

/** What the columns that leave no doubt show about the whole table. */
function shownSpelling(columns: readonly TextColumn[]): Hints['shown'] {
  const all = columns.map(({ evidence }) => evidence).filter((one) => !one.hasCode && !one.allLikeAddresses);
  const numeric = all.filter(({ values, marks }) => Math.max(marks['.'].count, marks[','].count) === values);
  const dated = all.filter(({ values, dates }) => dates.count === values);
  return {
    decimal: unanimous(numeric.map((one) => settledDecimal(one))),
    dateOrder: unanimous(dated.map(settledOrder)),
  };
}

function typeColumn(column: TextColumn, hints: Hints, options: TextOptions, { hasTypes }: TableContext): Verdict {
  const { name, type, field, evidence } = column;
  if (type) return readAs(type, evidence, hints);
  if (field)
    return readAsTrained(evidence, { ...hints, type: field.type, saved: field.spelling ?? {}, whole: field.whole });
  if (options.infer === false) return readAs('string', evidence, hints);
  const verdict = (options.fields ? carryThrough : inferType)(evidence, hints);
  if (!hasTypes || evidence.stored > 0 || !(isNumericType(verdict.type) || verdict.type === 'boolean')) return verdict;
  // Long ids are often quoted so that they stay exact, and are not quantities.
  if (verdict.type === 'int64' || verdict.type === 'boolean' || options.fields)
    return readAs('string', evidence, hints);
  const message = phrase`${quote(name)} holds numbers stored as text, and is read as text. To have numbers, pass ${keyedOption('types', name, verdict.type)}.`;
  return asText(verdict, [...(verdict.warnings ?? []), { code: 'stray-text', column: name, ...worded(message) }]);
}

/** Nobody means these as words. */
const neverWords = ['NULL', '\\N', '#N/A', '<NA>'];

/** The markers that mean "no value" in a column of text: those that the table also puts among its numbers and dates. */
function markersInText({ markers, words, values, hasInitials }: Evidence, inTable: ReadonlySet<string>): string[] {
  const amongCodes = hasInitials || (words.size > 0 && [...words.keys()].every((word) => /^[A-Z]{1,5}$/.test(word)));
  const isWord = (marker: string): boolean => /^(?:none|nil)$/i.test(marker) || (marker === 'NA' && amongCodes);
  // A column of nothing but markers is empty, unless they may be Namibia's code.
  const isUsed = (marker: string): boolean => inTable.has(marker) || (values === 0 && marker !== 'NA');
  return [...markers.keys()].filter((marker) => neverWords.includes(marker) || (isUsed(marker) && !isWord(marker)));
}

function describe({ name, evidence }: TextColumn, { type, spelling }: Verdict): Notice[] {
  const { decimal, thousands, unit, dateOrder, numbered, missing = [] } = spelling;
  const gaps = missing.flatMap((marker) => {
    const count = evidence.markers.get(marker);
    return count ? [`${quote(marker)} (${counted(count, 'time')})`] : [];
  });
  const forValues = [
    decimal === ',' && 'a decimal comma',
    thousands && `${quote(thousands)} between thousands`,
    unit && (unit === '%' ? 'percentages as fractions' : `the currency ${unit}`),
    dateOrder && `dates ${orderWords[dateOrder]}`,
    numbered && 'numbers as dates',
  ];
  const rules = [...(type === 'string' ? [] : forValues), gaps.length > 0 && `${gaps.join(' and ')} as missing`].filter(
    Boolean,
  );
  const message = `${quote(name)} is read with ${rules.join(', ')}.`;
  return rules.length > 0 ? [{ code: 'spelling', column: name, message }] : [];
}

/** Decides how each column is read, once all of its values have been seen. */
export function settleColumns(
  columns: readonly TextColumn[],
  options: TextOptions,
  context: TableContext = {},
): { verdicts: Verdict[]; notices: Notice[] } {
  const { cleanUp = true, missing: given, decimal, dateOrder } = options;
  const { separator, inWorkbook } = context;
  const shared = { given: { decimal, dateOrder }, shown: shownSpelling(columns), separator, inWorkbook };
  const typed = columns.map((column) => typeColumn(column, { ...shared, name: column.name }, options, context));
  const inTable = new Set(
    columns.flatMap(({ evidence }, at) => (typed[at].type === 'string' ? [] : [...evidence.markers.keys()])),
  );
  const verdicts = columns.map(({ evidence, field }, at): Verdict => {
    const verdict = typed[at];
    const isText = verdict.type === 'string';
    const guesses = cleanUp && !given && !options.fields && !context.hasTypes && options.infer !== false;
    const found = isText ? (guesses ? markersInText(evidence, inTable) : []) : evidence.markers.keys();
    const missing = [...new Set([...(given ?? []), ...found])];
    // A model's own text is trimmed only if it was in training.
    const trim = isText && cleanUp && !context.hasTypes && (field?.type !== 'string' || field.spelling?.trim);
    const spelling: Spelling = { ...verdict.spelling, ...(missing.length > 0 && { missing }), ...(trim && { trim }) };
    return { ...verdict, spelling, keepsEmpty: !cleanUp && !context.hasTypes && !field };
  });
  const notices = columns.flatMap((column, at) => [
    ...describe(column, verdicts[at]),
    ...(verdicts[at].warnings ?? []),
  ]);
  return { verdicts, notices };
}

/** A column with its cells and the verdict on them. */
export interface Settled {
  readonly name: string;
  readonly draft: Draft;
  readonly verdict: Verdict;
}

/** The frame of some drafts. `firstRow` rows came before them. */
export function finishFrame(
  columns: readonly Settled[],
  rows: number,
  {
    onNotice,
    firstRow,
    restore,
  }: Pick<TextOptions, 'onNotice'> & { firstRow?: number; restore?: (text: string) => string },
): Frame {
  const data = columns.map(({ name, draft, verdict }) => {
    if (verdict.type === 'vector' || verdict.type === 'opaque') {
      throw new AutopipeError('bad-param', `${quote(name)} cannot be read from text as ${verdict.type}.`, {
        column: name,
      });
    }
    const parsed = draft.finish(rows, verdict, restore);
    if (parsed.count > 0) onNotice?.(unparsedNotice(name, parsed, firstRow));
    return [name, parsed.column] as const;
  });
  return new Frame(data, rows);
}
