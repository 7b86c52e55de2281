import { appendFileSync, cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describeTable, hashTable, readTable, writeTable } from '@autopipe/formats';
import { localStore } from '@autopipe/storage';
import { afterAll, expect, test } from 'vitest';
import { python, scratchFolder } from '../tools/processes.js';
import { expectSame, pyarrowReads, script } from './tagged.fixture.js';

const folder = scratchFolder();
afterAll(folder.remove);
const at = (name: string) => ({ store: localStore, path: `${folder.path}/${name}` });
const cases = JSON.parse(await python('lakes', ['-B', script('write_tables.py'), folder.path]));

test.each(Object.keys(cases))('reads %s as its writer does', async (name) => {
  const { path, options, columns } = cases[name];
  const frame = await readTable(at(path), options);
  expectSame(/^(delta|iceberg)/.test(name) ? frame.sort('id') : frame, columns);
});

test('pyarrow reads what we write', async () => {
  const frame = await readTable(at('None.feather'));
  const tables = { full: frame, empty: frame.take(0) };
  const written = Object.entries(tables).flatMap(([name, table]) =>
    ['parquet', 'arrow', 'arrows'].map((extension) => ({ table, location: at(`ours-${name}.${extension}`) })),
  );
  for (const { table, location } of written) await writeTable(location, table);
  const read = await pyarrowReads(written.map(({ location }) => location.path));
  for (const { table, location } of written) expectSame(table, read[location.path]);
});

test.each(['parquet', 'feather'])(
  'a .%s file of several batches is read, and pyarrow finds our copy equal',
  async (extension) => {
    const [frame, copy] = [await readTable(at(`long.${extension}`)), at(`copy.${extension}`)];
    const expected = Array.from({ length: 70_000 }, (_, n) => [
      n,
      n % 7 ? Array(n % 3).fill(n) : null,
      n % 5 ? n / 8 : null,
    ]);
    const columns = frame.names.map((name) => frame.values(name));
    const rows = columns[0].map((_, row) => columns.map((values) => values[row]));
    expect(JSON.stringify(rows, (_, value) => (typeof value === 'bigint' ? Number(value) : value))).toBe(
      JSON.stringify(expected),
    );
    await writeTable(copy, frame);
    const compare = `import sys; from pyarrow.${extension} import read_table as r; print(r(sys.argv[1]).equals(r(sys.argv[2])))`;
    expect(await python('lakes', ['-c', compare, copy.path, at(`long.${extension}`).path])).toBe('True\n');
  },
);

test('states versions and sizes, and the hash follows the version', async () => {
  expect(await describeTable(at('delta'))).toMatchObject({ format: 'delta', version: '4', rows: 7, columns: 13 });
  const { version } = cases['iceberg, a snapshot'].options;
  expect(await describeTable(at('moved/db/sales'), { version: 'v1' })).toMatchObject({
    format: 'iceberg',
    version,
    rows: 3,
  });
  expect(await hashTable(at('delta-cleaned'))).toBe(await hashTable(at('delta')));
  expect(await hashTable(at('delta'), { version: 3 })).not.toBe(await hashTable(at('delta')));
});

test.each([
  ['delta', { version: 9 }, /newest is 4/],
  ['delta', { asOf: '2001-01-01' }, /no version as old/],
  ['delta-cleaned', { version: 1 }, /lacks commit 0/],
  ['moved/db/sales', { version: 'v2' }, /no snapshot, branch or tag v2/],
  ['moved', {}, /one Delta or Iceberg table's own folder/],
])('explains why %s cannot be read with %j', async (path, options, message) => {
  await expect(readTable(at(path), options)).rejects.toThrow(message);
});

// deltalake writes none of these, so the actions follow the protocol's text.
test.each([
  ['catalogManaged', { protocol: { minReaderVersion: 3, readerFeatures: ['catalogManaged'] } }],
  ['reader version 4', { protocol: { minReaderVersion: 4 } }],
  ['outside its folder', { add: { path: 'file:///elsewhere/a.parquet', size: 1, partitionValues: {} } }],
])('refuses by name: %s', async (feature, action) => {
  const copy = at(crypto.randomUUID());
  cpSync(at('delta').path, copy.path, { recursive: true });
  appendFileSync(`${copy.path}/_delta_log/${'5'.padStart(20, '0')}.json`, JSON.stringify(action));
  await expect(readTable(copy)).rejects.toMatchObject({
    code: 'unsupported',
    message: expect.stringContaining(feature),
  });
  expect((await readTable(copy, { version: 4 })).numRows).toBe(7);
});

test("Delta's column mapping finds a renamed column, and not a dropped one of the same name", async () => {
  const copy = at('mapped');
  cpSync(at('delta').path, copy.path, { recursive: true });
  const field = (name, type, physical) => ({ name, type, metadata: { 'delta.columnMapping.physicalName': physical } });
  const fields = [field('key', 'long', 'id'), field('town', 'string', 'city'), field('big', 'long', 'col-1')];
  const metaData = {
    format: { provider: 'parquet' },
    schemaString: JSON.stringify({ type: 'struct', fields }),
    partitionColumns: ['town'],
    configuration: { 'delta.columnMapping.mode': 'name' },
  };
  const actions = [{ protocol: { minReaderVersion: 2 } }, { metaData }].map((action) => JSON.stringify(action));
  writeFileSync(`${copy.path}/_delta_log/${'5'.padStart(20, '0')}.json`, actions.join('\n'));
  expect((await readTable(copy)).sort('key').row(0)).toEqual({ key: 0n, town: 'São Paulo/=%2F +', big: null });
});

test('an Iceberg manifest that is cut short is an error', async () => {
  const copy = at('cut');
  cpSync(at('moved/db/zstd').path, copy.path, { recursive: true });
  const manifest = `${copy.path}/metadata/${readdirSync(`${copy.path}/metadata`).find((name) => name.endsWith('m0.avro'))}`;
  const bytes = readFileSync(manifest);
  for (let length = 0; length < bytes.length; length += 211) {
    writeFileSync(manifest, bytes.subarray(0, length));
    await expect(readTable(copy)).rejects.toMatchObject({ code: 'damaged-file' });
  }
});
