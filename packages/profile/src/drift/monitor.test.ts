import { Frame } from '@autopipe/core';
import { annotateModel, modelOf, sparseVector, stagesOf } from '@autopipe/core/internal';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { drift, withBaseline } from '../index.js';
import { baselineOf, categoricalBaseline } from './build.js';
import { DriftMonitor } from './monitor.js';
import { logistic, predictor, range, reader } from './models.fixture.js';

/** Sums that were added in another order differ in their last digits. */
const rounded = (report) =>
  JSON.parse(JSON.stringify(report, (_, value) => (typeof value === 'number' ? Number(value.toFixed(6)) : value)));
const verdicts = (columns) => columns.map(({ name, drifted }) => [name, drifted]);
const xs = (length, shift) => Frame.fromColumns({ x: logistic(length, shift) });

test('rows give what a frame gives, for every type, with gaps, text for numbers and new values', async () => {
  const table = (moved) =>
    Frame.fromRows(
      logistic(400, moved).map((amount, row) => ({
        amount: row % 9 === moved ? null : amount,
        count: row % 13,
        big: 2n ** 40n + BigInt(row),
        city: moved && row % 5 === 0 ? '__proto__' : ['FR', 'DE', 'IT', null][row % 4],
        owns: row % (3 + moved) === 0,
        day: new Date(Date.UTC(2024, 0, row % 50)),
        at: new Date(Date.UTC(2024, 0, 1, row % 20)),
        point: [row % 3, 4],
      })),
      { day: 'date' },
    );
  const model = withBaseline(reader(table(0)), table(0));
  const monitor = new DriftMonitor(model);
  for (const row of table(1).toRows()) monitor.addRow({ ...row, count: String(row.count), point: undefined, POINT: 0 });
  const [byRow, byFrame] = [monitor.report(), await drift(model, table(1))];
  expect(rounded(byRow.columns.slice(0, -1))).toEqual(rounded(byFrame.columns.slice(0, -1)));
  expect(byRow.columns.at(-1).missingRate.current).toBe(1);
  expect(byFrame.columns.filter(({ drifted }) => drifted).map(({ name }) => name)).toEqual(['amount', 'city']);
});

test.each(['Asia/Tokyo', 'America/Los_Angeles'])("a driver's date counts as its own day in %s", (zone) => {
  vi.stubEnv('TZ', zone);
  onTestFinished(() => void vi.unstubAllEnvs());
  const frame = Frame.fromColumns({ day: ['2024-01-05'] }, { day: 'date' });
  const monitor = new DriftMonitor(withBaseline(reader(frame), frame));
  monitor.addRow({ day: new Date(2024, 0, 5) });
  expect(monitor.report().columns[0].mean.current).toBe(Date.UTC(2024, 0, 5));
});

async function noticesOfBatches(...batches) {
  const notices = [];
  const frames = batches.map((x) => Frame.fromColumns({ x }));
  await drift(withBaseline(reader(xs(50)), xs(50)), frames, { onNotice: (notice) => notices.push(notice) });
  return notices;
}

test('a value that cannot be read is cited by its row in the whole table', async () => {
  const notices = await noticesOfBatches(['1', '2', '3'], ['4', 'five']);
  expect(notices).toMatchObject([{ code: 'unparsed', message: expect.stringContaining('"five" in row 5') }]);
});

test('another spelling is told of once, in the same words, however many batches have it', async () => {
  const once = await noticesOfBatches(['1,5']);
  expect(once).toMatchObject([{ code: 'respelled', message: expect.stringContaining('a decimal comma') }]);
  expect(await noticesOfBatches(['1,5'], ['2,5'])).toEqual(once);
});

test('a wide sparse vector is compared by its length, in a frame and by row', () => {
  const size = 100_000;
  const column = sparseVector(1, size, 2);
  column.offsets[1] = 2;
  column.indices.set([5, size - 1]);
  column.values.set([3, 4]);
  const frame = new Frame([['v', column]]);
  const bare = modelOf({ ...reader(frame).data, inputs: [{ name: 'v', type: 'vector', size }] }, []);
  const monitor = new DriftMonitor(withBaseline(bare, frame));
  monitor.addRow({ v: Object.assign(new Float64Array(size), { 0: 5, 9: 12 }) });
  expect(monitor.report().columns[0].mean).toEqual({ baseline: 5, current: 13 });
});

