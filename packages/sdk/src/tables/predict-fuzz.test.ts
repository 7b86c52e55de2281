// A damaged model file gives predictions or a coded error. For a long run, set FUZZ_RUNS and FUZZ_SEED, and cap the heap.
import { crc32 } from 'node:zlib';
import { train } from '@autopipe/auto';
import { AutopipeError, Frame, Model } from '@autopipe/core';
import { seededRandom, type Random } from '@autopipe/core/internal';
import { expect, test } from 'vitest';
import { allStages } from '../models/all-stages.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 60);
const SEED = Number(process.env.FUZZ_SEED ?? 1);
const ODD_VALUES = [
  '0',
  '-1',
  '1',
  '2',
  '0.5',
  '255',
  '65536',
  '2147483648',
  '1e300',
  'null',
  '"x"',
  '[]',
  '{}',
  'true',
];

const rows = Array.from({ length: 90 }, (_, n) => ({
  x: n % 11 === 0 ? null : Math.sin(n),
  city: `c${n % 4}`,
  day: new Date(Date.UTC(2024, 0, 1 + ((n * 37) % 300))),
  amount: Math.sin(n) + (n % 4) + Math.cos(7 * n),
}));
const table = Frame.fromRows(rows.map((row) => ({ ...row, kind: `k${Math.abs(Math.round(row.amount)) % 3}` })));

/** One value of the manifest or a few bytes of the arrays are changed, and the checksum is made to match. */
function damaged(file: Uint8Array, random: Random): Uint8Array {
  const bytes = Buffer.from(file);
  const start = bytes.indexOf('\n') + 1;
  const [magic, format, textBytes] = bytes.toString('latin1', 0, start).split(' ');
  let text = bytes.toString('utf8', start, start + Number(textBytes));
  const arrays = bytes.subarray(start + Number(textBytes));
  if (arrays.length > 0 && random.below(2) === 0) {
    for (let edits = 1 + random.below(3); edits > 0; edits--) arrays[random.below(arrays.length)] = random.below(256);
  } else {
    // What follows the provenance is only reported, and never scored with.
    const values = [...text.split('\n "provenance"')[0].matchAll(/(?<=[:[,] )(?:-?\d[\d.e+-]*|"[^"]*"|true|false)/g)];
    const { index, 0: old } = values[random.below(values.length)];
    text = text.slice(0, index) + ODD_VALUES[random.below(ODD_VALUES.length)] + text.slice(index + old.length);
  }
  const body = Buffer.concat([Buffer.from(text), arrays]);
  const checksum = crc32(body).toString(16).padStart(8, '0');
  return Buffer.concat([
    Buffer.from(`${magic} ${format} ${Buffer.byteLength(text)} ${arrays.length} ${checksum}\n`),
    body,
  ]);
}

test.each([
  ['gbt', 'kind', { maxIter: 8, minInstancesPerNode: 3 }],
  ['forest', 'amount', { numTrees: 8 }],
  ['linear', 'kind', {}],
  ['neural', 'amount', { maxIter: 3 }],
] as const)('%s', { timeout: 60_000 + 200 * RUNS }, async (learner, target, params) => {
  const drop = [target === 'kind' ? 'amount' : 'kind'];
  const { model } = await train(table, { target, drop, model: learner, params, folds: 0, holdout: 0, threads: 1 });
  const random = seededRandom(SEED);
  const failures: string[] = [];
  let scored = 0;
  for (let run = 0; run < RUNS; run++) {
    try {
      const opened = Model.fromBytes(damaged(model.toBytes(), random), allStages);
      opened.score(table);
      opened.predict(rows[1]);
      scored++;
    } catch (error) {
      if (!(error instanceof AutopipeError))
        failures.push(
          `Run ${run}: ${String((error as Error).stack)
            .split('\n', 2)
            .join()}`,
        );
    }
  }
  expect(failures).toEqual([]);
  expect(scored).toBeGreaterThan(0);
});
