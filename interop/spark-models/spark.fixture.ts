import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Frame } from '@autopipe/core';
import { writeTable } from '@autopipe/formats';
import { localStore } from '@autopipe/storage';
import type { Answer } from '../../packages/spark-model/src/answers.fixture.js';
import { python } from '../tools/processes.js';

export const versions = ['spark', 'spark-newest'] as const;
export type Version = (typeof versions)[number];

export const script = (name: string): string => join(import.meta.dirname, name);
export const local = (path: string) => ({ store: localStore, path });
export const readAnswer = (path: string): Answer => JSON.parse(readFileSync(path, 'utf8'));

export async function writeParquet(path: string, frame: Frame): Promise<string> {
  await writeTable(local(path), frame);
  return path;
}

export function writeFolder(folder: string, files: ReadonlyMap<string, Uint8Array>): string {
  for (const [name, bytes] of files) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  return folder;
}

export interface Job {
  readonly model: string;
  readonly table: string;
  readonly class?: string;
  readonly select?: string[];
}

/** Loads each job's model in one Spark session, and applies it to the job's table. */
export async function askSpark(
  version: Version,
  scratch: string,
  jobs: Record<string, Job>,
): Promise<Record<string, Answer>> {
  const asked = Object.values(jobs).map((job, at) => ({ ...job, answer: join(scratch, `${version}-${at}.json`) }));
  const list = join(scratch, `${version}-jobs.json`);
  writeFileSync(list, JSON.stringify(asked));
  await python(version, [script('load_models.py'), list]);
  return Object.fromEntries(Object.keys(jobs).map((name, at) => [name, readAnswer(asked[at].answer)]));
}