describe.for([
  { task: 'regression', classes: 0, names: ['prediction'] },
  { task: 'binary', classes: 2, names: ['prediction', 'probability_1'] },
  { task: 'multiclass', classes: 3, names: ['prediction', 'confidence'] },
])('the prediction of a $task model', async ({ classes, names }) => {
  const plain = await predictor(classes);
  const model = withBaseline(plain, xs(2000), { predictions: plain.score(xs(1500)) });

  test('is steady on like rows, and drifts with its input', async () => {
    expect(verdicts((await drift(model, xs(1200))).prediction)).toEqual(names.map((name) => [name, false]));
    expect(verdicts((await drift(model, xs(1200, -2))).prediction)).toEqual(names.map((name) => [name, true]));
  });

  test('is the same by row', async () => {
    const [monitor, frame] = [new DriftMonitor(model), xs(300, 1)];
    for (const row of frame.toRows()) monitor.addRow(row, model.predict(row));
    expect(rounded(monitor.report())).toEqual(rounded(await drift(model, frame)));
  });

  test('against its own training rows, drifts only by much', async () => {
    const moved = async (shift) =>
      (await drift(withBaseline(plain, xs(2000)), xs(2000, shift))).prediction.some(({ drifted }) => drifted);
    expect([await moved(0.3), await moved(3)]).toEqual([false, true]);
  });
});

test('after a change of threshold, only the probability is compared', async () => {
  const model = withBaseline(await predictor(2), xs(100));
  const changed = modelOf({ ...model.data, output: { ...model.output, threshold: 0.1 } }, stagesOf(model));
  expect(verdicts((await drift(changed, xs(100))).prediction)).toEqual([['probability_1', false]]);
});

describe('a baseline from counts', () => {
  const frame = Frame.fromColumns({ city: range(1000, (row) => (row < 100 ? null : row < 700 ? 'FR' : 'DE')) });
  const ofCounts = (rows, levels) => categoricalBaseline({ name: 'city', rows, missing: 100, levels });

  test('equals that from the rows', () => {
    const { columns } = withBaseline(reader(frame), frame).data.baseline;
    expect(
      ofCounts(1000, [
        ['DE', 300],
        ['FR', 600],
      ]),
    ).toEqual(columns[0]);
  });

  test('expects as many unseen values as it left unlisted', async () => {
    const baseline = baselineOf([
      ofCounts(1300, [
        ['FR', 600],
        ['DE', 300],
      ]),
    ]);
    const reasons = async (rare) => {
      const city = [...frame.values('city'), ...range(rare, (row) => `town ${row}`)];
      return (await drift(annotateModel(reader(frame), { baseline }), Frame.fromColumns({ city }))).columns[0].reasons;
    };
    expect(await reasons(300)).toEqual([]);
    expect(await reasons(900)).toContain('unseen');
  });
});

describe('a baseline is refused', () => {
  const frame = Frame.fromColumns({ x: logistic(50), city: range(50, (row) => 'ab'[row % 2]) });
  const { baseline } = withBaseline(reader(frame), frame).data;
  const [x, city] = baseline.columns;
  const opening = (changes) => () =>
    new DriftMonitor(annotateModel(reader(frame), { baseline: { ...baseline, ...changes } }));

  test.for([
    ['cuts out of order', { columns: [{ ...x, cuts: x.cuts.toReversed() }, city] }],
    ['too few shares', { columns: [{ ...x, shares: x.shares.slice(1) }, city] }],
    ['a mean of NaN', { columns: [{ ...x, mean: NaN }, city] }],
    ['more gaps than rows', { columns: [x, { ...city, missing: 51 }] }],
    ['a negative count', { columns: [x, { ...city, counts: Float64Array.of(-1, 1) }] }],
    ['columns in another order', { columns: [city, x] }],
    ['a column too few', { columns: [x] }],
    ['a prediction that the model does not make', { prediction: [x] }],
  ])('for %s', ([, changes]) => {
    expect(opening(changes)).toThrow(expect.objectContaining({ code: 'damaged-model' }));
  });

  test('for being newer, and not when it is sound', () => {
    expect(opening({ version: 3 })).toThrow(expect.objectContaining({ code: 'newer-model' }));
    expect(opening({})).not.toThrow();
  });
});
