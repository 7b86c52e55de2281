import { readFileSync } from 'node:fs';
import { Frame, type Notice } from '@autopipe/core';
import { encodeTable, readTable, writeTable } from '@autopipe/formats';
import { fromArrow } from '@autopipe/formats/arrow';
import { localStore } from '@autopipe/storage';
import { afterAll, expect, test } from 'vitest';
import { python, scratchFolder } from '../tools/processes.js';
import { asText, numbers } from './numbers.fixture.js';
import { script } from './tagged.fixture.js';

interface Written {
  readonly codecs: string[];
  readonly cases: Record<string, [name: string, values: unknown[]][]>;
  readonly foreign: Record<string, string>;
  readonly cells: [type: string, value: unknown][][];
  readonly equal: Record<string, boolean>;
}

const folder = scratchFolder();
afterAll(folder.remove);
const at = (name: string) => ({ store: localStore, path: `${folder.path}/${name}` });
const texts = ['=1+1', '00501', ' <a> & é😀 ', 'constructor', '__proto__', 'two\nlines', '_x0041_'];
const row = { n: 1.5, yes: true, day: '2024-02-29', at: '2024-03-25T01:02:03Z', id: 2n ** 53n + 1n };
await writeTable(at('ours.parquet'), numbers);
await writeTable(
  at('ours.xlsx'),
  Frame.fromRows(
    texts.map((text) => ({ '=text': text, ...row })),
    { day: 'date', at: 'timestamp' },
  ),
);
const written = JSON.parse(await python('lakes', ['-B', script('writers.py'), folder.path])) as Written;
const expected = asText(numbers);

test.each(written.codecs)('reads %s', async (path) => {
  expect(asText(await readTable(at(path))) === expected).toBe(true);
});

test.each(['polars-lz4.arrow', 'frames.csv.zst', 'pandas.csv.zip'])('notices one changed bit in %s', async (path) => {
  const bytes = readFileSync(at(path).path);
  bytes[bytes.length >> 2] ^= 4;
  await expect(readTable(bytes)).rejects.toMatchObject({ code: 'damaged-file' });
});

test.each(Object.keys(written.cases))('finds the values that were written in %s', async (path) => {
  const frame = await readTable(at(path));
  const pieces: Uint8Array[] = [];
  for await (const piece of encodeTable(frame, { format: 'json' })) pieces.push(piece);
  const rows = JSON.parse(Buffer.concat(pieces).toString()) as Record<string, unknown>[];
  expect(frame.names.map((name) => [name, rows.map((cells) => cells[name])])).toEqual(written.cases[path]);
});

test.each(['union', 'runs', 'view'])('says that it left a column out of %s.arrow', async (name) => {
  const notices: Notice[] = [];
  await readTable(at(`${name}.arrow`), { onNotice: (notice) => notices.push(notice) });
  expect(notices).toMatchObject([{ code: 'unreadable-column', column: 'odd' }]);
});

test.each(Object.entries(written.foreign))('refuses %s as %s', async (path, kind) => {
  await expect(readTable(at(path))).rejects.toThrow(new RegExp(` is .*${kind}.*, which Autopipe does not read`));
});

test("takes DuckDB's Arrow stream by one call", () => {
  const [[name, values]] = written.cases['duckdb-interval.arrows'];
  expect(fromArrow(readFileSync(at('duckdb-interval.arrows').path)).values(name)).toEqual(values);
});

test('pyarrow, Polars and DuckDB read our Parquet', () => {
  expect(written.equal).toEqual({ pyarrow: true, Polars: true, DuckDB: true, 'DuckDB, filtered': true });
});

test('openpyxl finds text as text in our workbook, and numbers and dates as such', () => {
  const [header, ...rows] = written.cells;
  const typed = [
    ['n', 1.5],
    ['b', true],
    ['d', '2024-02-29T00:00:00'],
    ['d', '2024-03-25T01:02:03'],
    ['s', '9007199254740993'],
  ];
  expect(header[0]).toEqual(['s', '=text']);
  expect(rows).toEqual(texts.map((text) => [['s', text], ...typed]));
});
