// From a path or a table's name to the relation that reads it.
import { AutopipeError } from '@autopipe/core';
import { option, phrase } from '@autopipe/core/internal';
import type { ReadOptions } from '@autopipe/formats';
import { sqlString } from '@autopipe/spark-model/internal';
import { sourceRelation, type Options, type Relation } from '../transport/messages.js';
import type { Session } from '../transport/session.js';
import { csvRelation } from './csv.js';
import { filesView, withoutEndSlash } from './files.js';

export interface Located {
  readonly format: 'csv' | 'json' | 'parquet' | 'delta' | 'iceberg' | 'table';
  readonly relation: Relation;
  /** Which version of a Delta or Iceberg table is read. It stays the same for the whole job. */
  readonly version?: string;
}

type Travel = Pick<ReadOptions, 'version' | 'asOf'>;

/** The name in `table:NAME`. */
export const tableName = (uri: string): string | undefined => /^table:(.+)$/s.exec(uri)?.[1];

const formats: Readonly<Partial<Record<string, string>>> = {
  csv: 'csv',
  tsv: 'csv',
  txt: 'csv',
  psv: 'csv',
  json: 'json',
  jsonl: 'json',
  ndjson: 'json',
  parquet: 'parquet',
  parq: 'parquet',
  pq: 'parquet',
  xlsx: 'xlsx',
  arrow: 'arrow',
  feather: 'arrow',
};

const formatOf = (path: string): string | undefined =>
  formats[/\.(\w+?)(?:\.(?:gz|bz2|zst|lz4|snappy|deflate))?$/.exec(path.toLowerCase())?.[1] ?? ''];

function instant(asOf: Date | string): Date {
  const zoneless = typeof asOf === 'string' && /[T ][\d:.]+$/.test(asOf);
  const time = new Date(zoneless ? `${asOf.replace(' ', 'T')}Z` : asOf);
  if (Number.isNaN(time.getTime())) {
    throw new AutopipeError('bad-param', 'asOf must be a time in ISO 8601.', { param: 'asOf' });
  }
  return time;
}

function travelOptions({ version, asOf }: Travel): Options {
  if (version !== undefined) return { versionAsOf: String(version) };
  return asOf === undefined ? {} : { timestampAsOf: instant(asOf).toISOString() };
}

async function delta(session: Session, path: string, log: string | undefined, travel: Travel): Promise<Located> {
  let { version } = travel;
  if (log && version === undefined && travel.asOf === undefined) {
    const numbered = sqlString(String.raw`/(\d{20})\.json$`);
    const [[last]] = await session.query<[number | null]>(
      `SELECT max(try_cast(regexp_extract(path, ${numbered}) AS BIGINT)) FROM ${log}`,
    );
    version = last ?? undefined;
  }
  const relation = sourceRelation('delta', path, travelOptions({ ...travel, version }));
  return { format: 'delta', relation, version: version?.toString() };
}

/** Spark finds a table in a folder only by a hint file that most writers leave out, so the newest metadata is named. */
async function iceberg(session: Session, metadata: string, travel: Travel): Promise<Located> {
  const number = `try_cast(regexp_extract(path, ${sqlString(String.raw`/v?(\d+)[^/]*$`)}) AS BIGINT)`;
  const [[path]] = await session.query<[string]>(
    `SELECT path FROM ${metadata} ORDER BY ${number} DESC, modificationTime DESC LIMIT 1`,
  );
  const [[current]] = await session.query<[string | null]>(
    `SELECT get_json_object(string(content), '$.current-snapshot-id') FROM ${metadata} WHERE path = ${sqlString(path)}`,
  );
  const version = travel.asOf === undefined ? (travel.version?.toString() ?? current ?? undefined) : undefined;
  return {
    format: 'iceberg',
    relation: sourceRelation('iceberg', decodeURIComponent(path), travelOptions(travel)),
    version,
  };
}

const notFound = (file: string, what: string): AutopipeError =>
  new AutopipeError(
    'not-found',
    `The cluster finds no ${what} at ${file}. The path is read there, not on this machine; a table in its catalog is table:NAME.`,
    { file },
  );

async function jsonRelation(session: Session, path: string, options: Options): Promise<Relation> {
  const lines = await session.view(sourceRelation('text', path));
  const first = await session.query<[boolean]>(
    `SELECT ltrim(value) LIKE '[%' FROM ${lines} WHERE trim(value) != '' LIMIT 1`,
  );
  return sourceRelation('json', path, { mode: 'FAILFAST', multiLine: String(first.at(0)?.[0] ?? false), ...options });
}

export async function locateTable(session: Session, uri: string, read: ReadOptions): Promise<Located> {
  const name = tableName(uri);
  if (name !== undefined) {
    return { format: 'table', relation: { read: { table: { name, options: travelOptions(read) } } } };
  }
  // A catalog may have changed the case of its columns' names. Files have not, and may hold both `a` and `A`.
  await session.set({ 'spark.sql.caseSensitive': 'true' });
  const path = withoutEndSlash(uri);
  const isMetadata = path.endsWith('.metadata.json');
  const mayBe = (format: string): boolean => (read.format ?? format) === format;
  const [log, metadata] = await Promise.all([
    mayBe('delta') ? filesView(session, `${path}/_delta_log/*.json`) : undefined,
    mayBe('iceberg') ? filesView(session, isMetadata ? path : `${path}/metadata/*.metadata.json`) : undefined,
  ]);
  if (log ?? read.format === 'delta') return delta(session, path, log, read);
  if (metadata) return iceberg(session, metadata, read);
  if (read.format === 'iceberg') throw notFound(uri, 'Iceberg table');
  if (read.version !== undefined || read.asOf !== undefined) {
    throw new AutopipeError('bad-param', `${uri} is not a Delta or Iceberg table, so it has no versions.`, {
      param: 'version',
    });
  }

  const files = await filesView(session, path);
  const first = files && (await session.query<[string]>(`SELECT path FROM ${files} LIMIT 1`)).at(0)?.[0];
  if (!first) throw notFound(uri, 'data');
  const format = read.format === 'jsonl' ? 'json' : (read.format ?? formatOf(first) ?? formatOf(path));
  if (format === 'parquet') return { format, relation: sourceRelation(format, path) };
  if (format === 'csv') return { format, relation: await csvRelation(session, path, read) };
  if (format === 'json') {
    return { format, relation: await jsonRelation(session, path, read.encoding ? { encoding: read.encoding } : {}) };
  }
  const problem = format
    ? `Spark cannot read ${format} files. Convert ${uri} to Parquet first.`
    : phrase`The format of ${uri} does not show in its name. Give it with ${option('format')}.`;
  throw new AutopipeError('unsupported', problem, { file: uri });
}
