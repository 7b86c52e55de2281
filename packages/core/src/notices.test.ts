import { expect, test } from 'vitest';
import { incidentNotice, mergeNotices } from './notices.js';

test("counts add up over batches, and a notice of the column's spelling stands beside them", () => {
  const spelling = { code: 'respelled', column: 'x', message: '"x" is read with a decimal comma.' };
  const values = (count) => incidentNotice('respelled', 'x', count);
  expect(mergeNotices([values(2), spelling, values(3), spelling])).toEqual([values(5), spelling]);
});
