import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { localStore } from '@autopipe/storage';
import { onTestFinished } from 'vitest';

/** Spark wrote everything in `fixtures`; see interop/spark-models. */
export const fixture = (name: string) => ({ store: localStore, path: join(import.meta.dirname, 'fixtures', name) });

export function fixtureFiles(name: string): Map<string, Uint8Array> {
  const { path } = fixture(name);
  const entries = readdirSync(path, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const files = entries.map((entry) => join(entry.parentPath, entry.name));
  return new Map(files.map((file) => [relative(path, file).replaceAll('\\', '/'), readFileSync(file)]));
}

/** A folder of these files, which lasts until the test ends. */
export function folderOf(files: Iterable<readonly [string, Uint8Array | string]>) {
  const path = mkdtempSync(join(tmpdir(), 'autopipe-spark-'));
  onTestFinished(() => rmSync(path, { recursive: true }));
  for (const [name, bytes] of files) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(join(path, name), bytes);
  }
  return { store: localStore, path };
}
