// WebAssembly cannot take the file locks that other SQLite programs honour, so a database is only ever opened as a copy.
import { rmSync } from 'node:fs';
import { chmod, constants, copyFile, mkdtemp, open, realpath, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { AutopipeError } from '@autopipe/core';
import { messageOf } from '@autopipe/core/internal';
import sqlite, { type Database } from 'node-sqlite3-wasm';

/** A copy is good only if nothing wrote to the database meanwhile. Most writes are over in far less than this. */
const COPY_ATTEMPTS = 10;
const RETRY_MS = 100;

/** The first byte of a rollback journal that holds an unfinished transaction. */
const JOURNAL_MAGIC = 0xd9;

export interface Snapshot {
  readonly database: Database;
  /** The copy's path. */
  readonly path: string;
  /** Whether the original has a write-ahead log, which it does while a program has it open in that mode. */
  readonly hasLog: boolean;
  /** Whether anything has written to the original since the copy was made. */
  isStale(): Promise<boolean>;
  remove(): Promise<void>;
}

const absent = (error: unknown): undefined => {
  if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
};

/** A file's size, time and header. SQLite counts its changes in the header, for clocks too coarse to show them. */
async function versionOf(path: string): Promise<{ stamp: string; first: number } | undefined> {
  const file = await open(path).catch(absent);
  if (!file) return undefined;
  try {
    const { size, mtimeNs } = await file.stat({ bigint: true });
    const { buffer } = await file.read(Buffer.alloc(100), 0, 100, 0);
    return { stamp: `${size}:${mtimeNs}:${buffer.toString('hex')}`, first: buffer[0] };
  } finally {
    await file.close();
  }
}

/** What changes with every write, or `undefined` in the middle of one. */
async function stateOf(path: string): Promise<string | undefined> {
  if ((await versionOf(`${path}-journal`))?.first === JOURNAL_MAGIC) return undefined;
  return JSON.stringify([await versionOf(path), await versionOf(`${path}-wal`)]);
}

async function copyIfThere(from: string, to: string): Promise<void> {
  await rm(to, { force: true });
  await copyFile(from, to, constants.COPYFILE_FICLONE).then(() => chmod(to, 0o600), absent);
}

/** Copies a database with its log, and returns the state that the copy has. */
async function copyDatabase(from: string, to: string, name: string): Promise<string> {
  for (let attempt = 0; attempt < COPY_ATTEMPTS; attempt++) {
    const before = await stateOf(from);
    if (before !== undefined) {
      await copyIfThere(from, to);
      await copyIfThere(`${from}-wal`, `${to}-wal`);
      if ((await stateOf(from)) === before) return before;
    }
    await sleep(RETRY_MS);
  }
  const message = `${name} is being written, or a write to it was cut short. Try again, or work on a copy from SQLite's .backup command.`;
  throw new AutopipeError('database-busy', message, { file: name });
}

/** Anything that SQLite or the file system throws, as an error that names the database. */
export function sqliteFailure(error: unknown, file: string): unknown {
  const isOurs =
    error instanceof sqlite.SQLite3Error || (error as NodeJS.ErrnoException | undefined)?.syscall !== undefined;
  return isOurs ? new AutopipeError('database-failed', `${file}: ${messageOf(error)}.`, { file }) : error;
}

/** Opens a private copy of a database, or an empty one if there is no such file. */
export async function takeSnapshot(file: string): Promise<Snapshot> {
  const original = (await realpath(file).catch(absent)) ?? file;
  const folder = await mkdtemp(join(tmpdir(), 'autopipe-sqlite-'));
  const removeFolder = (): void => rmSync(folder, { recursive: true, force: true });
  process.once('exit', removeFolder);
  let database: Database | undefined;
  async function remove(): Promise<void> {
    process.off('exit', removeFolder);
    if (database?.isOpen) database.close();
    await rm(folder, { recursive: true, force: true });
  }

  try {
    const path = join(folder, 'copy.sqlite');
    const state = await copyDatabase(original, path, file);
    const hasLog = (await stat(`${path}-wal`).catch(absent)) !== undefined;
    database = new sqlite.Database(path);
    // Without shared memory, a write-ahead log can be read only under an exclusive lock.
    database.exec('PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = OFF; PRAGMA foreign_keys = OFF');
    return { database, path, hasLog, remove, isStale: async () => (await stateOf(original)) !== state };
  } catch (error) {
    await remove();
    throw sqliteFailure(error, file);
  }
}
