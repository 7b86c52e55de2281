import { Frame } from '@autopipe/core';
import { expect, test } from 'vitest';
import { changed, Pace } from './change.js';

/** The size that slices settle at, if each takes `fixed` milliseconds and `perRow` more for each row. */
function settledRows(fixed: number, perRow: number) {
  const pace = new Pace();
  // The first slice also pays for setting the model up.
  pace.note(pace.rows, 500);
  for (let slice = 0; slice < 20; slice++) pace.note(pace.rows, fixed + perRow * pace.rows);
  return pace.rows;
}

test('slices are as large as the event loop allows', () => {
  expect(settledRows(0.5, 0.001)).toBe(16_384);
  expect(settledRows(0, 0.05)).toBe(600);
  expect(settledRows(0, 0.25)).toBe(192);
});

test('slices do not shrink where that would not make them quicker', () => {
  expect(settledRows(80, 0.001)).toBe(16_384);
});

test('slices are joined in order, and each knows its first row', async () => {
  const frame = Frame.fromRows(Array.from({ length: 3000 }, (_, row) => ({ x: row % 7 === 0 ? null : row })));
  const change = {
    needsWhole: () => false,
    apply: (slice: Frame, { firstRow }: { firstRow: number }) =>
      Frame.fromRows(slice.toRows().map(({ x }, row) => ({ row: firstRow + row, copy: x }))),
  };
  const result = await changed(frame, change, { firstRow: 10, onNotice() {} }, { pace: new Pace() });
  expect(result.toRows()).toEqual(frame.values('x').map((copy, row) => ({ row: 10 + row, copy })));
});
