import { Frame } from '@autopipe/core';
import { Float64, Int32, List, Field, Table, vectorFromArray } from 'apache-arrow';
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
