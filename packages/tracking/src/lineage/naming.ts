// OpenLineage's conventions for naming datasets, by which the job that wrote one and the job that read it join up.
import { posix, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { redact } from '../secrets.js';
import type { Dataset } from '../tracker.js';

/** A dataset as OpenLineage knows it. */
export interface DatasetName {
  /** The system that holds it, such as `s3://BUCKET` or `postgres://HOST:PORT`. */
  readonly namespace: string;
  /** Its path or table within that system. */
  readonly name: string;
}

/** Where a cluster keeps its tables and files. */
export interface ClusterCatalog {
  readonly metastore?: string;
  readonly warehouse: string;
  readonly fileSystem: string;
  readonly database: string;
}

const POSTGRES_PORT = '5432';
const TABLE = /^table:(.+)$/s;
/** These name a file by its absolute path, and the object stores by a key with no slash in front. */
const fileSystems = ['hdfs', 'dbfs', 'file', 'viewfs'];

function postgresName(address: string, table: string | undefined): DatasetName {
  const [, authority = '', database = ''] = /^\w+:\/\/([^/]*)\/?(.*)$/s.exec(address) ?? [];
  const host = authority || process.env.PGHOST || 'localhost';
  const port = /:\d+$/.test(host) ? '' : `:${process.env.PGPORT || POSTGRES_PORT}`;
  const parts = [database || process.env.PGDATABASE || 'postgres'];
  if (table !== undefined) parts.push(table.includes('.') ? table : `public.${table}`);
  return { namespace: `postgres://${host}${port}`, name: parts.join('.') };
}

/** For a URI with a scheme. Hadoop writes `file:/a` and `dbfs:/a` with one slash. */
function remoteName(uri: string): DatasetName | undefined {
  const match = /^([a-z][\w+.-]+):(?:\/\/([^/]*)|(?=\/))\/*(.*?)\/*$/is.exec(redact(uri));
  if (!match) return undefined;
  const scheme = match[1].toLowerCase().replace(/^s3[an]$/, 's3');
  const authority = match.at(2);
  const namespace = authority ? `${scheme}://${authority}` : scheme;
  return { namespace, name: fileSystems.includes(scheme) ? `/${match[3]}` : match[3] || '/' };
}

export function datasetName({ uri, table }: Pick<Dataset, 'uri' | 'table'>): DatasetName {
  if (uri === '-') return { namespace: 'stdio', name: '-' };
  const tracked = /^(runs|models):\/(.*)$/s.exec(uri);
  if (tracked) return { namespace: tracked[1], name: tracked[2] };
  if (/^postgres(?:ql)?:\/\//i.test(uri)) return postgresName(redact(uri), table);
  const inCatalog = TABLE.exec(uri);
  if (inCatalog) return { namespace: 'spark_catalog', name: inCatalog[1] };
  const isLocal = uri.startsWith('file:///');
  const named = (isLocal ? undefined : remoteName(uri)) ?? {
    namespace: 'file',
    name: resolve(isLocal ? fileURLToPath(uri) : uri),
  };
  return table === undefined ? named : { ...named, name: `${named.name}/${table}` };
}

/** A table has the name that OpenLineage's Spark listener gives it: in the metastore, or else in the warehouse. */
function tableName(identifier: string, { metastore, warehouse, database }: ClusterCatalog): DatasetName {
  const parts = (identifier.match(/`(?:[^`]|``)*`|[^.]+/g) ?? []).map((part) =>
    part.replace(/^`|`$/g, '').replaceAll('``', '`').toLowerCase(),
  );
  if (parts.length === 1) parts.unshift(database);
  if (parts.length === 3 && parts[0] === 'spark_catalog') parts.shift();
  const host = /^\w+:\/\/([^,/]+)/.exec(metastore ?? '')?.[1];
  return { namespace: host === undefined ? redact(warehouse) : `hive://${host}`, name: parts.join('.') };
}

/** For a `table:NAME` or a path that a cluster reads or writes. Its paths have nothing to do with this machine's. */
export function clusterDatasetName(uri: string, catalog: ClusterCatalog): DatasetName {
  const inCatalog = TABLE.exec(uri);
  if (inCatalog) return tableName(inCatalog[1], catalog);
  const home = remoteName(catalog.fileSystem)?.namespace ?? catalog.fileSystem;
  const named = remoteName(uri) ?? { namespace: home, name: posix.normalize(uri).replace(/(?<=.)\/$/, '') };
  // `hdfs:///a` leaves the host to the cluster's settings.
  return home.startsWith(`${named.namespace}://`) ? { ...named, namespace: home } : named;
}
