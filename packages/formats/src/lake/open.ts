import { AutopipeError } from '@autopipe/core';
import { damaged } from '../bytes/limits.js';
import type { Lake } from '../table/locate.js';
import type { ReadOptions } from '../table/options.js';
import { joinParts, type Part } from '../typed/evolve.js';
import type { TypedTable } from '../typed/table.js';
import { toStored } from '../typed/values.js';
import { fileFinder, type Snapshot } from './snapshot.js';

function timeOf(asOf: Date | string): number {
  try {
    const iso = typeof asOf === 'string' ? asOf.replace(/([T ]\d\d:\d\d)(?=$|[Z+-])/, '$1:00') : asOf;
    return Number((toStored({ kind: 'timestamp' }, iso) as bigint) / 1000n);
  } catch {
    const message = `${String(asOf)} is not a time. Write it like 2024-03-25T12:00:00Z.`;
    throw new AutopipeError('bad-param', message, { param: 'asOf' });
  }
}

export async function openLake(lake: Lake, options: ReadOptions): Promise<{ snapshot: Snapshot; table: TypedTable }> {
  const moment = {
    version: options.version?.toString(),
    time: options.asOf === undefined ? undefined : timeOf(options.asOf),
  };
  const isDelta = lake.format === 'delta';
  const read = isDelta
    ? (await import('../delta/snapshot.js')).deltaSnapshot
    : (await import('../iceberg/snapshot.js')).icebergSnapshot;
  const snapshot = await read(lake, moment, options).catch((error: unknown) => {
    throw damaged(error, lake.name, isDelta ? 'a Delta table' : 'an Iceberg table');
  });
  const find = fileFinder(lake, snapshot.version);
  const parts = snapshot.files.map(({ relative, constants, deletes }): Part => {
    const file = find(relative);
    const open = async (): Promise<TypedTable> => (await import('../parquet/read.js')).openParquet(file, options);
    return { name: file.name, constants, deletes, open };
  });
  const rows = snapshot.files.reduce((sum, file) => sum + (file.rows ?? NaN), 0);
  return { snapshot, table: joinParts(snapshot.fields, parts, Number.isNaN(rows) ? undefined : rows) };
}
