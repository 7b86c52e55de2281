// Against a real server. Tables are made and checked with psql.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Frame, readTable, scanTable, train, writeTable, type Notice } from '@autopipe/sdk';
import pg from 'pg';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { commandIn, examplePath } from '../tools/command.js';
import { PASSWORD, startPostgres, type Postgres } from '../tools/postgres.js';
import { scratchFolder } from '../tools/processes.js';

const scratch = scratchFolder();
const command = commandIn(scratch.path);
const autopipe = (...args: string[]) => command.start(args).done;
let server: Postgres;

beforeAll(async () => {
  server = await startPostgres();
  server.psql(`
    -- Settings under which the server's usual text would be misread.
    ALTER ROLE shop SET DateStyle = 'SQL, DMY'; ALTER ROLE shop SET TimeZone = 'Asia/Kolkata';
    ALTER ROLE shop SET IntervalStyle = 'sql_standard'; ALTER ROLE shop SET extra_float_digits = -3;
    CREATE TYPE plan AS ENUM ('free', 'pro');
    CREATE TABLE kinds (small smallint, big bigint, amount numeric(20, 4), count numeric(12), account numeric(30),
      ratio double precision, paid boolean, day date, at timestamptz, naive timestamp, wait interval, code char(4),
      plan plan, key uuid, extra jsonb, tags text[], sizes int[], raw bytea);
    INSERT INTO kinds VALUES (-3, 9007199254740993, 1234567890123456.7891, 12, 123456789012345678901234567890,
      0.1::float8 + 0.2, true, '2024-02-29', '1900-01-01 12:00:00.123456+00', '0044-03-15 12:00 BC', '1 day 02:00', 'ab',
      'pro', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '{"a": {"b": 1}}', '{"x,y",NULL}', '{1,2}', '\\x00ff');
    INSERT INTO kinds (day) VALUES ('infinity');
    CREATE TABLE rides (${readFileSync(examplePath('rides.csv'), 'utf8')
      .split('\n')[0]
      .split(',')
      .map((name) => `"${name}" ${/distance|price/i.test(name) ? 'numeric(10, 2)' : name === 'hour' ? 'int' : 'text'}`)
      .join(', ')});
    \\copy rides FROM '${examplePath('rides.csv')}' CSV HEADER`);
});

afterAll(async () => {
  command.stopAll();
  await server.stop();
  scratch.remove();
});

test("columns keep their types, whatever the session's settings", async () => {
  const notices: Notice[] = [];
  const frame = await readTable(server.address, { table: 'kinds', onNotice: (notice) => notices.push(notice) });
  expect(frame.row(0)).toEqual({
    small: -3,
    big: 9007199254740993n,
    amount: Number('1234567890123456.7891'),
    count: 12n,
    account: '123456789012345678901234567890',
    ratio: 0.1 + 0.2,
    paid: true,
    day: new Date('2024-02-29'),
    at: new Date('1900-01-01T12:00:00.123Z'),
    naive: new Date('-000043-03-15T12:00Z'),
    wait: 26 * 3600,
    code: 'ab',
    plan: 'pro',
    key: 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11',
    extra: { a: { b: 1 } },
    tags: ['x,y', null],
    sizes: [1, 2],
    raw: Uint8Array.of(0, 255),
  });
  expect(Object.values(frame.row(1))).toEqual(Array(18).fill(null));
  expect(notices.map(({ code, column }) => `${code} ${column}`)).toEqual(['rounded amount', 'unparsed day']);
});

