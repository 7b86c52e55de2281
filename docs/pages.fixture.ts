import { readdirSync } from 'node:fs';
import { join } from 'node:path';

export const root = join(import.meta.dirname, '..');

const inside = (folder) => readdirSync(join(root, folder)).map((name) => `${folder}/${name}`);

/** Every page that people wrote, relative to the repository's root. */
export const markdownFiles = () => [
  'README.md',
  'CONTRIBUTING.md',
  'examples/README.md',
  ...['docs/guide', 'docs/reference'].flatMap(inside),
  ...['packages', 'apps'].flatMap(inside).map((folder) => `${folder}/README.md`),
];
