import { expect, test } from 'vitest';
import { cpuQuota } from './cores.js';

const quotaIn = (groups: string, files: Record<string, string>): number =>
  cpuQuota((path) => (path === '/proc/self/cgroup' ? groups : (files[path.replace('/sys/fs/cgroup/', '')] ?? '')));

test("version 2: the tightest limit of the group and its parents, or the container's", () => {
  expect(quotaIn('0::/\n', { 'cpu.max': '150000 100000\n' })).toBe(1.5);
  expect(quotaIn('0::/pod/app\n', { 'pod/cpu.max': '200000 100000\n', 'pod/app/cpu.max': 'max 100000\n' })).toBe(2);
});

test("version 1, where a container sees its own group at the top and the host's name for it", () => {
  const groups = '5:cpuset:/docker/a\n4:cpu,cpuacct:/docker/a\n';
  expect(quotaIn(groups, { 'cpu/cpu.cfs_quota_us': '50000\n', 'cpu/cpu.cfs_period_us': '100000\n' })).toBe(0.5);
  expect(quotaIn(groups, { 'cpu/cpu.cfs_quota_us': '-1\n', 'cpu/cpu.cfs_period_us': '100000\n' })).toBe(Infinity);
});

test('no control groups, no limit', () => expect(quotaIn('', {})).toBe(Infinity));
