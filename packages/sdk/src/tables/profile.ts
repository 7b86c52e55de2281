import type { FitOptions } from '@autopipe/core';
import { profile, profileBatches, type Profile } from '@autopipe/profile';
import { clusterOf, onCluster, sparkConnect, type EngineOptions } from './engine.js';
import { describeSource, frameBytes } from './size.js';
import { openSource, readTable, scanTable, type ReadTableOptions, type TableSource } from './read-write.js';

export interface ProfileTableOptions extends ReadTableOptions, EngineOptions, Pick<FitOptions, 'onProgress'> {
  /** The column to be predicted. Adds its task, its classes and alerts about them. */
  readonly target?: string;
}

/** A table up to this size is read whole, and every figure is exact. */
const WHOLE_BYTES = 256 * 2 ** 20;

/** Profiles a table of any size. A large one is streamed, and the profile then says which figures are estimates. */
export async function profileTable(data: TableSource, options: ProfileTableOptions = {}): Promise<Profile> {
  const cluster = clusterOf(options);
  if (cluster)
    return (await sparkConnect()).profileOnSpark(onCluster(data, 'data'), { ...options, ...cluster, read: options });
  const [source, read] = await openSource(data, options);
  const info = await describeSource(source, read);
  if (info && frameBytes(info) <= WHOLE_BYTES) return profile(await readTable(source, read), options);
  return profileBatches(scanTable(source, read), options);
}
