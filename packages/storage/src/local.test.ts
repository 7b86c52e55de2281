import {
  chmodSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { describeStore } from './contract.fixture.js';
import { localStore } from './index.js';
import { below, listFiles } from './internal.js';

const root = mkdtempSync(join(tmpdir(), 'autopipe-store-'));
afterAll(() => rmSync(root, { recursive: true }));

describeStore('localStore', () => ({ store: localStore, path: root }));

test('a failed write leaves no temporary file', async () => {
  function* content() {
    yield new Uint8Array(9);
    throw new Error('broken');
  }
  await expect(localStore.write(join(root, 'failed/file'), content())).rejects.toThrow('broken');
  expect(readdirSync(join(root, 'failed'))).toEqual([]);
});

test('replacing goes through a link and keeps permissions', async () => {
  const [target, link] = [join(root, 'target'), join(root, 'link')];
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
  const [table, elsewhere] = [join(root, 'table'), join(root, 'elsewhere')];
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
