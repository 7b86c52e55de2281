import { Session, type ClusterOptions } from './session.js';

/** Where a cluster keeps its tables and files. */
export interface Catalog {
  /** The Hive metastore's `thrift://HOST:PORT`, or several with commas. Absent if the cluster has none. */
  readonly metastore?: string;
  /** The folder of its managed tables. */
  readonly warehouse: string;
  /** Where a path with no scheme leads, such as `hdfs://HOST:PORT`. */
  readonly fileSystem: string;
  /** Where a table's name with no database leads. */
  readonly database: string;
}

/** Unlike the Config call, `SET` also looks in Hadoop's and Hive's own files. */
async function setting(session: Session, key: string): Promise<string | undefined> {
  const [[, value]] = await session.query<[string, string]>(`SET ${key}`);
  return value === '<undefined>' || value === '' ? undefined : value;
}

/** Asks a cluster where its tables and files are, which is what lineage names them by. */
export const describeCatalog = (options: ClusterOptions): Promise<Catalog> =>
  Session.run(options, async (session) => {
    const [[database]] = await session.query<[string]>('SELECT current_database()');
    return {
      metastore: await setting(session, 'hive.metastore.uris'),
      warehouse: (await setting(session, 'spark.sql.warehouse.dir')) ?? 'file:/',
      fileSystem: (await setting(session, 'fs.defaultFS')) ?? 'file:///',
      database,
    };
  });
