// The temporary files of atomic writes. Each name says who is writing it, so that a killed process's can be removed.
import { readlinkSync, rmSync } from 'node:fs';
import { lstat, readdir, rm } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { systemCode } from './failures.js';

/** `.NAME.on-MACHINE.PID.RANDOM.tmp`. Release 0.1 left the machine out. */
const TEMPORARY = /^\..*?(?:\.on-([0-9a-f]{8}))?\.(\d+)\.[a-z0-9]+\.tmp$/s;
/** Leaves room for the rest within a file name's 255 bytes, at three bytes a character. */
const LONGEST_STEM = 60;
/** Another machine's process cannot be asked after. A slow writer is safe this long, and a dead one's file stays as long. */
const ABANDONED_AFTER_MS = 24 * 3600 * 1000;
/** A folder is listed once, and not for each file written to it. This many are remembered. */
const MOST_SWEPT_FOLDERS = 1000;

export const isTemporary = (name: string): boolean => TEMPORARY.test(name);

function processNamespace(): string {
  try {
    return readlinkSync('/proc/self/ns/pid');
  } catch {
    return '';
  }
}

/** Names the place within which a process id means one process. Containers may share a host name, but not their ids. */
function thisMachine(): string {
  let hash = 0;
  for (const byte of Buffer.from(hostname() + processNamespace())) hash = Math.imul(hash, 31) + byte;
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** Whether a process of this machine has ended. */
export function hasEnded(pid: number): boolean {
  try {
    process.kill(pid, 0); // Signal 0 only asks whether the process exists.
    return false;
  } catch (error) {
    return systemCode(error) === 'ESRCH';
  }
}

async function isAbandoned(folder: string, name: string): Promise<boolean> {
  const match = TEMPORARY.exec(name);
  if (!match) return false;
  const machine = match.at(1) ?? thisMachine();
  if (machine === thisMachine() && hasEnded(Number(match[2]))) return true;
  return Date.now() - (await lstat(join(folder, name))).mtimeMs > ABANDONED_AFTER_MS;
}

const swept = new Set<string>();

/** Removes what killed writers left in a folder. It never fails: whatever stays costs only space. */
async function removeAbandoned(folder: string): Promise<void> {
  if (swept.has(folder)) return;
  if (swept.size >= MOST_SWEPT_FOLDERS) swept.clear();
  swept.add(folder);
  for (const name of (await readdir(folder).catch(() => [])).filter(isTemporary)) {
    if (await isAbandoned(folder, name).catch(() => false)) await remove(join(folder, name));
  }
}

const remove = (path: string): Promise<void> => rm(path, { recursive: true, force: true }).catch(() => undefined);

/** They are removed if the process exits first, as it does on Ctrl-C. */
const unfinished = new Set<string>();

function removeUnfinished(): void {
  for (const path of unfinished) rmSync(path, { recursive: true, force: true });
}

/** Lends `use` an unused path beside `target`, for a file or a folder. Whatever is there afterwards is removed. */
export async function withTemporary<T>(target: string, use: (temporary: string) => Promise<T>): Promise<T> {
  const folder = dirname(target);
  await removeAbandoned(resolve(folder));
  const writer = `on-${thisMachine()}.${process.pid}.${Math.random().toString(36).slice(2)}`;
  const temporary = join(folder, `.${basename(target).slice(0, LONGEST_STEM)}.${writer}.tmp`);
  if (unfinished.add(temporary).size === 1) process.on('exit', removeUnfinished);
  try {
    return await use(temporary);
  } finally {
    await remove(temporary);
    unfinished.delete(temporary);
    if (unfinished.size === 0) process.off('exit', removeUnfinished);
  }
}
