// Installs the pinned tools into `interop/.tools` (or AUTOPIPE_TOOLS). What is already in place is left alone.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';

export const toolsFolder = process.env.AUTOPIPE_TOOLS ?? join(import.meta.dirname, '..', '.tools');

/** Each `python/NAME.txt` lists the packages of one virtual environment. */
const environments = join(import.meta.dirname, 'python');

const jars = { kafka: 'pom.xml', 'spark-lakes': 'spark-lakes.pom.xml' };

function once(name, pins, install) {
  const folder = join(toolsFolder, name);
  const stamp = join(folder, 'installed');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === pins) return;
  console.log(`Installing ${name}`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  install(folder);
  writeFileSync(stamp, pins);
}

const run = (command, ...args) => execFileSync(command, args, { stdio: 'inherit' });

export function installTools() {
  for (const file of readdirSync(environments)) {
    const pins = join(environments, file);
    once(basename(file, '.txt'), readFileSync(pins, 'utf8'), (folder) => {
      run('python3', '-m', 'venv', folder);
      run(join(folder, 'bin', 'pip'), 'install', '--quiet', '--no-compile', '--requirement', pins);
    });
  }
  for (const [name, file] of Object.entries(jars)) {
    const pom = join(import.meta.dirname, file);
    once(name, readFileSync(pom, 'utf8'), (folder) =>
      run('mvn', '-q', '-B', '-f', pom, 'dependency:copy-dependencies', `-DoutputDirectory=${join(folder, 'libs')}`),
    );
  }
}

if (process.argv[1] === import.meta.filename) installTools();
