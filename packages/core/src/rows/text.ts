// Drivers give numbers, dates and booleans as strings: `pg` does for `numeric` and `bigint`, and SQLite for dates.
import type { Column, StringColumn } from '../frame/column.js';
import type { FrameData } from '../frame/frame.js';
import type { Notice } from '../notices.js';
import { unparsedNotice } from '../spelling/conform.js';
import { evidenceOf, parseColumn, tidyColumn } from '../spelling/from-text.js';
import { foldNotices, inferColumns, type Verdict } from '../spelling/inference/index.js';
import { withSpelling } from './columns.js';

function readAs({ type, spelling }: Verdict, name: string, text: StringColumn, notices: Notice[]): Column {
  if (type === 'string') return withSpelling(tidyColumn(text, spelling), spelling);
  const parsed = parseColumn(text, type, spelling);
  if (parsed.count > 0) notices.push(unparsedNotice(name, parsed));
  return withSpelling({ ...parsed.column, attributes: text.attributes }, { ...spelling, quoted: true });
}

/** The columns, with each one of text given the type that the CSV reader would give it. */
export function typeTextColumns(columns: FrameData, onNotice?: (notice: Notice) => void): FrameData {
  const texts = columns.filter((entry): entry is [string, StringColumn] => entry[1].type === 'string');
  const { verdicts, notices } = inferColumns(
    texts.map(([name, column]) => ({ name, evidence: evidenceOf(column, [], { thorough: false }) })),
  );
  const typed = new Map(texts.map(([name, column], at) => [name, readAs(verdicts[at], name, column, notices)]));
  for (const notice of foldNotices(notices)) onNotice?.(notice);
  return columns.map(([name, column]) => [name, typed.get(name) ?? column]);
}
