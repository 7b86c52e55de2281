// Copies the tarballs of the SDK, and of the packages that it cannot do without, into FOLDER/small.
import { copyFileSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';

const [folder] = process.argv.slice(2);
const small = join(folder, 'small');
rmSync(small, { recursive: true, force: true });
mkdirSync(small);

const needed = new Set(['sdk']);
for (const name of needed) {
  const { version, dependencies = {} } = JSON.parse(
    readFileSync(join(import.meta.dirname, '..', name, 'package.json'), 'utf8'),
  );
  const tarball = `autopipe-${name}-${version}.tgz`;
  copyFileSync(join(folder, tarball), join(small, tarball));
  for (const dependency of Object.keys(dependencies)) {
    if (dependency.startsWith('@autopipe/')) needed.add(dependency.slice('@autopipe/'.length));
  }
}
