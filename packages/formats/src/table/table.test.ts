import { execFileSync } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { columnFrom, Frame } from '@autopipe/core';
import { localStore } from '@autopipe/storage';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { afterAll, describe, expect, test } from 'vitest';
import { describeTable, hashTable, readTable, scanTable, writeTable } from '../index.js';
import { parquetSchema } from '../parquet/write-schema.js';
import { encoded } from './bytes.fixture.js';

const root = mkdtempSync(join(tmpdir(), 'autopipe-table-'));
afterAll(() => rmSync(root, { recursive: true }));
const at = (name: string) => ({ store: localStore, path: join(root, name) });

function folder(files: Record<string, string | Uint8Array>) {
  const location = at(crypto.randomUUID());
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(location.path, name)), { recursive: true });
    writeFileSync(join(location.path, name), content);
  }
  return location;
}

const parquet = (...rows: object[]) => encoded(Frame.fromRows(rows), 'parquet');
const rows = [
  { id: 2n ** 53n + 1n, city: 'Köln', price: 1.5 },
  { id: 2n ** 53n, city: 'Oslo', price: null },
];
const frame = Frame.fromRows(rows);

describe.each(['csv', 'tsv', 'json', 'jsonl', 'parquet', 'arrow', 'arrows'])('%s', (format) => {
  test.each(['', '.gz'])('is known by its content, in a file and in a stream%s', async (suffix) => {
    const file = at(`table.${format}${suffix}`);
    await writeTable(file, frame);
    expect((await readTable(file)).toRows()).toEqual(rows);
    const bytes = await localStore.read(file.path);
    expect(bytes[0] === 0x1f).toBe(suffix === '.gz');
    expect((await readTable(Readable.from(Array.from(bytes, (byte) => Uint8Array.of(byte))))).toRows()).toEqual(rows);
  });

  test('takes types by loose name', async () => {
    const read = await readTable(await encoded(frame, format), { types: { ID: 'string' } });
    expect(read.values('id')).toEqual(['9007199254740993', '9007199254740992']);
    await expect(readTable(await encoded(frame, format), { types: { prize: 'double' } })).rejects.toThrow(
      /Did you mean "price"/,
    );
  });
});

test('a value that does not fit a given type is counted', async () => {
  const notices = [];
  const read = await readTable(await parquet({ n: '1' }, { n: 'K7' }), {
    types: { n: 'int32' },
    onNotice: (n) => notices.push(n),
  });
  expect([read.values('n'), notices]).toMatchObject([[1, null], [{ code: 'unparsed', count: 1 }]]);
});

test('a signature beats an extension, and text that looks like one stays text', async () => {
  const { path } = folder({ 'a.csv': await parquet({ a: 1 }), 'b.txt': 'PAR1,PAR2\n1,2\n', 'c.parquet': 'a,b\n1,2\n' });
  const read = (name: string) => readTable({ store: localStore, path: join(path, name) });
  expect((await read('a.csv')).toRows()).toEqual([{ a: 1 }]);
  expect((await read('b.txt')).names).toEqual(['PAR1', 'PAR2']);
  await expect(read('c.parquet')).rejects.toMatchObject({ code: 'damaged-file' });
  await expect(readTable(Buffer.from('Obj\x01....'))).rejects.toThrow(/an Avro file/);
  await expect(readTable(gzipSync(await parquet({ a: 1 })).subarray(0, -9))).rejects.toMatchObject({
    code: 'damaged-file',
  });
});

describe('folders', () => {
  test('Parquet parts are joined by name, with their partitions', async () => {
    const notices = [];
    const location = folder({
      'zip=00501/n=1/a.parquet': await parquet({ x: 1, only: 'a' }),
      'zip=90210/n=__HIVE_DEFAULT_PARTITION__/a.parquet': await parquet({ x: 2.5 }),
      '_temporary/0/a.parquet': await parquet({ x: 9 }),
      '.a.crc': 'x',
      _SUCCESS: '',
    });
    expect((await readTable(location, { onNotice: ({ code }) => notices.push(code) })).toRows()).toEqual([
      { x: 1, only: 'a', zip: '00501', n: 1 },
      { x: 2.5, only: null, zip: '90210', n: null },
    ]);
    expect(notices).toEqual(['absent-column']);
    expect(await describeTable(location)).toMatchObject({ format: 'parquet', files: 2, rows: 2, columns: 4 });
  });

  test('a CSV column has one type over all parts', async () => {
    const location = folder({ 'a.csv': 'code,x,n\n1.50,1,\n', 'b.csv': 'code,x,n\nK7,2.5,3\n', 'c.csv': 'code,x,n\n' });
    expect((await readTable(location)).toRows()).toEqual([
      { code: '1.50', x: 1, n: null },
      { code: 'K7', x: 2.5, n: 3 },
    ]);
  });

  test('a date order that one part settles holds for the others', async () => {
    for (const [settling, june] of [
      ['25/03/2024', '02/06/2024'],
      ['03/25/2024', '06/02/2024'],
    ]) {
      const location = folder({ 'a.csv': `n,day\n1,${june}\n`, 'b.csv': `n,day\n2,${settling}\n` });
      expect((await readTable(location)).values('day')).toEqual([new Date('2024-06-02'), new Date('2024-03-25')]);
    }
  });

  test('parts that are not one table are refused', async () => {
    const refusal = (files) => expect(readTable(folder(files))).rejects;
    await refusal({ 'a.parquet': await parquet({ x: 1 }), 'b.parquet': await parquet({ x: 'a' }) }).toThrow(
      /string in .*b.parquet/,
    );
    await refusal({ 'a.csv': 'a\n1\n', 'b.json': '{}' }).toThrow(/several kinds/);
    await refusal({ 'k=1/a.csv': 'a\n1\n', 'b.csv': 'a\n1\n' }).toThrow(/same columns/);
    await refusal({ 'a.csv': 'n,d\n1,25/03/2024\n', 'b.csv': 'n,d\n1,03/25/2024\n' }).toThrow(/`dateOrder`/);
    await refusal({ _SUCCESS: '' }).toThrow(/no data files/);
    await refusal({}).toMatchObject({ code: 'not-found' });
  });
});

