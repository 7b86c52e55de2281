import { AutopipeError } from '@autopipe/core';
import type { Seekable } from '../bytes/bytes.js';
import { unsupported } from '../bytes/limits.js';
import { storedFile } from '../bytes/stored.js';
import type { Lake } from '../table/locate.js';
import type { Deletes } from '../typed/deletes.js';
import type { ShapedField } from '../typed/shape.js';

export interface SnapshotFile {
  /** Below the table's folder. */
  readonly relative: string;
  readonly size: number;
  /** How many of its rows are not deleted, if that is known. */
  readonly rows?: number;
  readonly constants: ReadonlyMap<string, unknown>;
  readonly deletes?: Deletes;
}

/** One version of a Delta or Iceberg table. */
export interface Snapshot {
  readonly version: string;
  readonly fields: readonly ShapedField[];
  readonly files: readonly SnapshotFile[];
}

/** Which version to read. `time` is in milliseconds since 1970. */
export interface Moment {
  readonly version?: string;
  readonly time?: number;
}

export const outsideTable = (table: string, path: string): AutopipeError =>
  unsupported(table, `a file outside its folder (${path})`, 'Copy or rewrite the table into one folder.');

/** Only files that were listed below the folder are opened, so a table cannot point a reader elsewhere. */
export function fileFinder({ name, root, entries }: Lake, version: string): (relative: string) => Seekable {
  const byName = new Map(entries.map((entry) => [entry.name, entry]));
  return (relative) => {
    const entry = byName.get(relative);
    if (entry) return storedFile({ store: root.store, path: entry.path }, entry.size);
    const message = `Version ${version} of ${name} needs ${relative}, which is not there. Old versions lose their files when a table is vacuumed.`;
    throw new AutopipeError('not-found', message, { file: name });
  };
}
