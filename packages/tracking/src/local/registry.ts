// A registered model on disk: numbered files, each one change. Only one writer can create the next number, so
// versions are handed out without a lock, and a kill leaves nothing to clear up.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { AutopipeError } from '@autopipe/core';
import { localStore } from '@autopipe/storage';
import { isHeld } from '../names.js';
import type { ModelStage, ModelVersion } from '../tracker.js';
import { namesIn } from './folder.js';

export type Change =
  | { type: 'version'; name: string; version: number; runId: string; path: string; tags: ModelVersion['tags'] }
  | { type: 'alias'; alias: string; version?: number }
  | { type: 'stage'; stage: ModelStage; version: number };

type Dated = Change & { time: number };

/** The hash keeps apart names that a file system would take for one, such as `Loans` and `loans`. */
export function modelFolder(root: string, name: string): string {
  const readable = name.replace(/[^A-Za-z0-9]+/g, '-').slice(0, 40);
  return join(root, 'models', `${readable}-${createHash('sha256').update(name).digest('hex').slice(0, 16)}`);
}

const changeNumbers = (folder: string): number[] =>
  namesIn(folder)
    .filter((name) => /^[1-9]\d*\.json$/.test(name))
    .map((name) => Number.parseInt(name));

/** Counted up to the highest number, because a listing made while others write may leave out an earlier file. */
function readChanges(folder: string): Dated[] {
  const length = changeNumbers(folder).reduce((a, b) => Math.max(a, b), 0);
  return Array.from({ length }, (_, index) => {
    const file = join(folder, `${index + 1}.json`);
    const text = readFileSync(file, 'utf8');
    try {
      return JSON.parse(text) as Dated;
    } catch (cause) {
      throw new AutopipeError('damaged-file', `The registry's file ${file} is not JSON.`, { file }, { cause });
    }
  });
}

function replay(changes: readonly Dated[]): ModelVersion[] {
  const stages = new Map<number, ModelStage>();
  const aliases = new Map<string, number | undefined>();
  for (const change of changes) {
    if (change.type === 'alias') aliases.set(change.alias, change.version);
    if (change.type !== 'stage') continue;
    for (const [version, stage] of stages) if (stage === change.stage && isHeld(stage)) stages.set(version, 'Archived');
    stages.set(change.version, change.stage);
  }
  return changes
    .filter((change) => change.type === 'version')
    .map(({ name, version, runId, path, time, tags }) => ({
      name,
      version,
      runId,
      source: `runs:/${runId}/${path}`,
      createdTime: time,
      stage: stages.get(version) ?? 'None',
      aliases: [...aliases.keys()].filter((alias) => aliases.get(alias) === version).sort(),
      tags,
    }))
    .reverse();
}

/** The newest first. */
export const readVersions = (folder: string): ModelVersion[] => replay(readChanges(folder));

/** Records the change that `decide` makes from the versions as they stand, and gives the versions after it. */
export async function recordChange(
  folder: string,
  decide: (versions: readonly ModelVersion[]) => Change,
): Promise<ModelVersion[]> {
  for (;;) {
    const changes = readChanges(folder);
    const change = { ...decide(replay(changes)), time: Date.now() };
    try {
      await localStore.write(join(folder, `${changes.length + 1}.json`), Buffer.from(`${JSON.stringify(change)}\n`));
      return replay([...changes, change]);
    } catch (error) {
      if (!(error instanceof AutopipeError && error.code === 'exists')) throw error;
    }
  }
}
