import type { DataType, ReadTableOptions } from '@autopipe/sdk';
import { dataTypes, messageOf, outputFormat, suggest } from '@autopipe/sdk/internal';
import { InvalidArgumentError, Option, type Command } from './commander.js';
import { interruption } from './exit.js';
import { showNotice } from './terminal.js';

export const DATA =
  'a file, a folder of part files, a Delta or Iceberg table, a SQLite file, an s3://, https:// or postgres:// address, or - for standard input';
export const MODEL =
  "a model file (ours, LightGBM's or XGBoost's), a Spark or MLflow model folder, or an s3://, runs:/ or models:/ URI";

export const examples = (...lines: string[]): string => `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;

/** Adds the options under a heading of their own in the help. */
export function addOptions(command: Command, group: string, options: readonly Option[]): void {
  for (const option of options) command.addOption(option.helpGroup(group));
}

export function number(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text))) throw new InvalidArgumentError('It must be a number.');
  return Number(text);
}

/** Parses a whole number of at least `least`. */
export const integer =
  (least: number) =>
  (text: string): number => {
    if (!Number.isSafeInteger(number(text)) || Number(text) < least) {
      throw new InvalidArgumentError(
        least === -Infinity ? 'It must be a whole number.' : `It must be a whole number from ${least}.`,
      );
    }
    return Number(text);
  };

export const repeated = (text: string, earlier: readonly string[] = []): string[] => [...earlier, text];

/** A path to write a table to. Its extension is checked before any work is done. */
export function tablePath(path: string): string {
  try {
    outputFormat(path);
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
  return path;
}

const typeAliases = new Map<string, DataType>([
  ['text', 'string'],
  ['int', 'int32'],
  ['integer', 'int32'],
  ['long', 'int64'],
  ['number', 'double'],
  ['numeric', 'double'],
  ['float', 'double'],
  ['bool', 'boolean'],
  ['datetime', 'timestamp'],
  ['category', 'string'],
]);

function columnType(text: string, earlier: Readonly<Record<string, DataType>> = {}): Record<string, DataType> {
  const at = text.lastIndexOf('=');
  if (at < 1) throw new InvalidArgumentError('Write it as COL=TYPE.');
  const name = text.slice(at + 1).toLowerCase();
  const type = typeAliases.get(name) ?? dataTypes.find((known) => known === name);
  if (!type) throw new InvalidArgumentError(`There is no such type. ${suggest(name, dataTypes)}`);
  return { ...earlier, [text.slice(0, at)]: type };
}

const formats = ['csv', 'json', 'jsonl', 'xlsx', 'parquet', 'arrow', 'delta', 'iceberg'];

/** Adds an override for everything that the reader guesses. */
export function withReaderFlags(command: Command): Command {
  const options = [
    new Option(
      '--type <COL=TYPE>',
      "a column's type: string, int32, int64, double, boolean, date or timestamp (repeats)",
    ).argParser(columnType),
    new Option('--format <name>', "the data's format").choices(formats),
    new Option('--separator <char>', 'the CSV separator, such as ; or tab'),
    new Option('--quote <char>', 'the CSV quote, or none'),
    new Option('--escape <char>', 'what escapes a quote inside quotes').choices(['"', '\\']),
    new Option('--encoding <name>', 'the text encoding, such as windows-1252'),
    new Option('--header', 'the first row holds the names'),
    new Option('--no-header', 'there are no names; columns are _c0, _c1…'),
    new Option('--header-rows <n>', 'how many rows to join into the names').argParser(integer(0)),
    new Option('--skip-rows <n>', 'rows above the header').argParser(integer(0)),
    new Option('--skip-footer <n>', 'rows below the data').argParser(integer(0)),
    new Option('--decimal <mark>', 'the decimal mark').choices(['.', ',']),
    new Option('--date-order <order>', 'how to read 01/02/03').choices(['dmy', 'mdy', 'ymd']),
    new Option('--missing <text>', 'a text that means "no value" in every column (repeats)').argParser(repeated),
    new Option('--no-infer', 'read every column as text'),
    new Option('--no-clean-up', 'keep padding, markers, titles, footers and blank rows'),
    new Option('--table <name>', "a database's table or view"),
    new Option('--query <sql>', 'a SELECT to run on the database').conflicts('table'),
    new Option('--sheet <name>', 'the xlsx sheet, by name or by number from 1'),
    new Option('--table-version <version>', 'a Delta version, or an Iceberg snapshot, branch or tag'),
    new Option('--as-of <time>', 'a Delta or Iceberg table as it was then'),
    new Option('--threads <n>', 'threads to use (default: every core)').argParser(integer(1)),
  ];
  addOptions(command, 'Reading the data (detected unless given):', options);
  return command;
}

export interface ReaderFlags extends Omit<ReadTableOptions, 'types' | 'version' | 's3'> {
  readonly type?: ReadTableOptions['types'];
  readonly engine?: string;
  readonly headerRows?: number;
  readonly tableVersion?: string;
}

const sameName = [
  'format',
  'separator',
  'quote',
  'escape',
  'encoding',
  'skipRows',
  'skipFooter',
  'decimal',
  'dateOrder',
  'missing',
  'infer',
  'cleanUp',
  'sheet',
  'table',
  'query',
  'asOf',
  'threads',
] as const;

export const readOptions = (flags: ReaderFlags): ReadTableOptions => ({
  ...Object.fromEntries(sameName.map((name) => [name, flags[name]])),
  types: flags.type,
  header: flags.headerRows ?? flags.header,
  version: flags.tableVersion,
  signal: interruption(flags.engine !== undefined),
  onNotice: showNotice,
});
