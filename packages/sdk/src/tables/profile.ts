import type { FitOptions, Frame } from '@autopipe/core';
import type { Sharing } from '@autopipe/formats/internal';
import { profileBatches, type Profile } from '@autopipe/profile';
import { profileOnThreads, warmProfileThreads } from '@autopipe/profile/internal';
import { clusterOf, onCluster, sparkConnect, type EngineOptions } from './engine.js';
import { CELL_BYTES, describeSource, frameBytes } from './size.js';
import { openSource, readTable, scanTable, type ReadTableOptions, type TableSource } from './read-write.js';

export interface ProfileTableOptions extends ReadTableOptions, EngineOptions, Pick<FitOptions, 'onProgress'> {
  /** The column to be predicted. Adds its task, its classes and alerts about them. */
  readonly target?: string;
  /** Is given the table's first rows, which `profileHtml` can show as its `sample`. A cluster gives none. */
  readonly onSample?: (rows: Frame) => void;
}

/** A table up to this size is read whole, and every figure is exact. */
const WHOLE_BYTES = 256 * 2 ** 20;

const SAMPLE_ROWS = 10;

const firstRows = (frame: Frame): Frame => frame.take(Math.min(SAMPLE_ROWS, frame.numRows));

async function* sampling(batches: AsyncIterable<Frame>, { onSample }: ProfileTableOptions): AsyncIterable<Frame> {
  let isFirst = true;
  for await (const batch of batches) {
    if (isFirst) onSample?.(firstRows(batch));
    isFirst = false;
    yield batch;
  }
}

/** Profiles a table of any size. A large one is streamed, and the profile then says which figures are estimates. */
export async function profileTable(data: TableSource, options: ProfileTableOptions = {}): Promise<Profile> {
  const cluster = clusterOf(options);
  if (cluster)
    return (await sparkConnect()).profileOnSpark(onCluster(data, 'data'), { ...options, ...cluster, read: options });
  const [source, read] = await openSource(data, options);
  const info = await describeSource(source, read);
  if (!info || frameBytes(info) > WHOLE_BYTES)
    return profileBatches(sampling(scanTable(source, read), options), options);
  const sharing: Sharing = { isShared: warmProfileThreads(frameBytes(info) / CELL_BYTES, options.threads) };
  const frame = await readTable(source, { ...read, ...sharing });
  options.onSample?.(firstRows(frame));
  return profileOnThreads(frame, options);
}
