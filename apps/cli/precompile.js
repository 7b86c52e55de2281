// V8 compiles a function when it is first called. So the linked command runs the usual jobs on a tiny table here, on
// one thread, and the code that V8 then holds is saved. Compiling every function would give far more to load.
import { mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readLinked, runLinked } from './bin/linked.js';

const ROWS = 120;
const JOBS = [
  'train table.csv --target price --model linear --folds 0 --out model.autopipe',
  'train table.csv --target sold --model gbt --folds 2 --param maxIter=2 --out model.autopipe',
  'predict model.autopipe table.csv',
  'profile table.csv',
  'convert table.csv --out table.parquet',
  'convert table.parquet --out copy.csv',
];

function exampleRow(at) {
  const area = 30 + ((at * 37) % 50);
  const city = ['Lyon', 'Porto', 'Graz'][at % 3];
  return [at + 1, area, city, `2024-03-${10 + (at % 19)}`, 9.5 * area + (at % 7), area + (at % 23) > 65].join();
}

const linked = readLinked();
const { loadCommand, script } = runLinked(linked);
const { main } = await loadCommand();
const folder = mkdtempSync(join(tmpdir(), 'autopipe-'));
process.chdir(folder);
try {
  const rows = Array.from({ length: ROWS }, (_, at) => exampleRow(at));
  writeFileSync('table.csv', ['id,area,city,listed,price,sold', ...rows].join('\n'));
  for (const job of JOBS) await main([...job.split(' '), '--threads', '1']);
} finally {
  process.chdir(import.meta.dirname);
  rmSync(folder, { recursive: true });
}
if (!process.exitCode) {
  writeFileSync(`${linked.compiledFile}.tmp`, script.createCachedData());
  renameSync(`${linked.compiledFile}.tmp`, linked.compiledFile);
}
