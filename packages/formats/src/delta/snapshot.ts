import { AutopipeError } from '@autopipe/core';
import { unsupported } from '../bytes/limits.js';
import { fileFinder, outsideTable, type Moment, type Snapshot, type SnapshotFile } from '../lake/snapshot.js';
import type { SourceOptions } from '../source.js';
import type { FolderEntry, Lake } from '../table/locate.js';
import { unescapePath } from '../table/partitions.js';
import type { ShapedField } from '../typed/shape.js';
import { sparkFields } from '../typed/spark-schema.js';
import { fromText, memberOf } from '../typed/values.js';
import { deltaDeletes } from './deletes.js';
import { actionsIn, logOf, type Action, type Log } from './log.js';

/** Those that only add a column type are known too, since such a column is left out. */
const KNOWN_FEATURES =
  /^(columnMapping|deletionVectors|timestampNtz|v2Checkpoint|vacuumProtocolCheck|typeWidening|variantType|variantShredding|geospatial|collations)(-preview)?$/;

const noVersion = (message: string, file: string): Error => new AutopipeError('not-found', message, { file });

/** By the time that each commit states, which survives a copy, unlike its file's own time. */
async function versionAt(lake: Lake, { commits }: Log, time: number): Promise<number> {
  for (const [version, entry] of [...commits].sort(([a], [b]) => b - a)) {
    let stated: number | null | undefined;
    for await (const { commitInfo } of actionsIn(lake, entry))
      stated ??= commitInfo?.inCommitTimestamp ?? commitInfo?.timestamp;
    if (typeof stated !== 'number')
      throw unsupported(lake.name, 'commits without a timestamp', 'Give a version instead.');
    if (stated <= time) return version;
  }
  throw noVersion(`${lake.name} has no version as old as ${new Date(time).toISOString()}.`, lake.name);
}

async function chooseVersion(lake: Lake, log: Log, { version, time }: Moment): Promise<number> {
  if (time !== undefined) return versionAt(lake, log, time);
  const newest = [...log.commits.keys(), ...log.checkpoints.keys()].reduce((a, b) => Math.max(a, b), -1);
  if (newest < 0) throw new Error('its log has no commits');
  if (version === undefined) return newest;
  if (/^\d+$/.test(version) && Number(version) <= newest) return Number(version);
  throw noVersion(`${lake.name} has no version ${version}. Its newest is ${newest}.`, lake.name);
}

/** The last checkpoint up to a version, and the commits after it. */
function historyOf(lake: Lake, { commits, checkpoints }: Log, version: number): FolderEntry[] {
  const start = [...checkpoints.keys()].reduce((best, at) => (at <= version ? Math.max(best, at) : best), -1);
  const history = [...(checkpoints.get(start) ?? [])];
  for (let at = start + 1; at <= version; at++) {
    const commit = commits.get(at);
    if (!commit)
      throw noVersion(`Version ${version} of ${lake.name} cannot be rebuilt: its log lacks commit ${at}.`, lake.name);
    history.push(commit);
  }
  return history;
}

function checkProtocol({ minReaderVersion, readerFeatures }: NonNullable<Action['protocol']>, table: string): void {
  if (minReaderVersion > 3) throw unsupported(table, `Delta's reader version ${minReaderVersion}`);
  const unknown = readerFeatures?.find((feature) => !KNOWN_FEATURES.test(feature));
  if (unknown) throw unsupported(table, `the Delta feature ${unknown}`);
}

function relativePath({ root, name }: Lake, uri: string): string {
  const path = unescapePath(uri);
  if (!/^([a-z][a-z0-9+.-]*:)?\//i.test(uri)) return path;
  const bare = (text: string): string => text.replace(/^(file|s3a?):/, '').replace(/^\/+/, '/');
  const prefix = `${bare(root.path).replace(/\/+$/, '')}/`;
  if (!bare(path).startsWith(prefix)) throw outsideTable(name, path);
  return bare(path).slice(prefix.length);
}

function partitionValue({ name, storedAs = [name], shape }: ShapedField, values: object): unknown {
  const text = memberOf(values, storedAs[0]) as string | null;
  if (text === null || text === '') return null;
  return shape.kind === 'bytes' ? new TextEncoder().encode(text) : fromText(shape, text);
}

/** Replays a Delta table's log, as the Delta Transaction Log Protocol lays down. */
export async function deltaSnapshot(lake: Lake, moment: Moment, { onNotice }: SourceOptions): Promise<Snapshot> {
  const log = logOf(lake);
  const version = await chooseVersion(lake, log, moment);
  const live = new Map<string, NonNullable<Action['add']>>();
  const vectorOf = ({ deletionVector: vector }: NonNullable<Action['remove']>): string =>
    `${vector?.pathOrInlineDv ?? ''}@${vector?.offset ?? 0}`;
  let metaData: Action['metaData'];
  let protocol: Action['protocol'];
  for (const entry of historyOf(lake, log, version)) {
    for await (const action of actionsIn(lake, entry)) {
      metaData = action.metaData ?? metaData;
      protocol = action.protocol ?? protocol;
      const { add, remove } = action;
      // A commit that deletes rows removes a file and adds it again with another vector, in either order.
      const removed = remove && live.get(unescapePath(remove.path));
      if (removed && vectorOf(removed) === vectorOf(remove)) live.delete(unescapePath(remove.path));
      if (add) live.set(unescapePath(add.path), add);
    }
  }
  if (!metaData || !protocol) throw new Error('its log has no schema or no protocol');
  checkProtocol(protocol, lake.name);
  if (metaData.format.provider !== 'parquet') throw unsupported(lake.name, `${metaData.format.provider} data files`);
  const mapping = (protocol.minReaderVersion >= 2 && metaData.configuration?.['delta.columnMapping.mode']) || 'none';
  if (!metaData.schemaString) {
    const message = `Version ${version} of ${lake.name} has no columns yet: nothing had been written to it.`;
    throw new AutopipeError('no-rows', message, { file: lake.name });
  }
  const fields = sparkFields(JSON.parse(metaData.schemaString), lake.name, mapping, onNotice);
  const keys = new Set(metaData.partitionColumns?.map((name) => name.toLowerCase()));
  const partitions = fields.filter(({ name }) => keys.has(name.toLowerCase()));
  const find = fileFinder(lake, String(version));
  const files = [...live.values()].map(
    ({ path, size, partitionValues, stats, deletionVector: vector }): SnapshotFile => {
      const written = stats ? (JSON.parse(stats) as { numRecords?: number } | null)?.numRecords : undefined;
      return {
        relative: relativePath(lake, path),
        size,
        rows: written === undefined ? undefined : written - (vector?.cardinality ?? 0),
        constants: new Map(partitions.map((field) => [field.name, partitionValue(field, partitionValues ?? {})])),
        deletes: vector && deltaDeletes(vector, (place) => find(relativePath(lake, place))),
      };
    },
  );
  // A checkpoint lists files in any order, and one version must always give the same rows in the same order.
  return {
    version: String(version),
    fields,
    files: files.sort((a, b) => (a.relative < b.relative ? -1 : 1)),
  };
}
