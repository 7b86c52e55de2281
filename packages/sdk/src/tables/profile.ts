import { tableReading, type TableReading } from '@autopipe/auto/internal';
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

const withAlerts = (profile: Profile, reading?: TableReading): Profile => ({
  ...profile,
  alerts: [...profile.alerts, ...(reading?.alerts ?? [])],
});

async function profileStream(batches: AsyncIterable<Frame>, options: ProfileTableOptions): Promise<Profile> {
  let reading: TableReading | undefined;
  async function* asRead(): AsyncIterable<Frame> {
    for await (const batch of batches) {
      if (!reading) options.onSample?.(firstRows(batch));
      reading ??= tableReading(batch, options.target);
      yield reading.read(batch);
    }
  }
  const profile = await profileBatches(asRead(), options);
  return withAlerts(profile, reading);
}

/**
 * Profiles a table of any size, with its columns read as training reads them. A large one is streamed, and the profile
 * then says which figures are estimates.
 */
export async function profileTable(data: TableSource, options: ProfileTableOptions = {}): Promise<Profile> {
  const cluster = clusterOf(options);
  if (cluster)
    return (await sparkConnect()).profileOnSpark(onCluster(data, 'data'), { ...options, ...cluster, read: options });
  const [source, read] = await openSource(data, options);
  const info = await describeSource(source, read);
  if (!info || frameBytes(info) > WHOLE_BYTES) return profileStream(scanTable(source, read), options);
  const sharing: Sharing = { isShared: warmProfileThreads(frameBytes(info) / CELL_BYTES, options.threads) };
  const frame = await readTable(source, { ...read, ...sharing });
  options.onSample?.(firstRows(frame));
  const reading = tableReading(frame, options.target);
  return withAlerts(await profileOnThreads(reading.read(frame), options), reading);
}
