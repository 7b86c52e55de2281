// Opens the user's data on the cluster.
import { AutopipeError, type Field, type InputField } from '@autopipe/core';
import { counted, missingColumn, quote } from '@autopipe/core/internal';
import type { ReadOptions } from '@autopipe/formats';
import { sqlString } from '@autopipe/spark-model/internal';
import type { ClusterOptions, Session } from '../transport/session.js';
import { locateTable, type Located } from './locate.js';
import { aliasOf, columnSql } from './names.js';
import { rowsOf, schemaOf, sqlTypes, withArrays, type Table } from './schema.js';
import { mayBeMarkerSql, trimmedSql, typeTexts, type TypedColumn } from './text-types.js';

export interface ClusterReadOptions extends ClusterOptions {
  /** Overrides for what would be guessed. Those that Spark's readers lack are refused. */
  readonly read?: ReadOptions;
}

export const refusal = (param: string, why: string): AutopipeError =>
  new AutopipeError('bad-param', `Spark cannot honour ${param}: ${why}`, { param });

const lacking = {
  skipRows: 'its table starts at the top of each file.',
  skipFooter: 'its table runs to the end of each file.',
  sheet: 'it does not read xlsx.',
  schema: 'give types for the columns instead.',
  fields: 'give types for the columns instead.',
  threads: 'the cluster decides how many tasks run at once.',
} as const;

/** Refuses, before there is a connection, what the cluster could not do as it was asked. */
export function checkReading(data: string, read: ReadOptions = {}): void {
  if (data === '-' || data === '') {
    throw new AutopipeError('bad-param', 'With an engine, the data is a path or a table:NAME that the cluster reads.', {
      param: 'engine',
    });
  }
  for (const [name, why] of Object.entries(lacking)) {
    if (read[name as keyof typeof lacking] !== undefined) throw refusal(name, why);
  }
  if (Number(read.header) > 1) throw refusal('header', 'its header has one row.');
  if (read.format === 'xlsx' || read.format === 'arrow') throw refusal('format', `it does not read ${read.format}.`);
  if (read.version !== undefined && read.asOf !== undefined) {
    throw refusal('asOf', 'give a version or a time, not both.');
  }
  const odd = Object.values(read.types ?? {}).find((type) => !sqlTypes[type]);
  if (odd) throw refusal('types', `no column can be read as ${odd}.`);
}

const csvOptions = ['separator', 'quote', 'escape', 'header'] as const;

/** The data with its own names and types. CSV is all text. */
export async function openSource(
  session: Session,
  data: string,
  read: ReadOptions,
): Promise<Located & { view: string; fields: Field[] }> {
  session.step('Opening the data');
  const located = await locateTable(session, data, read);
  const stray = located.format === 'csv' ? undefined : csvOptions.find((name) => read[name] !== undefined);
  if (stray) throw refusal(stray, `it is for CSV, which ${data} is not.`);
  const view = await session.view(located.relation);
  const fields = (await schemaOf(session, rowsOf(view))).map(({ name, type }) => ({ name, type }));
  const names = fields.map(({ name }) => name);
  if (names.length === 0) throw new AutopipeError('no-rows', `${data} has no columns.`, { file: data });
  for (const name of Object.keys(read.types ?? {})) if (!names.includes(name)) throw missingColumn(name, names);
  return { ...located, view, fields };
}

async function withSizes(session: Session, view: string, fields: readonly InputField[]): Promise<InputField[]> {
  const sized = async (field: InputField): Promise<InputField> => {
    const present = await session.view(
      `SELECT ${columnSql(field.name)} AS v FROM ${view} WHERE ${columnSql(field.name)} IS NOT NULL LIMIT 1`,
    );
    const arrays = await session.view(withArrays(rowsOf(present), [['slots', 'v']]));
    return { ...field, size: (await session.query<[number]>(`SELECT size(slots) FROM ${arrays}`)).at(0)?.[0] ?? 0 };
  };
  return Promise.all(fields.map((field) => (field.type === 'vector' ? sized(field) : Promise.resolve(field))));
}

async function warnOfUnparsed(session: Session, view: string, columns: readonly TypedColumn[]): Promise<void> {
  if (columns.length === 0) return;
  const counts = columns.map(({ field: { name, spelling }, sql }) => {
    const text = trimmedSql(`string(${columnSql(name)})`);
    const isGiven = (spelling?.missing ?? []).map((marker) => ` AND ${text} != ${sqlString(marker)}`).join('');
    return `count_if(${sql} IS NULL AND NOT ${mayBeMarkerSql(text)}${isGiven})`;
  });
  const [found] = await session.query<number[]>(`SELECT ${counts.join(', ')} FROM ${view}`);
  columns.forEach(({ field: { name: column, type } }, at) => {
    const message = `${quote(column)} has ${counted(found[at], 'value')} that could not be read as ${type}, taken as missing.`;
    if (found[at] > 0) session.warn({ code: 'unparsed', column, count: found[at], message });
  });
}

/** The data in Autopipe's types, with the rules by which its text was read. */
export async function openTable(
  session: Session,
  data: string,
  read: ReadOptions = {},
): Promise<Table & Pick<Located, 'version'>> {
  const { view: source, fields, format, version } = await openSource(session, data, read);
  const view = await session.view({
    rename: { input: rowsOf(source), names: fields.map(({ name }) => aliasOf(name)) },
  });
  const types = new Map(Object.entries(read.types ?? {}));
  const isText = format === 'csv' || format === 'json';
  const texts = fields
    .filter(({ name, type }) => type === 'string' && (isText || types.has(name) || read.missing))
    .map(({ name }) => name);
  const typed = await typeTexts(
    session,
    view,
    texts,
    isText ? read : { ...read, cleanUp: false, infer: false },
    (type) => format === 'csv' || type === 'date' || type === 'timestamp',
  );
  const columns = fields.map(({ name, type: own }): TypedColumn => {
    const type = types.get(name) ?? own;
    const sql = sqlTypes[type] ? `try_cast(${columnSql(name)} AS ${sqlTypes[type]})` : columnSql(name);
    return typed[texts.indexOf(name)] ?? { field: { name, type }, sql };
  });
  await warnOfUnparsed(
    session,
    view,
    columns.filter(({ field }) => types.has(field.name) && field.type !== 'string'),
  );
  const table = await session.view(
    `SELECT ${columns.map(({ field, sql }) => `${sql} AS ${columnSql(field.name)}`).join(', ')} FROM ${view}`,
  );
  return {
    view: table,
    fields: await withSizes(
      session,
      table,
      columns.map(({ field }) => field),
    ),
    version,
  };
}
