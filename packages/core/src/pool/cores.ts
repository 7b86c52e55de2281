// A container may see 64 cores and be allowed the time of two. Node 20 counts the 64, and as many threads would crawl.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';

/** A file's text, or `''` if it cannot be read. */
type Read = (path: string) => string;

const ROOT = '/sys/fs/cgroup';

function readOrNothing(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** A group and all above it, each of which may set a limit. In a container the topmost is the container's own. */
function withParents(group: string): string[] {
  const parts = group.split('/').filter(Boolean);
  return [...parts.map((_, at) => `/${parts.slice(0, at + 1).join('/')}`), ''];
}

/** The limits of one line of /proc/self/cgroup, each as "quota period". Version 2 of control groups names no controller. */
function limitsOf(line: string, read: Read): string[] {
  const [, controllers, group] = /^\d+:([^:]*):(.*)$/.exec(line) ?? [];
  if (controllers === '') return withParents(group).map((path) => read(`${ROOT}${path}/cpu.max`));
  if (!controllers?.split(',').includes('cpu')) return [];
  const folders = withParents(group).map((path) => `${ROOT}/cpu${path}`);
  return folders.map((folder) => `${read(`${folder}/cpu.cfs_quota_us`)} ${read(`${folder}/cpu.cfs_period_us`)}`);
}

/** How many cores' time this process may use: the tightest quota of its control groups, or `Infinity`. */
export function cpuQuota(read: Read = readOrNothing): number {
  const limits = read('/proc/self/cgroup')
    .split('\n')
    .flatMap((line) => limitsOf(line, read));
  const shares = limits.map((limit) => {
    const [quota, period] = limit.trim().split(/\s+/);
    return Number(quota) / Number(period);
  });
  // No limit is written `max` or -1.
  return Math.min(...shares.filter((share) => share > 0));
}

let cores: number | undefined;

/** How many jobs can usefully run at once. */
export const coreCount = (): number => (cores ??= Math.min(availableParallelism(), Math.ceil(cpuQuota())));