test('whole numbers past 2^53 keep their digits inside JSON and lists, read and written', async () => {
  const json = '{"id": 9007199254740993, "ids": [-123456789012345678901234567890, 1.5], "text": "9007199254740993"}';
  const query = `SELECT '${json}'::jsonb AS b, '9007199254740993'::json AS j, '{9007199254740993,2}'::numeric[] AS n`;
  const rows = (await readTable(server.address, { query })).toRows();
  const b = { id: 9007199254740993n, ids: [-123456789012345678901234567890n, 1.5], text: '9007199254740993' };
  expect(rows).toEqual([{ b, j: 9007199254740993n, n: [9007199254740993n, 2] }]);
  await writeTable(server.address, Frame.fromColumns({ b: [b] }, { b: 'opaque' }), { table: 'exact' });
  expect(server.psql('SELECT b FROM exact')).toBe(json);
});

const columnsOf = (table: string): string =>
  server.psql(
    `SELECT attname, format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = '${table}'::regclass AND attnum > 0 ORDER BY attnum`,
  );

test('a table that passes through keeps every type and digit, and can replace itself', async () => {
  const before = [columnsOf('kinds'), server.psql('TABLE kinds')];
  await writeTable(server.address, scanTable(server.address, { table: 'kinds' }), { table: 'kinds', replace: true });
  expect([columnsOf('kinds'), server.psql('TABLE kinds')]).toEqual(before);
});

test('a frame is written in its own types, and names and values stay text', async () => {
  const table = 'x"; DROP TABLE rides; --';
  const row = {
    'a"b': `'); \\N {"}`,
    $1: -Infinity,
    at: new Date('-000043-03-15T12:00Z'),
    list: ['a'],
    v: [1, 2.5],
    raw: Uint8Array.of(1),
  };
  await writeTable(server.address, Frame.fromRows([row]), { table });
  expect(
    server.psql(`SELECT "a""b", "$1", at = '0044-03-15 12:00Z BC', list, v, raw FROM "x""; DROP TABLE rides; --"`),
  ).toBe(`'); \\N {"}|-Infinity|t|["a"]|{1,2.5}|\\x01`);
  expect((await readTable(server.address, { table })).toRows()).toEqual([row]);
  await expect(
    writeTable(server.address, Frame.fromRows([{ ['n'.repeat(64)]: 1 }]), { table: 'long' }),
  ).rejects.toThrow('63 bytes');
});

test('a table may be in a schema, wide, empty, or joined under one name', async () => {
  server.psql('CREATE SCHEMA "Sales"');
  const wide = Frame.fromRows([Object.fromEntries(Array.from({ length: 300 }, (_, at) => [`c${at}`, at]))]);
  await writeTable(server.address, wide, { table: 'Sales.Q1' });
  expect(server.psql('SELECT c299 FROM "Sales"."Q1"')).toBe('299');
  expect((await readTable(server.address, { table: 'Sales.Q1' })).toRows()).toEqual(wide.toRows());
  const empty = await readTable(server.address, { query: `SELECT 1 AS id, 'a' AS id WHERE false;` });
  expect(empty.schema).toEqual([
    { name: 'id', type: 'int32' },
    { name: 'id_2', type: 'string' },
  ]);
  await expect(readTable(server.address, { table: 'ride' })).rejects.toThrow('Did you mean "rides"?');
});

test.each([
  'DELETE FROM rides',
  'SELECT 1; COMMIT; DELETE FROM rides',
  'WITH gone AS (DELETE FROM rides RETURNING *) SELECT * FROM gone',
  'SELECT wipe()',
])('%s is refused', async (query) => {
  server.psql('CREATE OR REPLACE FUNCTION wipe() RETURNS void LANGUAGE sql AS $$ DELETE FROM rides $$');
  await expect(readTable(server.address, { query })).rejects.toMatchObject({ code: 'database-failed' });
  expect(server.psql('SELECT count(*) FROM rides')).toBe('2000');
});

test('rows come by cursor, so the first are there before the last are worked out', async () => {
  const query = 'SELECT 1 / (250000 - i) AS x FROM generate_series(1, 250000) AS i';
  const sizes: number[] = [];
  const reading = (async () => {
    for await (const batch of scanTable(server.address, { query })) sizes.push(batch.numRows);
  })();
  await expect(reading).rejects.toThrow('division by zero');
  expect(sizes).toEqual([200_000]);
});

