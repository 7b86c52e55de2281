import { AutopipeError, Frame, type Column } from '@autopipe/core';
import {
  dataTypes,
  Evidence,
  matchFields,
  matchName,
  missingColumn,
  quote,
  suggest,
  unparsedNotice,
  type TextColumn,
  type Verdict,
} from '@autopipe/core/internal';
import type { Draft } from './draft.js';
import type { TextOptions } from './options.js';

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

/** Whether the caller or a model gives a column a type other than text. */
export const isTyped = ({ type, field }: Pick<TextColumn, 'type' | 'field'>): boolean =>
  (type ?? field?.type ?? 'string') !== 'string';

/** Matches the options to a table's columns. */
export function textColumns(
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
    const markers = [...missing, ...(field?.spelling?.missing ?? [])];
    return { name, type, field, evidence: evidence?.[at] ?? new Evidence(markers, isTyped({ type, field })) };
  });
}

/** A column with its cells and the verdict on them. */
export interface TypedDraft {
  readonly name: string;
  readonly draft: Draft;
  readonly verdict: Verdict;
}

interface Finishing extends Pick<TextOptions, 'onNotice'> {
  /** How many rows came before the draft's. */
  readonly firstRow?: number;
  /** Undoes what a writer did to a text. */
  readonly restore?: (text: string) => string;
}

export function finishColumn(
  { name, draft, verdict }: TypedDraft,
  rows: number,
  { onNotice, firstRow, restore }: Finishing,
): Column {
  if (verdict.type === 'vector' || verdict.type === 'opaque') {
    const message = `${quote(name)} cannot be read from text as ${verdict.type}.`;
    throw new AutopipeError('bad-param', message, { column: name });
  }
  const parsed = draft.finish(rows, verdict, restore);
  if (parsed.count > 0) onNotice?.(unparsedNotice(name, parsed, firstRow));
  return parsed.column;
}

export function finishFrame(columns: readonly TypedDraft[], rows: number, finishing: Finishing): Frame {
  const data = columns.map((column) => [column.name, finishColumn(column, rows, finishing)] as const);
  return new Frame(data, rows);
}
