import { expect, test } from 'vitest';
import { compare, median } from './compare.js';

test('a median is the middle value, or the mean of the middle two', () => {
  expect([median([10, 2, 9]), median([10, 1, 2, 4])]).toEqual([9, 3]);
});

test('contenders take turns, and each target is judged on the medians', async () => {
  const order: string[] = [];
  const times = [1, 9, 2];
  const report = await compare(
    {
      unit: 's',
      contenders: {
        ours: () => ({ time: times[(order.push('ours') - 1) / 2], peakMB: 300 }),
        theirs: () => ({ time: order.push('theirs') && 8, peakMB: 400, loss: 0.5 }),
      },
      targets: [
        { of: 'time', peer: 'theirs', atMost: 0.5 },
        { of: 'peakMB', peer: 'theirs', atMost: 0.5 },
        { of: 'loss', peer: 'theirs', atMost: 1 },
      ],
    },
    { runs: 3 },
  );
  expect(order).toEqual(['ours', 'theirs', 'ours', 'theirs', 'ours', 'theirs']);
  expect(report).toContain('| theirs | 8 | 0.25 | 400 | 0.5 | 3 |');
  expect(report).toContain('Met: time is 0.25 × that of theirs');
  expect(report).toContain('Missed: peak memory is 0.75 × that of theirs');
  expect(report).toContain('Not measured: loss');
});
