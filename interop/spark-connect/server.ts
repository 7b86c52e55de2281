import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { offline } from '../../vitest.config.js';
import { freePort, scratchFolder, startService, toolEnv, toolPath } from '../tools/processes.js';

export const TOKEN = 'a-token-for-tests-only';

export interface Cluster {
  readonly port: number;
  readonly engine: string;
  /** A folder that the cluster can read and write. Its `warehouse` is the default scratch folder. */
  readonly folder: string;
  stop(): Promise<void>;
}

export const engineAt = (port: number): string => `sc://127.0.0.1:${port}/;token=${TOKEN}`;

/** Workers write into SPARK_HOME, so each server gets its own, made of links. */
function makeHome(tool: 'spark' | 'spark-newest', home: string, withLakes: boolean): void {
  const [python] = readdirSync(toolPath(tool, 'lib'));
  const pyspark = toolPath(tool, 'lib', python, 'site-packages', 'pyspark');
  mkdirSync(join(home, 'jars'), { recursive: true });
  const link = (folder: string, wanted: RegExp): void => {
    for (const jar of readdirSync(folder).filter((name) => wanted.test(name))) {
      symlinkSync(join(folder, jar), join(home, 'jars', jar));
    }
  };
  link(join(pyspark, 'jars'), /./);
  if (withLakes) link(toolPath('spark-lakes', 'libs'), /^(delta|iceberg)-/);
  symlinkSync(join(pyspark, 'bin'), join(home, 'bin'));
  writeFileSync(join(home, 'RELEASE'), '');
}

const lakeSettings = {
  'spark.sql.extensions': 'io.delta.sql.DeltaSparkSessionExtension',
  'spark.sql.catalog.spark_catalog': 'org.apache.spark.sql.delta.catalog.DeltaCatalog',
  'spark.databricks.delta.snapshotPartitions': 1,
};

/** Spark 4.0 gets two executor processes, Delta and Iceberg. The newest Spark runs in one process. */
export async function startCluster(tool: 'spark' | 'spark-newest'): Promise<Cluster> {
  // Starting takes longer than most tests, so while working on one, a server can be kept and described in a file.
  const kept = process.env.AUTOPIPE_KEPT_CLUSTER;
  if (kept) return { ...(JSON.parse(readFileSync(kept, 'utf8')) as Cluster), stop: () => Promise.resolve() };
  const scratch = scratchFolder();
  const port = await freePort();
  const isMain = tool === 'spark';
  const home = join(scratch.path, 'home');
  makeHome(tool, home, isMain);
  const settings = {
    'spark.connect.grpc.binding.address': '127.0.0.1',
    'spark.connect.grpc.binding.port': port,
    'spark.connect.authenticate.token': TOKEN,
    'spark.connect.progress.reportInterval': '200ms',
    'spark.driver.host': '127.0.0.1',
    'spark.driver.memory': '2g',
    'spark.ui.enabled': false,
    'spark.master.rest.enabled': false,
    'spark.locality.wait': 0,
    'spark.sql.shuffle.partitions': 2,
    'spark.sql.warehouse.dir': join(scratch.path, 'warehouse'),
    // Compiling each query costs more than interpreting it on a few hundred rows.
    'spark.sql.codegen.wholeStage': false,
    'spark.sql.codegen.factoryMode': 'NO_CODEGEN',
    ...(isMain && lakeSettings),
  };
  const args = [
    '--master',
    isMain ? 'local-cluster[2,1,2048]' : 'local[2]',
    '--class',
    'org.apache.spark.sql.connect.service.SparkConnectServer',
    ...Object.entries(settings).flatMap(([key, value]) => ['--conf', `${key}=${value}`]),
    'spark-internal',
  ];
  const service = await startService(join(home, 'bin', 'spark-submit'), args, {
    cwd: scratch.path,
    env: {
      ...toolEnv(tool),
      ...offline,
      SPARK_HOME: home,
      SPARK_SCALA_VERSION: '2.13',
      SPARK_LOCAL_DIRS: scratch.path,
    },
    ready: (log) =>
      log.includes('Spark Connect server started') && (!isMain || log.match(/Registered executor/g)?.length === 2),
  });
  return {
    port,
    engine: engineAt(port),
    folder: scratch.path,
    stop: () => service.stop().then(() => scratch.remove()),
  };
}
