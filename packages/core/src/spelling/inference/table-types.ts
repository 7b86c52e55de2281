import { counted, quote } from '../../errors.js';
import { isNumericType, type DataType } from '../../frame/column.js';
import type { InputField } from '../../model/data.js';
import type { Notice } from '../../notices.js';
import { keyedOption, phrase, worded } from '../../phrase.js';
import { orderWords, settledDecimal, settledOrder, type Hints } from '../detect.js';
import type { Evidence } from '../evidence.js';
import type { DateOrder, DecimalMark, Spelling } from '../spelling.js';
import { asText, carryThrough, inferType, readAs, readAsTrained, type Verdict } from './column-type.js';
import { someNames } from './fold.js';

/** The reader's options that bear on types. `fields` is set when a model reads the table. */
export interface InferenceOptions {
  readonly fields?: readonly InputField[];
  readonly infer?: boolean;
  readonly cleanUp?: boolean;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
  readonly missing?: readonly string[];
}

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

function typeColumn(column: TextColumn, hints: Hints, options: InferenceOptions, { hasTypes }: TableContext): Verdict {
  const { name, type, field, evidence } = column;
  if (type) return readAs(type, evidence, hints);
  if (field)
    return readAsTrained(evidence, {
      ...hints,
      type: field.type,
      saved: field.spelling ?? {},
      whole: field.whole,
      extent: field.extent,
    });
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

/** The rules by which a column is read, where they are not the plain ones. */
function rulesOf({ evidence }: TextColumn, { type, spelling }: Verdict): string[] {
  const {
    decimal,
    thousands,
    unit,
    dateOrder,
    numbered,
    missing = [],
  } = type === 'string' ? { missing: spelling.missing } : spelling;
  const rules: string[] = [];
  if (decimal === ',') rules.push('a decimal comma');
  if (thousands) rules.push(`${quote(thousands)} between thousands`);
  if (unit) rules.push(unit === '%' ? 'percentages as fractions' : `the currency ${unit}`);
  if (dateOrder) rules.push(`dates ${orderWords[dateOrder]}`);
  if (numbered) rules.push('numbers as dates');
  for (const marker of missing) if (evidence.markers.has(marker)) rules.push(`${quote(marker)} as missing`);
  return rules;
}

/** One notice for each rule, however many columns it holds for. */
function spellingNotices(columns: readonly TextColumn[], verdicts: readonly Verdict[]): Notice[] {
  const byRule = new Map<string, TextColumn[]>();
  columns.forEach((column, at) => {
    for (const rule of rulesOf(column, verdicts[at])) {
      if (!byRule.get(rule)?.push(column)) byRule.set(rule, [column]);
    }
  });
  const markers = new Map(
    columns.flatMap(({ evidence }) =>
      [...evidence.markers.keys()].map((marker) => [`${quote(marker)} as missing`, marker]),
    ),
  );
  return [...byRule].map(([rule, ruled]) => {
    const names = ruled.map(({ name }) => name);
    const marker = markers.get(rule);
    const gaps = ruled.reduce((sum, { evidence }) => sum + (evidence.markers.get(marker ?? '') ?? 0), 0);
    const times = gaps > 0 ? ` (${counted(gaps, 'time')})` : '';
    const message = `${someNames(names)} ${names.length > 1 ? 'are' : 'is'} read with ${rule}${times}.`;
    return names.length > 1 ? { code: 'spelling', message } : { code: 'spelling', column: names[0], message };
  });
}

/** Decides how each column is read, once all of its values have been seen. */
export function inferColumns(
  columns: readonly TextColumn[],
  options: InferenceOptions = {},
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
  const notices = [...spellingNotices(columns, verdicts), ...verdicts.flatMap(({ warnings = [] }) => warnings)];
  return { verdicts, notices };
}
