import { Frame, type Notice } from '@autopipe/core';
import writeXlsxFile from 'write-excel-file/universal';
import { expect, test } from 'vitest';
import { encoded } from '../table/bytes.fixture.js';
import { collect, reading } from '../text/reading.fixture.js';

const read = reading();

test('a workbook gives its values back, and its text as it was', async () => {
  const texts = ['=1+1', ' a\r\nb\u0001\u0085 ', 'constructor', '_x0041_', '<&>😀\ufffd'];
  const rows = texts.map((text, n) => ({
    text,
    n: n / 3,
    yes: n > 1,
    day: new Date('2024-02-29'),
    at: new Date(1_711_328_523_004),
  }));
  const bytes = await encoded(Frame.fromRows(rows, { day: 'date' }), 'xlsx');
  const { frame, types } = await read(bytes, { cleanUp: false });
  expect([frame.toRows(), types]).toEqual([rows, ['string', 'double', 'boolean', 'date', 'timestamp']]);
});

test('what a spreadsheet would round is written as text, with a warning', async () => {
  const notices: Notice[] = [];
  const frame = Frame.fromRows([{ id: 2n ** 53n + 1n, born: '1850-01-02' }], { born: 'date' });
  const bytes = await encoded(frame, 'xlsx', { onNotice: (notice: Notice) => notices.push(notice) });
  expect((await read(bytes)).frame.toRows()).toEqual(frame.toRows());
  expect(notices).toMatchObject([
    { code: 'written-as-text', message: expect.stringContaining('"id" and "born"') as string },
  ]);
});

test('what does not fit in a sheet is refused', async () => {
  const long = Frame.fromRows([{ text: 'x'.repeat(32_768) }]);
  const tall = new Frame([['n', { type: 'int32', length: 2 ** 20, validity: null, values: new Int32Array(2 ** 20) }]]);
  for (const frame of [long, tall])
    await expect(encoded(frame, 'xlsx')).rejects.toMatchObject({ code: 'limit-exceeded' });
});

test("a merged cell's value holds for all that it covers, but a title and a note stay out of the table", async () => {
  const sheet = [
    [{ value: 'Sales by shop', columnSpan: 4 }, null, null, null],
    ['region', 'shop', 'spring', 'summer'],
    [{ value: 'North', rowSpan: 2 }, 'a', 1, 2],
    [null, 'b', { value: 5, columnSpan: 2 }, null],
    [{ value: 'South', rowSpan: 2 }, 'c', 7, 3],
    [null, 'd', 4, 9],
    [{ value: 'Source: made up', columnSpan: 4 }, null, null, null],
  ];
  const { columns } = await read(new Uint8Array(await (await writeXlsxFile(sheet).toBlob()).arrayBuffer()));
  expect(columns).toEqual({
    region: ['North', 'North', 'South', 'South'],
    shop: ['a', 'b', 'c', 'd'],
    spring: [1, 5, 7, 4],
    summer: [2, 5, 3, 9],
  });
});

test('a large workbook is built on a worker, which reports what it finds as this thread would', async () => {
  // Workers load the build, so the writer must come from it too.
  const { encodeTable } = await import('../../dist/index.js');
  const rows = Array.from({ length: 4000 }, (_, n) => ({ n, id: 2n ** 53n + BigInt(n), tags: [n, 'a'] }));
  const notices: Notice[] = [];
  const options = { format: 'xlsx', onNotice: (notice: Notice) => notices.push(notice) } as const;
  const [bytes] = await collect(encodeTable(Frame.fromRows(rows), options));
  expect((await read(bytes)).frame.toRows()).toEqual(rows.map((row) => ({ ...row, tags: JSON.stringify(row.tags) })));
  expect(notices).toMatchObject([{ code: 'written-as-text' }]);
  const tooLong = Frame.fromRows(rows.map((row) => ({ ...row, text: row.n === 3999 ? 'x'.repeat(40_000) : 'x' })));
  await expect(collect(encodeTable(tooLong, options))).rejects.toMatchObject({ code: 'limit-exceeded' });
}, 120_000);
