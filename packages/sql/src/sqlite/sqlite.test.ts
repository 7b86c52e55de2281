// The files are made and checked with plain SQL. interop/sql does the same with the native library.
import { chmodSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Frame } from '@autopipe/core';
import fc from 'fast-check';
import sqlite from 'node-sqlite3-wasm';
import { afterAll, expect, test } from 'vitest';
import { scanDatabase, writeDatabase, type DatabaseReadOptions } from '../index.js';

const folder = mkdtempSync(join(tmpdir(), 'autopipe-sql-'));
afterAll(() => rmSync(folder, { recursive: true }));
let files = 0;

function run(file: string, sql: string): void {
  const database = new sqlite.Database(file);
  database.exec(sql);
  database.close();
}

function databaseWith(sql: string): string {
  const file = join(folder, `${files++}.db`);
  run(file, sql);
  return file;
}

async function batches(file: string, options?: DatabaseReadOptions): Promise<Frame[]> {
  const frames: Frame[] = [];
  for await (const frame of scanDatabase(file, options)) frames.push(frame);
  return frames;
}

const read = async (file: string, options?: DatabaseReadOptions): Promise<Frame> =>
  Frame.concat(await batches(file, options));

test.each([
  ['INTEGER', '1, NULL', 'int32', [1, null]],
  ['INTEGER', '1, 9007199254740993', 'int64', [1n, 9007199254740993n]],
  ['INTEGER', '1, 2.5', 'double', [1, 2.5]],
  ['REAL', '1, 2', 'double', [1, 2]],
  ['DECIMAL(10, 2)', '1, 2', 'double', [1, 2]],
  ['REAL', "1.5, 'n/a'", 'string', ['1.5', 'n/a']],
  ['TEXT', "'007', ''", 'string', ['007', '']],
  ['BOOLEAN', '1, 0', 'boolean', [true, false]],
  ['BOOLEAN', '1, 2', 'int32', [1, 2]],
  ['DATE', "'2024-02-29', NULL", 'date', [new Date('2024-02-29'), null]],
  ['DATE', "'2023-02-29', NULL", 'string', ['2023-02-29', null]],
  [
    'DATETIME',
    "'2024-01-02 03:04:05', '2024-01-02T03:04+02:00'",
    'timestamp',
    [new Date('2024-01-02T03:04:05Z'), new Date('2024-01-02T01:04Z')],
  ],
  ['BLOB', "x'00ff', NULL", 'opaque', [Uint8Array.of(0, 255), null]],
  ['REAL', 'NULL, NULL', 'double', [null, null]],
])('%s holding %s is %s', async (declared, literals, type, values) => {
  const rows = literals.split(', ').map((literal) => `(${literal})`);
  const file = databaseWith(`CREATE TABLE t (x ${declared}); INSERT INTO t VALUES ${rows.join(', ')}`);
  for (const frame of [await read(file), await read(file, { query: 'SELECT x FROM t; ' })]) {
    expect(frame.schema).toEqual([{ name: 'x', type }]);
    expect(frame.values('x')).toEqual(values);
  }
});

test('a long result comes in batches of one type, whatever comes last', async () => {
  const spare = Array.from({ length: 199 }, (_, at) => `0 AS c${at}`).join(', ');
  const query = `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1001)
    SELECT iif(i = 1001, 0.5, i) AS x, ${spare} FROM n -- a comment`;
  const frames = await batches(databaseWith('CREATE TABLE t (x)'), { query });
  expect(frames.map((frame) => [frame.numRows, frame.column('x').type])).toEqual([
    [1000, 'double'],
    [1, 'double'],
  ]);
});

test('a query cannot change the file, and a table must be named if there are several', async () => {
  const file = databaseWith('CREATE TABLE orders (x); CREATE TABLE users (y); INSERT INTO orders VALUES (1)');
  const before = readFileSync(file);
  for (const query of ['DELETE FROM orders', 'SELECT 1; DROP TABLE orders']) {
    await expect(read(file, { query })).rejects.toMatchObject({ code: 'database-failed' });
  }
  await expect(read(file)).rejects.toThrow('Choose from "orders", "users"');
  await expect(read(file, { table: 'order' })).rejects.toThrow('Did you mean "orders"?');
  expect((await read(file, { table: 'users' })).numRows).toBe(0);
  expect(readFileSync(file)).toEqual(before);
});

test('any names and texts come back as they were written', async () => {
  const text = fc.string({ unit: fc.constantFrom(...'a"\'`;-$?.[] é漢\n'), minLength: 1 });
  const property = fc.asyncProperty(text, text, text, async (table, name, value) => {
    const file = join(folder, `${files++}.db`);
    await writeDatabase(file, Frame.fromColumns({ [name]: [value, null] }), { table });
    expect((await read(file, { table })).toRows()).toEqual([{ [name]: value }, { [name]: null }]);
  });
  await fc.assert(property, { seed: 1, numRuns: 20 });
});

test("a table keeps its types, and is replaced only when asked; the file's other tables and mode stay", async () => {
  const file = databaseWith('CREATE TABLE scores (old); CREATE TABLE other (x); INSERT INTO other VALUES (7)');
  chmodSync(file, 0o640);
  const row = {
    a: 1,
    b: 2n,
    c: 3,
    d: true,
    e: 'x',
    f: new Date('2024-01-02'),
    g: new Date('2024-01-02T03:04:05.678Z'),
  };
  const frame = Frame.fromRows([row], { c: 'double', f: 'date' });
  await expect(writeDatabase(file, frame, { table: 'Scores' })).rejects.toMatchObject({ code: 'exists' });
  await writeDatabase(file, frame, { table: 'scores', replace: true });
  const back = await read(file, { table: 'scores' });
  expect([back.schema, back.toRows()]).toEqual([frame.schema, [row]]);
  expect((await read(file, { table: 'other' })).values('x')).toEqual([7]);
  expect(statSync(file).mode & 0o777).toBe(0o640);
});

test("a failed write leaves the file as it was, and another program's write is never lost", async () => {
  const file = databaseWith('CREATE TABLE t (x); INSERT INTO t VALUES (1)');
  async function* interrupted(by: () => void): AsyncIterable<Frame> {
    yield Frame.fromColumns({ x: [9] });
    by();
  }
  const options = { table: 't', replace: true };
  await expect(
    writeDatabase(
      file,
      interrupted(() => JSON.parse('')),
      options,
    ),
  ).rejects.toThrow(SyntaxError);
  const meanwhile = interrupted(() => run(file, 'INSERT INTO t VALUES (2)'));
  await expect(writeDatabase(file, meanwhile, options)).rejects.toMatchObject({ code: 'database-busy' });
  expect((await read(file)).values('x')).toEqual([1, 2]);
  expect(readdirSync(folder).filter((name) => !name.endsWith('.db'))).toEqual([]);
});

test('a file that is no database is refused, and left alone', async () => {
  const file = join(folder, 'notes.db');
  writeFileSync(file, 'These are notes, and there are enough of them to fill a header. '.repeat(4));
  await expect(writeDatabase(file, Frame.fromColumns({ x: [1] }), { table: 't' })).rejects.toThrow('not a database');
  expect(readFileSync(file, 'utf8')).toMatch(/^These are notes/);
});
