import { Frame } from '@autopipe/core';
import { Float64, Int32, List, Field, Table, vectorFromArray } from 'apache-arrow';
import * as older from 'apache-arrow-17';
import { escape, from } from 'arquero';
import { expect, test } from 'vitest';
import { fromArrow, toArrow } from '../arrow.js';

test('toArrow gives values that Arrow reads, on the same buffers', () => {
  const frame = Frame.fromColumns({
    x: [1.5, null],
    id: [2n ** 53n + 1n, null],
    city: [null, 'Köln'],
    yes: [false, true],
  });
  const table = toArrow(frame);
  expect(table.toArray().map((row) => row.toJSON())).toEqual(frame.toRows());
  for (const name of ['x', 'id', 'city'])
    expect(table.getChild(name)!.data[0].values.buffer).toBe(frame.column(name).values.buffer);
  expect(fromArrow(table).column('x').values.buffer).toBe(frame.column('x').values.buffer);
  expect(fromArrow(toArrow(frame.take(0))).schema).toEqual(frame.schema);
});

test("a null double holds NaN, and Arrow's buffer is left as it was", () => {
  const x = vectorFromArray([1, null], new Float64());
  expect([...fromArrow(new Table({ x })).column('x').values]).toEqual([1, NaN]);
  expect(x.data[0].values[1]).toBe(0);
});

test('fromArrow reads slices and chunks', () => {
  const rows = Array.from({ length: 20 }, (_, n) =>
    n % 3 === 0
      ? { n: null, yes: null, text: null, list: null }
      : { n, yes: n % 2 === 0, text: `t${n}`, list: [n, null] },
  );
  const column = (name, type?) =>
    vectorFromArray(
      rows.map((row) => row[name]),
      type,
    );
  const list = column('list', new List(new Field('item', new Int32(), true)));
  const table = new Table({ n: column('n', new Int32()), yes: column('yes'), text: column('text'), list });
  expect(fromArrow(table.slice(5, 17).concat(table.slice(8))).toRows()).toEqual([
    ...rows.slice(5, 17),
    ...rows.slice(8),
  ]);
});

test('takes an Arquero table, its Arrow table and its Arrow bytes, each by one call', () => {
  const rows = [
    { city: 'Graz', n: 1, x: 0.5, yes: true, at: new Date('2024-03-25T01:02:03Z') },
    { city: null, n: null, x: null, yes: null, at: null },
  ];
  const table = from([...rows, { ...rows[0], n: 2 }]).filter(escape((row: { n: number }) => row.n !== 2));
  for (const source of [table, table.toArrow(), table.toArrowIPC()]) expect(fromArrow(source).toRows()).toEqual(rows);
});

test('takes a table of an older apache-arrow, as DuckDB-Wasm gives', () => {
  const columns = {
    city: ['Graz', null, 'Graz'],
    x: [0.5, null, 2],
    yes: [true, false, null],
    list: [['a'], [], null],
  };
  const table = new older.Table({
    city: older.vectorFromArray(columns.city),
    x: older.vectorFromArray(columns.x),
    yes: older.vectorFromArray(columns.yes),
    list: older.vectorFromArray(columns.list, new older.List(new older.Field('item', new older.Utf8()))),
  });
  const frame = fromArrow(table.slice(1));
  for (const [name, values] of Object.entries(columns)) expect(frame.values(name)).toEqual(values.slice(1));
});

test('says what it takes when it is given something else', () => {
  expect(() => fromArrow([{ a: 1 }] as never)).toThrow('Frame.fromRows');
});
