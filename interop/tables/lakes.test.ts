import type { Notice } from '@autopipe/core';
import { describeTable, encodeTable, hashTable, readTable, type ReadOptions } from '@autopipe/formats';
import { localStore } from '@autopipe/storage';
import { afterAll, expect, test } from 'vitest';
import { python, scratchFolder, toolPath } from '../tools/processes.js';
import { script } from './tagged.fixture.js';

interface Case {
  readonly path: string;
  readonly options: ReadOptions;
  readonly rows: { id: number }[];
}

const folder = scratchFolder();
afterAll(folder.remove);
const at = (name: string) => ({ store: localStore, path: `${folder.path}/${name}` });
const printed = await python('spark', [
  script('spark_lakes.py'),
  folder.path,
  toolPath('spark-lakes', 'libs'),
  'delta',
  'iceberg',
]);
const cases = JSON.parse(printed) as Record<string, Case>;

test.each(Object.keys(cases))('reads the rows that Spark reads: %s', async (name) => {
  const { path, options, rows } = cases[name];
  const pieces: Uint8Array[] = [];
  const frame = (await readTable(at(path), options)).sort('id');
  for await (const piece of encodeTable(frame, { format: 'json' })) pieces.push(piece);
  // Spark's JSON leaves gaps out.
  const ours: unknown = JSON.parse(Buffer.concat(pieces).toString(), (_, value: unknown) => value ?? undefined);
  expect(rows.length).toBeGreaterThan(0);
  expect(JSON.stringify(ours)).toBe(JSON.stringify(rows.toSorted((a, b) => a.id - b.id)));
});

test('a variant is left out with a notice', async () => {
  const notices: Notice[] = [];
  await readTable(at('delta/sales'), { onNotice: (notice) => notices.push(notice) });
  expect(notices).toMatchObject([{ code: 'unreadable-column', column: 'extra' }]);
});

test('deleted rows are not counted, and change the hash', async () => {
  expect((await describeTable(at('delta/long'))).rows).toBe(cases['Delta, a long deletion vector'].rows.length);
  expect(await hashTable(at('delta/long'))).not.toBe(await hashTable(at('delta/long'), { version: 0 }));
});
