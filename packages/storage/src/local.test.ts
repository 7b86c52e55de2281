import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { describeStore } from './contract.fixture.js';
import { below, localStore } from './index.js';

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

test.each(['../x', 'a/../../x', '/etc/x', 'C:\\x', 'a\\..\\x'])('%s cannot leave a folder', (relative) => {
  expect(() => below({ store: localStore, path: root }, relative)).toThrow(/leads outside/);
});
