import { Frame } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
// The built package, since a worker cannot load the source.
import { profileOnThreads } from '@autopipe/profile/internal';
import { expect, test } from 'vitest';
import { profile } from './index.js';

test('threads give the very profile that one thread does', async () => {
  const rows = 210_000;
  const random = seededRandom(1);
  const numbers = Array.from({ length: 10 }, (_, at): [string, Float64Array] => [
    `n${at}`,
    new Float64Array(rows).map((_value, row) =>
      row % 1000 === at ? [NaN, -9999][at % 2] : random.below(50 * (at + 1)),
    ),
  ]);
  const frame = Frame.fromColumns({
    kind: Array.from({ length: rows }, (_, row) => 'abc'[row % 3]),
    ...Object.fromEntries(numbers),
  });
  expect(await profileOnThreads(frame, { target: 'n8', threads: 3 })).toEqual(profile(frame, { target: 'n8' }));
  await expect(profileOnThreads(frame, { threads: 2, signal: AbortSignal.abort() })).rejects.toThrow('aborted');
}, 60_000);
