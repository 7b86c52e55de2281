// Against files that the native library makes, holds open and checks, through Python's own sqlite3 module.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Frame, predictTable, readTable, train, writeTable } from '@autopipe/sdk';
import { afterAll, expect, test } from 'vitest';
import { examplePath } from '../tools/command.js';
import { scratchFolder } from '../tools/processes.js';

const scratch = scratchFolder();
afterAll(() => scratch.remove());

const OPEN = 'import csv, json, sqlite3, sys; db = sqlite3.connect(sys.argv[1], isolation_level=None)\n';
const native = (file: string, script: string, ...args: string[]): string =>
  execFileSync('python3', ['-c', `${OPEN}${script}\ndb.close()`, file, ...args], { encoding: 'utf8' });
const query = (file: string, sql: string): unknown =>
  JSON.parse(native(file, 'print(json.dumps(db.execute(sys.argv[2]).fetchall()))', sql));

/** Runs statements in a program that then keeps the database open until `during` is done. */
async function whileOpen(file: string, sql: string, during: () => Promise<void>): Promise<void> {
  const script = `${OPEN}for one in sys.argv[2].split(';'): db.execute(one)\nprint(flush=True); sys.stdin.read(); db.close()`;
  const program = spawn('python3', ['-c', script, file, sql]);
  const closed = once(program, 'close');
  await once(program.stdout, 'data');
  try {
    await during();
  } finally {
    program.stdin.end();
    await closed;
  }
}

test('an imported CSV file, all text, trains as the file does, and is scored into the same database', async () => {
  const file = join(scratch.path, 'rides.db');
  const load = `names, *rows = csv.reader(open(sys.argv[2]))
db.execute('BEGIN'); db.execute('CREATE TABLE rides (%s)' % ', '.join(name + ' TEXT' for name in names))
db.executemany('INSERT INTO rides VALUES (%s)' % ', '.join('?' * len(names)), rows); db.execute('COMMIT')`;
  native(file, load, examplePath('rides.csv'));
  const options = { target: 'price', model: 'linear', folds: 0 } as const;
  const { model, report } = await train(await readTable(file), options);
  expect(report.holdout).toEqual((await train(await readTable(examplePath('rides.csv')), options)).report.holdout);
  await predictTable(model, file, { table: 'rides', out: file, outTable: 'scored' });
  expect(query(file, 'PRAGMA integrity_check')).toEqual([['ok']]);
  const expected = model.score(await readTable(examplePath('rides.csv'))).values('prediction');
  expect(query(file, 'SELECT prediction FROM scored')).toEqual(expected.map((value) => [value]));
});

test("rows that are still in a running program's log are read, and its database is not written", async () => {
  const file = join(scratch.path, 'live.db');
  const sql =
    'PRAGMA journal_mode = WAL; CREATE TABLE t (x); INSERT INTO t VALUES (1), (2); BEGIN; INSERT INTO t VALUES (3)';
  const write = (): Promise<void> => writeTable(file, Frame.fromRows([{ y: 1 }]), { table: 'u' });
  await whileOpen(file, sql, async () => {
    expect((await readTable(file)).values('x')).toEqual([1, 2]);
    await expect(write()).rejects.toMatchObject({ code: 'database-busy' });
  });
  await write();
  expect(query(file, 'SELECT x, y FROM t, u')).toEqual([
    [1, 1],
    [2, 1],
  ]);
  expect(query(file, 'PRAGMA journal_mode')).toEqual([['wal']]);
});

test('a transaction that has half written the file is not read', async () => {
  const file = join(scratch.path, 'busy.db');
  const fill =
    'WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 50000) INSERT INTO t SELECT i FROM n';
  await whileOpen(file, `CREATE TABLE t (x); PRAGMA cache_size = 1; BEGIN; ${fill}`, async () => {
    await expect(readTable(file)).rejects.toMatchObject({ code: 'database-busy' });
  });
});
