import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { textAt } from '@autopipe/core/internal';
import { readTable, writeTable } from '@autopipe/formats';
import { localStore } from '@autopipe/storage';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { scratchFolder } from '../tools/processes.js';
import { expectSame, pyarrowReads } from './tagged.fixture.js';

const data = join(import.meta.dirname, '../../../shared/data/parquet');
const names = existsSync(data) ? (readdirSync(data, { recursive: true }) as string[]) : [];
if (names.length === 0) console.warn(`Skipping Apache Parquet's test files: there is no ${data}.`);

const read = (name: string, options = {}) => readTable({ store: localStore, path: join(data, name) }, options);

describe.skipIf(names.length === 0)("Apache Parquet's test files", () => {
  // pyarrow misreads the last value of this one.
  const files = names.filter((name) => name.endsWith('.parquet') && name !== 'int96_from_spark.parquet');
  const folder = scratchFolder();
  const copiesOf = (name: string) => ['parquet', 'arrow'].map((extension) => join(folder.path, `${name}.${extension}`));
  let expected;
  beforeAll(async () => {
    for (const name of files)
      for (const path of copiesOf(name)) await writeTable({ store: localStore, path }, await read(name));
    expected = await pyarrowReads(files.flatMap((name) => [join(data, name), ...copiesOf(name)]));
  });
  afterAll(folder.remove);

  test.each(files)('%s, and our copies of it, read as pyarrow reads them', async (name) => {
    const frame = await read(name);
    for (const path of [join(data, name), ...copiesOf(name)]) expectSame(frame, expected[path]);
  });

  test.each(names.filter((name) => name.endsWith('_expect.csv')))('%s', async (name) => {
    const csv = await read(name, { infer: false, cleanUp: false, header: true });
    const texts = (frame) =>
      frame.data.map(([, column]) => Array.from({ length: frame.numRows }, (_, row) => textAt(column, row) ?? ''));
    expect(texts(await read(name.replace('_expect.csv', '.parquet')))).toEqual(texts(csv));
  });

  test("Spark's INT96 timestamps are exact to their last year", async () => {
    const [[, column]] = (await read('int96_from_spark.parquet')).data;
    expect(textAt(column, 4)).toBeNull();
    expect([...column.values].toSpliced(4, 1)).toEqual([
      1704141296123456n,
      1704070800000000n,
      253402225200000000n,
      1735599600000000n,
      9089380393200000000n,
    ]);
  });
});
