import { spawnSync } from 'node:child_process';
import {
  chmodSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { describeStore } from './contract.fixture.js';
import { localStore } from './index.js';
import { below, listFiles } from './internal.js';

const root = mkdtempSync(join(tmpdir(), 'autopipe-store-'));
afterAll(() => rmSync(root, { recursive: true }));

describeStore('localStore', () => ({ store: localStore, path: root }));

test('a file that is flushed on the way is whole, though its chunks take turns in one buffer', async () => {
  const chunk = new Uint8Array(5 * 2 ** 20);
  function* content() {
    for (let turn = 0; turn < 8; turn++) yield chunk.fill(turn);
  }
  await localStore.write(join(root, 'long'), content());
  const expected = Buffer.concat(Array.from({ length: 8 }, (_, turn) => Buffer.alloc(chunk.length, turn)));
  expect(readFileSync(join(root, 'long')).equals(expected)).toBe(true);
});

test('a failed write leaves no temporary file', async () => {
  function* content() {
    yield new Uint8Array(9);
    throw new Error('broken');
  }
  await expect(localStore.write(join(root, 'failed/file'), content())).rejects.toThrow('broken');
  expect(readdirSync(join(root, 'failed'))).toEqual([]);
});

test('replacing goes through a link and keeps permissions', async () => {
  const target = join(root, 'target');
  const link = join(root, 'link');
  writeFileSync(target, 'old', { mode: 0o600 });
  symlinkSync(target, link);
  await localStore.write(link, Buffer.from('new'), { overwrite: true });
  expect([readFileSync(target, 'utf8'), statSync(target).mode & 0o777]).toEqual(['new', 0o600]);
});

test('replacing keeps permissions that the umask would take away', async () => {
  const path = join(root, 'shared');
  writeFileSync(path, 'old');
  chmodSync(path, 0o666);
  await localStore.write(path, Buffer.from('new'), { overwrite: true });
  expect(statSync(path).mode & 0o777).toBe(0o666);
});

test('listing follows a link to a folder, but not round in a circle', async () => {
  const table = join(root, 'table');
  const elsewhere = join(root, 'elsewhere');
  for (const folder of [table, elsewhere]) {
    mkdirSync(folder);
    writeFileSync(join(folder, 'part.csv'), 'a');
  }
  symlinkSync(elsewhere, join(table, 'year=2024'));
  symlinkSync(table, join(elsewhere, 'back'));
  const files = await listFiles({ store: localStore, path: table });
  expect(files.map(({ name }) => name)).toEqual(['part.csv', 'year=2024/part.csv']);
});

test.each(['../x', 'a/../../x', '/etc/x', 'C:\\x', 'a\\..\\x'])('%s cannot leave a folder', (relative) => {
  expect(() => below({ store: localStore, path: root }, relative)).toThrow(/leads outside/);
});

describe('checking that a file can be written', () => {
  test('makes nothing, not even a folder, and leaves an existing file alone', async () => {
    const folder = join(root, 'checked');
    mkdirSync(folder);
    writeFileSync(join(folder, 'old'), 'old');
    for (const path of ['old', 'new', 'deep/er/new']) await localStore.checkWritable(join(folder, path));
    expect(readdirSync(folder)).toEqual(['old']);
    expect(readFileSync(join(folder, 'old'), 'utf8')).toBe('old');
  });

  test.each([
    ['file/below', 'part of its path is a file'],
    ['.', 'it is a folder'],
    ['new/', 'it is a folder'],
    ['x'.repeat(300), 'its name is too long'],
  ])('refuses what a write would (%#)', async (path, reason) => {
    writeFileSync(join(root, 'file'), '');
    await expect(localStore.checkWritable(`${root}/${path}`)).rejects.toThrow(reason);
    await expect(localStore.write(`${root}/${path}`, Buffer.of(1), { overwrite: true })).rejects.toThrow(
      'Cannot write',
    );
  });
});

test.each([
  ['ENOSPC', 'disk-full'],
  ['EDQUOT', 'disk-full'],
  ['EROFS', 'read-only'],
  ['EACCES', 'read-only'],
  ['EIO', 'io-failed'],
])('a write that meets %s has the code %s', async (systemCode, code) => {
  function* content() {
    yield Buffer.of(1);
    throw Object.assign(new Error(systemCode), { code: systemCode, syscall: 'write' });
  }
  await expect(localStore.write(join(root, 'refused'), content())).rejects.toMatchObject({ code });
});

test("a write removes a dead writer's temporary file, but not one that may still be in use", async () => {
  const folder = join(root, 'swept');
  mkdirSync(folder);
  const { pid: ended } = spawnSync(process.execPath, ['--version']);
  const kept = [`.a.${process.ppid}.abc.tmp`, `.b.on-00000000.${ended}.abc.tmp`, '.notes.tmp'];
  const old = `.c.on-00000000.${process.ppid}.abc.tmp`;
  for (const name of [...kept, old, `.d.${ended}.abc.tmp`]) writeFileSync(join(folder, name), '');
  for (const name of [old, '.notes.tmp']) utimesSync(join(folder, name), 0, 0);
  await localStore.write(join(folder, 'new'), Buffer.of(1));
  expect(readdirSync(folder).sort()).toEqual([...kept, 'new']);
});
