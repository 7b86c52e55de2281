// Release 0.1.0 trained the stored model on a Parquet column of 10 to 100 hours in nanoseconds, at a cost of 2 an hour.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { allStages, Frame, loadModel, Model, type Notice } from '../index.js';

const model = await loadModel(join(import.meta.dirname, 'fixtures', 'durations', 'nanoseconds.autopipe'));
const HOUR = 3600;

function noticesOf(scorer: Model, wait: (number | null)[]): Notice[] {
  const notices: Notice[] = [];
  scorer.score(Frame.fromColumns({ wait }), { onNotice: (notice) => notices.push(notice) });
  return notices.filter(({ code }) => code !== 'missing');
}

test('seconds in place of its counts get a notice, also after the model is saved again', () => {
  for (const scorer of [model, Model.fromBytes(model.toBytes(), allStages)]) {
    const message = expect.stringMatching(/in row 2.*If the column is a duration/);
    expect(noticesOf(scorer, [0, 10 * HOUR, null, -90.5 * HOUR])).toEqual([
      { code: 'out-of-range', column: 'wait', count: 2, message },
    ]);
    expect(scorer.predict({ wait: 10 * HOUR }).notices).toMatchObject([{ code: 'out-of-range', column: 'wait' }]);
  }
});

test('its own counts get none, and the right prediction', () => {
  const counts = [0, 1, 50].map((hours) => hours * HOUR * 1e9);
  expect(noticesOf(model, counts)).toEqual([]);
  for (const wait of counts) expect(model.predict({ wait }).notices ?? []).toEqual([]);
  expect(model.predict({ wait: counts[2] }).prediction).toBeCloseTo(100, 0);
});