describe('writing', () => {
  test.each(['csv.gz', 'parquet', 'arrow'])('a failed write of .%s leaves nothing', async (extension) => {
    async function* batches() {
      yield* [frame, frame, frame];
      throw new Error('the source broke');
    }
    await expect(writeTable(at(`failed/out.${extension}`), batches())).rejects.toThrow('the source broke');
    expect(readdirSync(at('failed').path)).toEqual([]);
  });

  test('an unknown extension or an existing file is refused before the source is read', async () => {
    await expect(writeTable(at('out.ods'), scanTable(at('absent')))).rejects.toThrow(/must end in one of .csv/);
    await writeTable(at('taken.csv'), frame);
    await expect(writeTable(at('taken.csv'), scanTable(at('absent')))).rejects.toMatchObject({ code: 'exists' });
  });
});

test.skipIf(process.platform === 'win32')('describing and hashing a named pipe take nothing from it', async () => {
  const pipe = at('pipe');
  execFileSync('mkfifo', [pipe.path]);
  const written = writeFile(pipe.path, await parquet({ a: 1 }));
  expect([(await describeTable(pipe)).bytes, await hashTable(pipe)]).toEqual([0, undefined]);
  expect((await readTable(pipe)).toRows()).toEqual([{ a: 1 }]);
  await written;
});

test("a file's hash is its XXH64", async () => {
  // The reference implementation's digest of "abc".
  expect(await hashTable(Buffer.from('abc'))).toBe('xxh64:44bc2cf5ad770999');
  expect(await hashTable(folder({ 'k=1/a.csv': 'a' }))).not.toBe(await hashTable(folder({ 'k=2/a.csv': 'a' })));
});

describe('numbers in part files', () => {
  const decimal = (precision: number, scale: number, value: string) => {
    const shape = { kind: 'decimal', precision, scale } as const;
    const columnData = [{ name: 'x', data: [BigInt(value.replace('.', ''))] }];
    const schema = parquetSchema([{ name: 'x', shape }]);
    return new Uint8Array(parquetWriteBuffer({ columnData, schema }));
  };
  const joined = async (a: string | Uint8Array, b: string | Uint8Array) =>
    (await readTable(folder({ a, b }))).values('x');

  test('are widened to the type that holds them all', async () => {
    expect(await joined(await parquet({ x: 3n }), await parquet({ x: 1.5 }))).toEqual([3, 1.5]);
    expect(await joined(decimal(5, 2, '1.25'), await parquet({ x: 2n ** 40n }))).toEqual([1.25, 2 ** 40]);
    expect(await joined(decimal(5, 2, '1.25'), decimal(20, 3, '0.125'))).toEqual([1.25, 0.125]);
    expect(await joined(await parquet({ x: 0.5 }), decimal(30, 2, '19.99'))).toEqual([0.5, 19.99]);
    expect(await joined('x\n3000000000\n', 'x\n1.5\n')).toEqual([3e9, 1.5]);
  });

  test('are never rounded into another id', async () => {
    await expect(joined(await parquet({ x: 2n ** 53n + 1n }), await parquet({ x: 1.5 }))).rejects.toThrow(
      'would round 9007199254740993',
    );
    expect(await joined('x\n9007199254740993\n', 'x\n1.5\n')).toEqual(['9007199254740993', '1.5']);
  });
});

test('a large Parquet file is the same whole on any number of threads, and in batches', async () => {
  // Workers load the build, so the reader must come from it too.
  const built = await import('../../dist/index.js');
  const length = 2 ** 17;
  const values = Float64Array.from({ length }, (_, row) => row % 1000);
  const doubles = { type: 'double', length, validity: null, values } as const;
  const texts = columnFrom(Array.from(values, (value) => (value % 7 === 0 ? null : `t${value}`)));
  const source = new Frame([['text', texts], ...Array.from({ length: 32 }, (_, at) => [`x${at}`, doubles] as const)]);
  const bytes = await encoded(source, 'parquet');
  const digest = async (table: Frame | AsyncIterable<Frame>) => hashTable(await encoded(table, 'csv'));
  const expected = await digest(source);
  expect(await digest(scanTable(bytes))).toBe(expected);
  for (const threads of [1, 3]) expect(await digest(await built.readTable(bytes, { threads }))).toBe(expected);
  // Each thread reads a local file for itself, if the store is the one that the build knows.
  const file = { store: localStore, path: join(folder({ 'large.parquet': bytes }).path, 'large.parquet') };
  expect(await digest(await built.readTable(file, { threads: 2 }))).toBe(expected);
}, 120_000);

test('a value that does not fit its given type is cited by its row in the table, whichever batch it is in', async () => {
  const texts = Array.from({ length: 70_000 }, (_, row) => (row === 69_000 ? 'many' : String(row % 9)));
  const messages: string[] = [];
  const bytes = await encoded(new Frame([['n', columnFrom(texts, 'string')]]), 'arrow');
  await readTable(bytes, { types: { n: 'int32' }, onNotice: ({ message }) => messages.push(message) });
  expect(messages).toEqual([expect.stringMatching(/"many" in row 69,?001/)]);
});
