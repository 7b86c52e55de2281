// Prints the microseconds that `predict` takes for a row, with the SDK of a given checkout, so that builds can be compared.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Sdk from '@autopipe/sdk';
import { median } from './compare.js';

/** Rows that differ reach different leaves, and so miss the processor's cache as a service's would. */
const VARIED_ROWS = 1000;
/** The median pass is one that the engine has compiled the scorer for. */
const LEAST = { passes: 5, milliseconds: 500 };

const [checkout, modelPath, tablePath] = process.argv.slice(2);
const sdkPath = join(checkout, 'packages', 'sdk', 'dist', 'index.js');
const { loadModel, readTable } = (await import(pathToFileURL(sdkPath).href)) as typeof Sdk;
const model = await loadModel(modelPath);
const rows = (await readTable(tablePath)).take(VARIED_ROWS).toRows();

const times: number[] = [];
const end = performance.now() + LEAST.milliseconds;
while (times.length < LEAST.passes || performance.now() < end) {
  const start = performance.now();
  for (const row of rows) model.predict(row);
  times.push(performance.now() - start);
}
console.log((1000 * median(times)) / rows.length);
