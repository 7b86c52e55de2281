import { AutopipeError } from '@autopipe/core';
import * as z from 'zod';
import { utf8 } from '#platform';
import { storedFile } from '../bytes/stored.js';
import { count } from '../lake/count.js';
import type { FolderEntry, Lake } from '../table/locate.js';

const texts = z.record(z.string(), z.string().nullable());
const vectorSchema = z.object({
  storageType: z.enum(['u', 'i', 'p']),
  pathOrInlineDv: z.string(),
  offset: count.nullish(),
  sizeInBytes: count,
  cardinality: count,
});
/** Some checkpoints hold a struct of empty values where there is no vector. */
const vector = z
  .preprocess(
    (value) => ((value as Partial<DeletionVector> | null)?.pathOrInlineDv ? value : undefined),
    vectorSchema.optional(),
  )
  .optional();

const actionSchema = z.object({
  add: z
    .object({
      path: z.string(),
      size: count,
      // Not `texts`, which would drop a column named `__proto__`.
      partitionValues: z.custom<object>((value) => typeof value === 'object').nullish(),
      stats: z.string().nullish(),
      deletionVector: vector,
    })
    .nullish(),
  remove: z.object({ path: z.string(), deletionVector: vector }).nullish(),
  metaData: z
    .object({
      format: z.object({ provider: z.string() }),
      schemaString: z.string().nullish(),
      partitionColumns: z.array(z.string()).nullish(),
      configuration: texts.nullish(),
    })
    .nullish(),
  protocol: z.object({ minReaderVersion: count, readerFeatures: z.array(z.string()).nullish() }).nullish(),
  sidecar: z.object({ path: z.string() }).nullish(),
  commitInfo: z.object({ timestamp: count.nullish().catch(null), inCommitTimestamp: count.nullish() }).nullish(),
});

export type DeletionVector = z.infer<typeof vectorSchema>;
export type Action = z.infer<typeof actionSchema>;

export interface Log {
  readonly commits: ReadonlyMap<number, FolderEntry>;
  /** The files of each checkpoint that has all its parts. */
  readonly checkpoints: ReadonlyMap<number, readonly FolderEntry[]>;
}

export function logOf({ entries }: Lake): Log {
  const commits = new Map<number, FolderEntry>();
  const checkpoints = new Map<number, FolderEntry[]>();
  const parts = new Map<string, FolderEntry[]>();
  for (const entry of entries) {
    const [, digits, rest] = /^_delta_log\/(\d{20})\.(.*)$/.exec(entry.name) ?? [];
    const version = Number(digits);
    const total = /^checkpoint\.\d{10}\.(\d{10})\.parquet$/.exec(rest)?.[1];
    if (rest === 'json') commits.set(version, entry);
    // A writer that failed may leave an empty checkpoint.
    else if (entry.size === 0) continue;
    else if (/^checkpoint(\.[0-9a-f-]{36})?\.(parquet|json)$/.test(rest)) checkpoints.set(version, [entry]);
    else if (total) {
      const found = parts.get(digits + total) ?? [];
      parts.set(digits + total, found);
      if (found.push(entry) === Number(total)) checkpoints.set(version, found);
    }
  }
  return { commits, checkpoints };
}

/** The actions of a commit or of a checkpoint, with those of its sidecar files. */
export async function* actionsIn(lake: Lake, { path, size }: FolderEntry): AsyncIterable<Action> {
  const { store } = lake.root;
  async function* records(): AsyncIterable<unknown> {
    if (path.endsWith('.json')) {
      for (const line of utf8(await store.read(path)).split('\n')) if (line.trim() !== '') yield JSON.parse(line);
      return;
    }
    const table = await (await import('../parquet/read.js')).openParquet(storedFile({ store, path }, size));
    // A checkpoint's `remove` actions are only tombstones.
    for await (const batch of table.scan(['add', 'metaData', 'protocol', 'sidecar'])) yield* batch.toRows();
  }
  for await (const record of records()) {
    const { data: action, error } = actionSchema.safeParse(record);
    if (!action) throw new Error(`${path} has a malformed ${error.issues[0].path.join('.')}`);
    yield action;
    if (!action.sidecar || path.includes('/_sidecars/')) continue;
    const name = `_delta_log/_sidecars/${action.sidecar.path.replace(/.*\//, '')}`;
    const sidecar = lake.entries.find((entry) => entry.name === name);
    if (!sidecar) throw new AutopipeError('damaged-file', `${lake.name} lacks ${name}.`, { file: lake.name });
    yield* actionsIn(lake, sidecar);
  }
}
