import { readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const root = resolve(import.meta.dirname, '..');

const inside = (folder) => readdirSync(join(root, folder)).map((name) => `${folder}/${name}`);

/** Every page that is not generated, relative to the repository's root. */
export const markdownFiles = () => [
  'README.md',
  'CONTRIBUTING.md',
  'examples/README.md',
  'docs/index.md',
  ...['docs/guide', 'docs/recipes', 'docs/reference'].flatMap(inside),
  ...['packages', 'apps'].flatMap(inside).map((folder) => `${folder}/README.md`),
];
