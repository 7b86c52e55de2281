import { AutopipeError } from '@autopipe/core';
import { expect, test } from 'vitest';
import { rejectionGuard } from './rejections.js';

const many = (count, outcome) => Array.from({ length: count }, () => outcome);
const good = (count) => many(count, { status: 'scored' });
const bad = (count, code = 'bad-json') => many(count, { status: 'rejected', error: new AutopipeError(code, 'No.') });

/** The number of the batch at which the stream stops, from 1, or 0 if it goes on. */
function stopsAt(batches, share = 0.95) {
  const guard = rejectionGuard(share);
  return (
    1 +
    batches.findIndex((batch) => {
      try {
        guard(batch);
        return false;
      } catch ({ code }) {
        return code === 'mostly-rejected';
      }
    })
  );
}

test.each([
  ['a few bad records', [bad(9)], 0],
  ['ten, one at a time', many(20, bad(1)), 10],
  ['95 in 100', [[...good(5), ...bad(95)]], 0],
  ['96 in 100, whatever the tombstones', [[...good(4), ...bad(96), ...many(50, { status: 'skipped' })]], 1],
  ['a long good past, then a bad batch', [good(10_000), bad(100)], 2],
  ['a long good past, then a trickle', [good(10_000), ...many(200, bad(1))], 97],
  ['one record that needs a registry', [bad(1, 'needs-registry')], 1],
  ['one such among good ones', [good(3), bad(1, 'needs-registry')], 0],
])('%s', (_, batches, at) => {
  expect([stopsAt(batches), stopsAt(batches, 1)]).toEqual([at, 0]);
});
