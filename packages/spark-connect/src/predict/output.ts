// Where predictions go on the cluster.
import { AutopipeError } from '@autopipe/core';
import { counted } from '@autopipe/core/internal';
import { filesView, literalPath, withoutEndSlash } from '../table/files.js';
import { tableName } from '../table/locate.js';
import { rowsOf } from '../table/schema.js';
import { saveModes, type Options, type Write } from '../transport/messages.js';
import type { Session } from '../transport/session.js';

export type Destination = Omit<Write, 'input'>;

const csv = { header: 'true', escape: '"', ignoreLeadingWhiteSpace: 'false', ignoreTrailingWhiteSpace: 'false' };
const times = { timestampFormat: "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX" };

const formats = new Map<string, readonly [format: string, options: Options]>([
  ['parquet', ['parquet', {}]],
  ['delta', ['delta', { overwriteSchema: 'true' }]],
  ['csv', ['csv', { ...csv, ...times }]],
  ['tsv', ['csv', { ...csv, ...times, sep: '\t' }]],
  ['jsonl', ['json', { ignoreNullFields: 'false', ...times }]],
  ['ndjson', ['json', { ignoreNullFields: 'false', ...times }]],
]);

export function destinationOf(out: string): Destination {
  const name = tableName(out);
  if (name !== undefined) return { table: { name, method: 1 }, mode: saveModes.create };
  const path = withoutEndSlash(out);
  const [format, options] = formats.get(/\.(\w+)$/.exec(path.toLowerCase())?.[1] ?? '') ?? [];
  if (format) return { path, format, options, mode: saveModes.overwrite };
  const message = `Spark writes a table:NAME, or a folder whose name ends in .parquet, .delta, .csv, .tsv or .jsonl, which ${out} does not.`;
  throw new AutopipeError('bad-param', message, { param: 'out' });
}

/** Spark replaces a folder by deleting it, so only one that holds nothing but an earlier job's output is replaced. */
export async function checkReplaceable(session: Session, { path, format }: Destination, source: string): Promise<void> {
  if (path === undefined) return;
  const folder = literalPath(path);
  const [files, log] = await Promise.all([
    filesView(session, folder),
    filesView(session, `${folder}/_delta_log/*.json`),
  ]);
  if (!files) return;
  const refuse = (why: string): AutopipeError =>
    new AutopipeError('exists', `${path} ${why}, so it is not replaced. Choose another place.`, { file: path });
  const present = (await session.query<[string]>(`SELECT path FROM ${files}`)).map(([file]) =>
    decodeURIComponent(file),
  );
  if (present.length === 0 && !log) return;
  const { inputFiles } = await session.call('AnalyzePlan', { inputFiles: { plan: { root: rowsOf(source) } } });
  // One file is spelt file:/a in a listing and file:///a in a plan.
  const key = (file: string): string => file.replace(/^(\w+:)\/+/, '$1');
  const read = new Set(inputFiles?.texts?.map((file) => key(decodeURIComponent(file))));
  if (present.some((file) => read.has(key(file)))) throw refuse('holds the data that is being scored');
  // Delta keeps the version that it replaces.
  if (log && format === 'delta') return;
  if (log) throw refuse('is a Delta table');
  const own = path.slice(path.lastIndexOf('/') + 1);
  const others = present.filter(
    (file) => !/^part-\d+-[^/]+$/.test(file.slice(file.lastIndexOf(`/${own}/`) + own.length + 2)),
  );
  if (others.length > 0) throw refuse(`holds ${counted(others.length, 'file')} that Spark did not write as a part`);
}
