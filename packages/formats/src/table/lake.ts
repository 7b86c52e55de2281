import { AutopipeError } from '@autopipe/core';
import { damaged, unsupported } from '../bytes/limits.js';
import { storedFile } from '../bytes/stored.js';
import { joinParts } from '../typed/evolve.js';
import type { ShapedField } from '../typed/shape.js';
import type { TypedTable } from '../typed/table.js';
import { toStored } from '../typed/values.js';
import type { Lake } from './locate.js';
import type { ReadOptions } from './options.js';

/** One version of a Delta or Iceberg table. */
export interface Snapshot {
  readonly version: string;
  readonly fields: readonly ShapedField[];
  readonly files: readonly {
    /** Below the table's folder. */
    readonly relative: string;
    readonly size: number;
    readonly rows?: number;
    readonly deletes?: { readonly key: string };
    readonly constants: ReadonlyMap<string, unknown>;
  }[];
}

/** Which version to read. `time` is in milliseconds since 1970. */
export interface Moment {
  readonly version?: string;
  readonly time?: number;
}

function timeOf(asOf: Date | string): number {
  try {
    const iso = typeof asOf === 'string' ? asOf.replace(/([T ]\d\d:\d\d)(?=$|[Z+-])/, '$1:00') : asOf;
    return Number((toStored({ kind: 'timestamp' }, iso) as bigint) / 1000n);
  } catch {
    const message = `${String(asOf)} is not a time. Write it like 2024-03-25T12:00:00Z.`;
    throw new AutopipeError('bad-param', message, { param: 'asOf' });
  }
}

export const outsideTable = (table: string, path: string): AutopipeError =>
  unsupported(table, `a file outside its folder (${path})`, 'Copy or rewrite the table into one folder.');

export async function openLake(lake: Lake, options: ReadOptions): Promise<{ snapshot: Snapshot; table: TypedTable }> {
  const moment = {
    version: options.version?.toString(),
    time: options.asOf === undefined ? undefined : timeOf(options.asOf),
  };
  const isDelta = lake.format === 'delta';
  const read = isDelta
    ? (await import('../delta/snapshot.js')).deltaSnapshot
    : (await import('../iceberg/snapshot.js')).icebergSnapshot;
  const snapshot = await read(lake, moment).catch((error: unknown) => {
    throw damaged(error, lake.name, isDelta ? 'a Delta table' : 'an Iceberg table');
  });
  // Only files that were listed below the folder are opened, so a table cannot point a reader elsewhere.
  const entries = new Map(lake.entries.map((entry) => [entry.name, entry]));
  const parts = snapshot.files.map(({ relative, constants }) => {
    const entry = entries.get(relative);
    if (!entry) {
      const message = `Version ${snapshot.version} of ${lake.name} needs ${relative}, which is not there. Old versions lose their files when a table is vacuumed.`;
      throw new AutopipeError('not-found', message, { file: lake.name });
    }
    const file = storedFile({ store: lake.root.store, path: entry.path }, entry.size);
    return {
      name: entry.path,
      constants,
      open: async () => (await import('../parquet/read.js')).openParquet(file, options),
    };
  });
  const rows = snapshot.files.reduce((sum, file) => sum + (file.rows ?? NaN), 0);
  return { snapshot, table: joinParts(snapshot.fields, parts, Number.isNaN(rows) ? undefined : rows) };
}