test('a read can be stopped', async () => {
  const reading = readTable(server.address, { query: 'SELECT pg_sleep(500)', signal: AbortSignal.timeout(500) });
  await expect(reading).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('a write that fails leaves the old table, and nothing else', async () => {
  server.psql('CREATE TABLE kept AS SELECT 1 AS x; CREATE VIEW onto_kept AS TABLE kept');
  const frame = Frame.fromRows([{ x: 2 }]);
  async function* failing(): AsyncIterable<Frame> {
    yield frame;
    throw new Error('Scoring failed.');
  }
  await expect(writeTable(server.address, frame, { table: 'kept' })).rejects.toMatchObject({ code: 'exists' });
  await expect(writeTable(server.address, failing(), { table: 'kept', replace: true })).rejects.toThrow(
    'Scoring failed',
  );
  await expect(writeTable(server.address, frame, { table: 'kept', replace: true })).rejects.toThrow('onto_kept');
  expect(server.psql(`TABLE kept; SELECT count(*) FROM pg_class WHERE relname LIKE 'autopipe%'`)).toBe('1\n0');
});

test("the driver's rows, the table and the CSV file give the same model", async () => {
  const client = new pg.Client(server.address);
  await client.connect();
  const { rows } = await client.query('TABLE rides').finally(() => client.end());
  expect(typeof rows[0].price).toBe('string');
  const options = { target: 'price', model: 'linear', folds: 0 } as const;
  const expected = (await train(await readTable(examplePath('rides.csv')), options)).report.holdout;
  expect((await train(rows, options)).report.holdout).toEqual(expected);
  expect((await train(await readTable(server.address, { table: 'rides' }), options)).report.holdout).toEqual(expected);
});

test('the command trains from a table and predicts into one, and the password is nowhere', async () => {
  const { address } = server;
  const from = [address, '--table', 'rides'];
  const predict = [
    'predict',
    'price.autopipe',
    address,
    '--query',
    'TABLE rides LIMIT 7',
    '--out',
    address,
    '--out-table',
    'scored',
  ];
  const results = [
    await autopipe('train', ...from, '--target', 'price', '--model', 'linear', '--html', 'train.html'),
    await autopipe('profile', ...from, '--html', 'profile.html'),
    await autopipe('evaluate', 'price.autopipe', ...from, '--html', 'evaluation.html'),
    await autopipe('drift', 'price.autopipe', ...from, '--html', 'drift.html'),
    await autopipe(...predict),
    await autopipe(...predict),
    await autopipe(...predict, '--replace', '--interval', '0.9', '--json'),
    await autopipe('predict', 'price.autopipe', ...from, '--out', address),
    await autopipe('convert', address.replace('shop:', 'nobody:'), '--table', 'rides'),
    await autopipe('convert', decodeURIComponent(address), '--table', 'rides'),
  ];
  expect(
    results.map(({ code }) => code),
    JSON.stringify(results),
  ).toEqual([0, 0, 0, 0, 0, 1, 0, 2, 1, 2]);
  expect(results[5].stderr).toContain('--replace');
  expect(columnsOf('scored')).toContain(`${columnsOf('rides')}\nprediction|double precision`);
  expect(server.psql('SELECT count(*) FROM scored WHERE prediction BETWEEN prediction_low AND prediction_high')).toBe(
    '7',
  );
  const files = readdirSync(scratch.path, { recursive: true }).map((name) => join(scratch.path, String(name)));
  const written = files.filter((file) => statSync(file).isFile()).map((file) => [file, readFileSync(file, 'latin1')]);
  expect(written.length).toBeGreaterThan(5);
  const leaks = [...written, ...results.map(({ stdout, stderr }) => [stderr, stdout + stderr])];
  expect(leaks.filter(([, text]) => text.includes(PASSWORD.slice(-11))).map(([where]) => where)).toEqual([]);
});
