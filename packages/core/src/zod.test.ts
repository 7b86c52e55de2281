import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as bundled from './zod.js';

const root = join(import.meta.dirname, '../../..');

test('the bundled Zod has all that any package calls', () => {
  const folders = ['packages', 'apps'].flatMap((group) =>
    readdirSync(join(root, group)).map((name) => join(root, group, name, 'src')),
  );
  const files = folders.flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)));
  const source = files
    .filter((file) => /(?<!\.test|\.fixture)\.ts$/.test(file))
    .map((file) => readFileSync(file, 'utf8'))
    .join('\n');
  const uses = source.matchAll(/\bz\s*\.(?!infer|input|output)([a-z]\w*)[(<.]|instanceof z\.(\w+)/g);
  const used = new Set([...uses].map(([, called, tested]) => called ?? tested));
  expect([...used].sort()).toEqual(Object.keys(bundled).sort());
});
