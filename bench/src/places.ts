// Where things are. This file is bundled into bench/dist, one folder below bench, as its source is.
import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const benchPath = (...parts: string[]): string => join(import.meta.dirname, '..', ...parts);

/** A path in the git-ignored folder of peers, data and results. Its parent folder is made. */
export function toolsPath(...parts: string[]): string {
  const path = benchPath('.tools', ...parts);
  mkdirSync(dirname(path), { recursive: true });
  return path;
}

/** The public data sets, which lie beside the repository and may be absent. */
export const sharedPath = (...parts: string[]): string => benchPath('..', '..', 'shared', ...parts);
