import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Frame, profileTable, readTable } from '@autopipe/sdk';
import { expect, test } from 'vitest';
import { python } from '../tools/processes.js';
import type { Cluster } from './server.js';
import { about, countedProfile, freshFolder, sql, stored, trips } from './tables.fixture.js';

/** The engine on this machine, which sees every row, is the judge. */
export function readingCases(cluster: () => Cluster): void {
  test('the profile of a Parquet file with awkward columns is the one made here', async () => {
    const some = trips().take(Int32Array.from({ length: 403 }, (_, at) => at % 400));
    const frame = some
      .withColumn('copy', some.column('tip'))
      .withColumn('Tip', {
        type: 'double',
        length: 403,
        validity: null,
        values: new Float64Array(403).map((_, at) => [NaN, Infinity, -0, 0, 0.5][(at % 400) % 5]),
      })
      .withColumn('big', {
        type: 'int64',
        length: 403,
        validity: null,
        values: new BigInt64Array(403).map((_, at) => 2n ** 60n + BigInt((at % 400) % 3) * 2n ** 40n + 1n),
      })
      .withColumn('at', {
        type: 'timestamp',
        length: 403,
        validity: null,
        values: new BigInt64Array(403).map((_, at) => 1_700_000_000_000_001n + BigInt(at % 400) * 1_000_000n),
      });
    const there = await profileTable(await stored(cluster(), 'trips.parquet', frame), {
      engine: cluster().engine,
      target: 'band',
    });
    const here = countedProfile(frame, { target: 'band' });
    expect(there).toEqual(about(here));
    expect(there.alerts.map(({ code }) => code)).toEqual(
      expect.arrayContaining(['duplicate-rows', 'duplicate-column', 'identifier', 'infinite']),
    );
  });

  test('so is that of a table too wide for one query', async () => {
    const rows = [1, 2, 3].map((row) =>
      Object.fromEntries(Array.from({ length: 45 }, (_, at) => [`c${at}`, row * (at % 43)])),
    );
    const frame = Frame.fromRows(rows);
    const there = await profileTable(await stored(cluster(), 'wide.parquet', frame), { engine: cluster().engine });
    expect(there).toEqual(about(countedProfile(frame)));
  });

  test('CSV gets the types and gaps that it gets here', async () => {
    const path = join(freshFolder(cluster()), 'untidy.csv');
    const lines = [
      'zip;n;x;on;ok;note',
      '00501;1;1.5;2024-01-31;true;"two\nlines"',
      '10001;NA;-;2024-02-29;FALSE;" a;b "',
      '94105;3000000000;1e3;;true;NULL',
      '02134; 4 ;2;2023-12-01;;"say ""hi"""',
    ];
    writeFileSync(path, lines.join('\n'));
    const there = await profileTable(path, { engine: cluster().engine });
    expect(there.columns.map(({ origType }) => origType)).toEqual([
      'string',
      'int64',
      'double',
      'date',
      'boolean',
      'string',
    ]);
    expect(there).toEqual(about(countedProfile(await readTable(path))));
  });

  test('JSON Lines and a table in the catalog are read', async () => {
    const frame = trips(30).select('day', 'price', 'band');
    const path = await stored(cluster(), 'trips.jsonl', frame);
    const sorted = countedProfile(frame.select('band', 'day', 'price'));
    expect(await profileTable(path, { engine: cluster().engine })).toEqual(about(sorted));
    await sql(
      cluster(),
      'CREATE OR REPLACE VIEW squares AS SELECT id * id AS square, array(id % 2) AS list FROM range(0, 5, 1, 1)',
    );
    expect((await profileTable('table:squares', { engine: cluster().engine })).columns).toMatchObject([
      { name: 'square', origType: 'int64', mean: 6, max: 16 },
      { name: 'list', origType: 'opaque', nbDistinctValues: 2 },
    ]);
  });

  test('Delta and Iceberg tables are read, now and as they were', async () => {
    const folder = freshFolder(cluster());
    const { engine } = cluster();
    const [firstSnapshot, asOf] = (await python('lakes', [join(import.meta.dirname, 'write_lakes.py'), folder])).split(
      '\n',
    );
    const delta = join(folder, 'delta');
    const iceberg = join(folder, 'iceberg');
    expect(readdirSync(delta)).toContain('_delta_log');
    const seen = await Promise.all(
      (
        [
          [delta, {}],
          [delta, { version: 0 }],
          [delta, { asOf }],
          [iceberg, {}],
          [iceberg, { version: firstSnapshot }],
          [iceberg, { asOf }],
        ] as const
      ).map(async ([path, when]) => (await profileTable(path, { engine, ...when })).columns[0]),
    );
    expect(seen.map(({ max }) => max)).toEqual([20, 3, 3, 20, 3, 3]);
  });

  test('a large table is profiled with estimates that are marked, and near', async () => {
    await sql(
      cluster(),
      'CREATE OR REPLACE VIEW many AS SELECT id AS n, int(id % 4) AS kind FROM range(0, 300000, 1, 2)',
    );
    const [n, kind] = (await profileTable('table:many', { engine: cluster().engine })).columns;
    expect(n).toMatchObject({ min: 0, max: 299_999, mean: about(149_999.5), identifier: true });
    expect(n.estimated).toEqual(expect.arrayContaining(['nbDistinctValues', 'quantiles']));
    expect(Math.abs(n.nbDistinctValues / 300_000 - 1)).toBeLessThan(0.05);
    expect(Math.abs(Number(n.quantiles?.p50) / 150_000 - 1)).toBeLessThan(0.01);
    expect(kind).toMatchObject({ nbDistinctValues: 4, frequency: 75_000 });
    expect(kind.estimated).toBeUndefined();
  });
}
