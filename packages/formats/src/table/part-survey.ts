import { AutopipeError, type Column, type Notice, type Spelling } from '@autopipe/core';
import { nullCount, option, phrase, quote, takeColumn } from '@autopipe/core/internal';
import type { DataFile } from './locate.js';
import type { ReadOptions } from './options.js';
import type { TextReader } from './text-source.js';

/** What one file makes of a column. */
export interface Reading {
  readonly file: string;
  /** Its type and spelling, with no rows. */
  readonly column: Column;
  hasValues: boolean;
  /** Whether it holds a whole number that a double would round. */
  hasLongIds: boolean;
}

export interface PartSurvey {
  readonly file: DataFile;
  /** What to read the file with. */
  readonly options: ReadOptions;
  readonly readings: ReadonlyMap<string, Reading>;
  readonly notices: readonly Notice[];
}

async function survey(file: DataFile, { scan }: TextReader, options: ReadOptions): Promise<PartSurvey> {
  const readings = new Map<string, Reading>();
  const notices: Notice[] = [];
  const quiet = { ...options, types: undefined, onNotice: (notice: Notice) => void notices.push(notice) };
  for await (const batch of scan(await file.bytes(), quiet)) {
    for (const [name, column] of batch.data) {
      const reading = readings.get(name) ?? {
        file: file.name,
        column: takeColumn(column, []),
        hasValues: false,
        hasLongIds: false,
      };
      reading.hasValues ||= nullCount(column) < column.length;
      reading.hasLongIds ||=
        column.type === 'int64' && column.values.some((value) => !Number.isSafeInteger(Number(value)));
      readings.set(name, reading);
    }
    const isKnown = ({ column, hasValues, hasLongIds }: Reading): boolean =>
      column.type === 'int64' ? hasLongIds : hasValues;
    if ([...readings.values()].every(isKnown)) break;
  }
  return { file, options, readings, notices };
}

const rules = [
  {
    param: 'dateOrder',
    doubt: 'ambiguous-date',
    choiceOf: ({ dateOrder }: Spelling) => (dateOrder === 'ymd' ? undefined : dateOrder),
  },
  {
    param: 'decimal',
    doubt: 'ambiguous-number',
    choiceOf: ({ decimal, thousands }: Spelling) => (thousands === ',' ? '.' : thousands === '.' ? ',' : decimal),
  },
] as const;

/** What the other parts settle about the columns that one part had to guess at. */
function borrowedRules(part: PartSurvey, parts: readonly PartSurvey[]): ReadOptions {
  const borrowed: Record<string, string> = {};
  for (const { param, doubt, choiceOf } of rules) {
    const isSure = ({ notices }: PartSurvey, name: string): boolean =>
      !notices.some(({ code, column }) => code === doubt && column === name);
    const choiceIn = ({ readings }: PartSurvey, name: string): string | undefined => {
      const column = readings.get(name)?.column;
      return column?.type === 'string' ? undefined : choiceOf(column?.attributes?.spelling ?? {});
    };
    for (const name of part.readings.keys()) {
      const own = choiceIn(part, name);
      if (isSure(part, name) && own === undefined) continue;
      const witness = parts.find((other) => isSure(other, name) && choiceIn(other, name) !== undefined);
      const choice = witness && choiceIn(witness, name);
      if (!witness || !choice) continue;
      if (isSure(part, name) ? own !== choice : (borrowed[param] ??= choice) !== choice) {
        const message = phrase`${quote(name)} is not written alike in ${witness.file.name} and ${part.file.name}. Read them apart, or settle it with ${option(param)}.`;
        throw new AutopipeError('bad-value', message, { column: name, param });
      }
    }
  }
  return borrowed;
}

/** Looks at each part of a table. A date order or decimal mark that one part settles holds for all. */
export async function surveyParts(
  files: readonly DataFile[],
  reader: TextReader,
  options: ReadOptions,
): Promise<PartSurvey[]> {
  const alone: PartSurvey[] = [];
  for (const file of files) alone.push(await survey(file, reader, options));
  const together = [];
  for (const part of alone) {
    const borrowed = borrowedRules(part, alone);
    together.push(
      Object.keys(borrowed).length === 0 ? part : await survey(part.file, reader, { ...part.options, ...borrowed }),
    );
  }
  return together;
}
