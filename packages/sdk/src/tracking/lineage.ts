// What a job needs for its lineage before the tracking package is loaded, which takes a quick command too long.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { LineageOptions } from '@autopipe/tracking';
import type { ClusterCatalog } from '@autopipe/tracking/internal';
import { sparkAdapter } from '../adapters.js';
import { engineName } from '../tables/engine.js';

/** Whether OpenLineage has any settings here. */
export const mayWantLineage = (): boolean =>
  Object.keys(process.env).some((name) => name.startsWith('OPENLINEAGE_')) ||
  ['.', join(homedir(), '.openlineage')].some((folder) => existsSync(join(folder, 'openlineage.yml')));

async function catalogOf(engine: string): Promise<ClusterCatalog> {
  try {
    return await (await sparkAdapter()).describeCatalog({ engine });
  } catch {
    // A cluster that cannot be asked fails the job too, which says why.
    return { warehouse: engineName(engine), fileSystem: engineName(engine), database: 'default' };
  }
}

/** Names the data that a cluster reads or writes as the cluster's own jobs would. It asks once, and only if lineage is on. */
export function namesOnCluster(engine: string | undefined, uris: readonly string[]): LineageOptions['nameOf'] {
  if (engine === undefined) return undefined;
  let catalog: Promise<ClusterCatalog> | undefined;
  return async (uri) => {
    if (!uris.includes(uri)) return undefined;
    const { clusterDatasetName } = await import('@autopipe/tracking/internal');
    catalog ??= catalogOf(engine);
    return clusterDatasetName(uri, await catalog);
  };
}
