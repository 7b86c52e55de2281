import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { toolsPath } from './places.js';

export const pins = {
  python: [
    'polars==2.2.0',
    'duckdb==2.0.1',
    'lightgbm==4.7.0',
    'xgboost==3.2.0',
    'scikit-learn==1.9.1',
    'numpy==2.4.6',
  ],
  spark: ['pyspark==4.0.5', 'numpy==2.4.6'],
} as const;

/** The interpreter of an environment with exactly these packages. It is installed on first use. */
export function installPeers(name: string, packages: readonly string[]): string {
  const folder = toolsPath(name);
  const stamp = toolsPath(`${name}.installed`);
  const wanted = packages.join(' ');
  const python = `${folder}/bin/python`;
  if (existsSync(python) && existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return python;
  console.error(`Installing ${wanted}`);
  for (const path of [stamp, folder]) rmSync(path, { recursive: true, force: true });
  execFileSync('python3', ['-m', 'venv', folder], { stdio: 'inherit' });
  execFileSync(
    python,
    ['-m', 'pip', 'install', '--quiet', '--no-compile', '--disable-pip-version-check', ...packages],
    { stdio: 'inherit' },
  );
  writeFileSync(stamp, wanted);
  return python;
}
