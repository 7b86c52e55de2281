import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as sdk from '@autopipe/sdk';
import { expect, test } from 'vitest';
import type { Cluster } from './server.js';
import { about, CITY, freshFolder, predicted, sql, stored, trips } from './tables.fixture.js';

export function predictingCases(cluster: () => Cluster): void {
  const frame = trips().drop('price', 'dear');

  test('a model that only Autopipe can train scores there as it does here', async () => {
    const { model } = await sdk.train(frame.drop('driver'), {
      target: 'band',
      model: 'gbt',
      params: { maxIter: 4, maxLeaves: 6 },
      folds: 0,
    });
    const rows = trips(30, 3)
      .drop('band')
      .toRows()
      .map((row, at) => ({ ...row, prediction: '007', ...(at < 2 && { [CITY]: 'Lima' }) }));
    const fresh = sdk.Frame.fromRows(rows, { day: 'date' });
    const out = join(freshFolder(cluster()), 'scored.parquet');
    const notices = [] as sdk.Notice[];
    const expected = [] as sdk.Notice[];
    const options = { engine: cluster().engine, out, onNotice: (notice: sdk.Notice) => notices.push(notice) };
    expect(await sdk.predictTable(model, await stored(cluster(), 'fresh.csv', fresh), options)).toEqual({ rows: 30 });
    const there = await sdk.readTable(out);
    const here = model.score(fresh, { onNotice: (notice) => expected.push(notice) });
    expect(there.names).toEqual(here.names);
    expect(predicted(there)).toEqual(about(predicted(here)));
    expect(there.toRows()[0].prediction_input).toBe('007');
    expect(new Set(notices)).toEqual(new Set(expected));
  });

  test('what Spark cannot read is counted, and what it can is not', async () => {
    const folder = freshFolder(cluster());
    const days = Array.from(
      { length: 28 },
      (_, at) => `${at + 1}/03/2024,${at + 1}.5 €,${['Bonn', 'Graz'][at % 2]},${at}`,
    );
    writeFileSync(join(folder, 'past.csv'), ['day,fee,town,y', ...days].join('\n'));
    const options = {
      target: 'y',
      task: 'regression',
      model: 'linear',
      folds: 0,
      keep: ['day', 'fee', 'town'],
    } as const;
    const { model } = await sdk.train(await sdk.readTable(join(folder, 'past.csv')), options);
    const rows = ['25/03/24,2.5 €,BONN', '25 Mar 2024,(2.50 €),Bonn', '32 Mar 2024,2.5 kg,Graz', 'n/a,,Lima'];
    writeFileSync(join(folder, 'new.csv'), ['day,fee,town', ...rows].join('\n'));
    const notices: sdk.Notice[] = [];
    await sdk.predictTable(model, join(folder, 'new.csv'), {
      engine: cluster().engine,
      out: join(folder, 'scored.parquet'),
      onNotice: (notice) => notices.push(notice),
    });
    expect(notices.map(({ code, column, count }) => `${code} ${column} ${count}`).sort()).toEqual([
      'missing day 1',
      'missing fee 1',
      'unparsed day 1',
      'unparsed fee 1',
      'unseen town 1',
    ]);
  });

  test('the output is a folder or a table, and replaces only an earlier output', async () => {
    const data = trips(20).select('distance km', 'tip', 'price');
    const model = await sdk
      .pipeline([
        sdk.vectorAssembler({ inputCols: ['distance km', 'tip'], outputCol: 'features', handleInvalid: 'skip' }),
        sdk.linearRegression({ labelCol: 'price' }),
      ])
      .fit(data);
    const path = await stored(cluster(), 'trips.parquet', data);
    const folder = freshFolder(cluster());
    const { engine } = cluster();
    const csv = join(folder, 'scored.csv');
    const precious = join(folder, 'precious.csv');
    for (const place of [csv, precious]) mkdirSync(place);
    writeFileSync(join(csv, 'part-00000-old.csv'), 'old\n1\n');
    writeFileSync(join(precious, 'notes.txt'), 'mine');
    const table = `scored_${Date.now()}`;
    const notices: sdk.Notice[] = [];
    await Promise.all([
      sdk.predictTable(model, path, { engine, out: csv, onNotice: (notice) => notices.push(notice) }),
      sdk.predictTable(model, path, { engine, out: `table:${table}` }),
    ]);
    const count = data.toRows().filter(({ tip }) => tip === null).length;
    expect((await sdk.readTable(csv)).toRows()).toEqual(about(model.score(data).toRows()));
    expect(notices).toContainEqual(expect.objectContaining({ code: 'skipped', count }));
    expect(await sql(cluster(), `SELECT count(*), count(prediction) FROM ${table}`)).toEqual([[20, 20 - count]]);

    await expect(sdk.predictTable(model, path, { engine, out: precious })).rejects.toMatchObject({ code: 'exists' });
    await expect(sdk.predictTable(model, csv, { engine, out: csv })).rejects.toThrow(
      'holds the data that is being scored',
    );
    expect(existsSync(join(precious, 'notes.txt'))).toBe(true);
    const lacking = await stored(cluster(), 'lacking.parquet', data.drop('tip'));
    await expect(sdk.predictTable(model, lacking, { engine, out: csv })).rejects.toMatchObject({
      code: 'missing-column',
    });
  });
}
