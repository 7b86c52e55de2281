// Installs the pinned tools into `interop/.tools` (or AUTOPIPE_TOOLS). What is already in place is left alone.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const toolsFolder = process.env.AUTOPIPE_TOOLS ?? join(import.meta.dirname, '..', '.tools');

const environments = {
  spark: ['pyspark[connect]==4.0.5', 'mlflow==3.18.0', 'pandas<3'],
  'spark-newest': ['pyspark[connect]==4.3.0', 'pandas<3'],
  'mlflow-2': ['mlflow==2.16.2', 'sqlalchemy<2.1', 'setuptools<81'],
  lineage: ['openlineage-python==1.54.0'],
  s3: ['moto[server]>=5,<6'],
  lakes: ['deltalake==1.7.0', 'pyiceberg[sql-sqlite,pyarrow]==0.12.0', 'openpyxl'],
};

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
  for (const [name, pins] of Object.entries(environments)) {
    once(name, pins.join(' '), (folder) => {
      run('python3', '-m', 'venv', folder);
      run(join(folder, 'bin', 'pip'), 'install', '--quiet', '--no-compile', ...pins);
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
