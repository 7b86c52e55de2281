import { expect, test } from 'vitest';
import { scanTable } from '../index.js';
import { collect, reading } from '../text/reading.fixture.js';

const read = reading();
const table = { city: ['Graz', 'Porto'], n: [1, 2] };
const rows = '[{"city":"Graz","n":1},{"city":"Porto","n":2}]';

test.each([
  '{"city":{"0":"Graz","1":"Porto"},"n":{"0":1,"1":2}}',
  '{"0":{"city":"Graz","n":1},"1":{"city":"Porto","n":2}}',
  '{"columns":["city","n"],"index":[0,1],"data":[["Graz",1],["Porto",2]]}',
  '{"fields":[{"name":"city"},{"name":"n"}],"rows":[["Graz",1],["Porto",2]]}',
  '{"city":["Graz","Porto"],"n":[1,2]}',
  '[["city","n"],["Graz",1],["Porto",2]]',
  `{"count":2,"data":${rows},"links":[{"rel":"next"}]}`,
  `{"data":{"towns":${rows}}}`,
  `{"schema":{"fields":[{"name":"city"},{"name":"n"},{"name":"x"}]},"data":${rows}}`,
])('%s is a table, beyond doubt', async (text) => {
  expect(await read(text)).toMatchObject({ columns: table, warnings: [] });
});

test('rows and columns keep the order of the text, and an index that is no count is kept', async () => {
  const { frame } = await read('{"b":{"5":1,"2":2},"2024":{"5":{"7":3},"2":null}}');
  expect(frame.names).toEqual(['index', 'b', '2024']);
  expect(frame.toRows()).toEqual([
    { index: 5, b: 1, 2024: { 7: 3 } },
    { index: 2, b: 2, 2024: null },
  ]);
});

test.each(['{"a":{"x":1,"y":2},"b":{"x":3,"y":4}}', `{"id":7,"lines":${rows}}`, '{"a":[1,2,3],"b":[1,2]}'])(
  '%s has two readings, and gets a warning',
  async (text) => {
    expect((await read(text)).warnings).toEqual(['layout-guess']);
  },
);

test("one object is one row if it is JSON Lines, or if it holds a model's inputs itself", async () => {
  const order = `{"total":7,"items":${rows}}`;
  expect((await read(order, { format: 'jsonl' })).frame.names).toEqual(['total', 'items']);
  expect((await read(order, { fields: [{ name: 'total', type: 'double' }] })).columns.total).toEqual([7]);
  expect((await read(order, { fields: [{ name: 'n', type: 'double' }] })).columns.n).toEqual([1, 2]);
  const places = '{"home":{"lat":1,"lon":2},"work":{"lat":3,"lon":4}}';
  expect((await read(places, { fields: [{ name: 'home.lat', type: 'double' }] })).frame.names).toEqual([
    'home',
    'work',
  ]);
  expect((await read(places, { fields: [{ name: 'lat', type: 'double' }] })).columns.lat).toEqual([1, 3]);
  expect((await read('{"v":[1,2]}', { fields: [{ name: 'v', type: 'vector', size: 2 }] })).columns.v).toEqual([[1, 2]]);
});

const ownKeys = (count: number) =>
  Array.from({ length: count }, (_, at) => `{"k${at}":${at % 2 ? at : `"t${at}"`}}\n`).join('');

test('records that each have their own key are read while the table is small, and refused after', async () => {
  const { columns } = await read(ownKeys(300));
  expect(Object.values(columns).map((values) => values.findIndex((value) => value !== null))).toEqual([
    ...Array(300).keys(),
  ]);
  expect([columns.k298[298], columns.k299[299]]).toEqual(['t298', 299]);
  await expect(collect(scanTable(Buffer.from(ownKeys(20_000))))).rejects.toMatchObject({ code: 'limit-exceeded' });
});
