// Drift on columns as people have them: with slips, placeholders, long tails, free text and dates.
import { Frame, type Model } from '@autopipe/core';
import { annotateModel, seededRandom, type Random } from '@autopipe/core/internal';
import { describe, expect, test } from 'vitest';
import { drift, withBaseline, type ColumnDrift } from '../index.js';
import type { Baseline } from './baseline.js';
import { logistic, predictor, reader } from './models.fixture.js';
import { DriftMonitor } from './monitor.js';

type Draw = (random: Random, row: number) => unknown;

function table(draws: Record<string, Draw>, rows: number, seed: number): Frame {
  const random = seededRandom(seed);
  const column = (draw: Draw): unknown[] => Array.from({ length: rows }, (_, row) => draw(random, row));
  return Frame.fromColumns(Object.fromEntries(Object.entries(draws).map(([name, draw]) => [name, column(draw)])));
}

const trainedOn = (frame: Frame): Model => withBaseline(reader(frame), frame);

async function compare(before: Draw, now: Draw, rows = 2000): Promise<ColumnDrift> {
  return (await drift(trainedOn(table({ x: before }, 2500, 1)), table({ x: now }, rows, 2))).columns[0];
}

/** What the first version of the baseline held of the same table. */
function asVersion1(model: Model): Model {
  const { columns, prediction, inSample } = model.data.baseline as Baseline;
  const plain = columns.map((column) => ({ ...column, words: undefined }));
  return annotateModel(model, { baseline: { version: 1, columns: plain, prediction, inSample } });
}

const bell =
  (mean: number, deviation: number): Draw =>
  (random) =>
    mean + deviation * random.normal();
const withFar =
  (draw: Draw, value: number, every: number): Draw =>
  (random, row) =>
    row % every === 7 ? value : draw(random, row);
const pareto =
  (scale: number): Draw =>
  (random) =>
    scale / (1 - random.next());
const sometimes =
  (share: number, draw: Draw): Draw =>
  (random, row) =>
    random.next() < share ? draw(random, row) : 0;
const sentence =
  (words: readonly string[], separator = ' '): Draw =>
  (random) =>
    Array.from({ length: 6 }, () => words[Math.floor(words.length * random.next() ** 2)]).join(separator);
const vocabulary = (first: number): string[] => Array.from({ length: 300 }, (_, at) => `w${first + at}`);
const ideographs = (first: number): string[] => Array.from({ length: 30 }, (_, at) => String.fromCodePoint(first + at));

describe.for([300, 1000, 1001, 6000])('in %d rows', (rows) => {
  test.for<[string, Draw, Draw]>([
    ['a slip in training', withFar(bell(70, 9), 7e11, 1e6), bell(85, 9)],
    ['placeholders on both sides', withFar(bell(12, 3), -99999, 50), withFar(bell(15, 3), -99999, 50)],
    ['placeholders in many rows', withFar(bell(12, 3), 99999, 8), withFar(bell(16, 3), 99999, 8)],
    ['a wider spread beside a slip', withFar(bell(70, 9), 7e11, 1e6), bell(70, 18)],
    ['a long tail', pareto(1), pareto(0.6)],
    ['new placeholders', bell(70, 9), withFar(bell(70, 9), 9999, 12)],
    ['a rare flag', sometimes(0.003, () => 1), sometimes(0.06, () => 1)],
    ['rare amounts', sometimes(0.1, bell(100, 10)), sometimes(0.1, bell(1000, 100))],
    ['other words', sentence(vocabulary(0)), sentence(vocabulary(1000))],
    ['the same words in other shares', sentence(vocabulary(0)), sentence(vocabulary(0).reverse())],
    ['other codes in a list', sentence(vocabulary(0), ';'), sentence(vocabulary(1000), ';')],
    ['text without spaces', sentence(ideographs(0x4e00), ''), sentence(ideographs(0x5e00), '')],
  ])('%s: a change is drift, and more of the same is not', async ([, before, now]) => {
    expect((await compare(before, now, rows)).drifted).toBe(true);
    expect((await compare(before, before, rows)).message).toBe('"x" shows no drift.');
  });
});

test('one slip in the new data is no drift, even beside a real but trifling shift', async () => {
  const model = trainedOn(table({ x: bell(70, 9) }, 30_000, 1));
  const report = await drift(model, table({ x: withFar(bell(70.5, 9), 7e11, 1e6) }, 30_000, 2));
  expect(report.columns[0].test?.pValue).toBeLessThan(0.001);
  expect(report.drifted).toBe(false);
});

test('the message gives the mean of the usual values where a slip swamps the plain one', async () => {
  const { message } = await compare(withFar(bell(70, 1), 7e11, 1e6), bell(72, 1));
  expect(message).toMatch(/apart from far values, the mean went from (70|69\.9)[.\d]* to (72|71\.9)/);
});

test('a far shift is not taken for a change in spread', async () => {
  expect((await compare(bell(70, 1), bell(90, 1))).reasons).toEqual(['mean', 'distribution']);
});

test('a change in shares that is drift in 1,000 rows is drift in more', async () => {
  const sides =
    (percent: number): Draw =>
    (_, row) =>
      row % 100 < percent ? 'left' : 'right';
  for (const rows of [1000, 1100, 20_000]) expect((await compare(sides(50), sides(60), rows)).drifted).toBe(true);
  expect((await compare(sides(50), sides(53), 20_000)).drifted).toBe(false);
});

test('tables without drift raise about as few alarms as promised', async () => {
  const draws = {
    tail: pareto(1),
    amounts: sometimes(0.05, pareto(20)),
    days: withFar((random) => random.below(60), 999999, 70),
    note: sentence(vocabulary(0)),
  };
  let alarms = 0;
  for (let seed = 0; seed < 100; seed++) {
    const report = await drift(trainedOn(table(draws, 400, seed)), table(draws, 20 + 8 * seed, 1000 + seed));
    if (report.drifted) alarms++;
  }
  // At a rate of 1%, four or more in a hundred has a chance of under 2%.
  expect(alarms).toBeLessThan(4);
});

test('words are counted alike by row, merged, and by frame', async () => {
  const model = trainedOn(table({ note: sentence(vocabulary(0)) }, 500, 1));
  const frame = table({ note: sentence(vocabulary(0).reverse()) }, 300, 2);
  const monitors = [new DriftMonitor(model), new DriftMonitor(model)];
  frame.toRows().forEach((row, at) => monitors[at % 2].addRow(row));
  monitors[0].merge(monitors[1].state());
  expect(monitors[0].report()).toEqual(await drift(model, frame));
});

test("a model's marker for a gap is one in single rows too", async () => {
  const frame = table({ days: withFar(bell(40, 5), -999, 20) }, 400, 1);
  const inputs = [{ name: 'days', type: 'double', spelling: { missing: ['-999'] } }] as const;
  const model = withBaseline(annotateModel(reader(frame), { inputs }), frame);
  const monitor = new DriftMonitor(model);
  for (const row of frame.toRows()) monitor.addRow(row);
  for (const { columns } of [monitor.report(), await drift(model, frame)]) {
    expect(columns[0]).toMatchObject({ drifted: false, missingRate: { baseline: 0.05, current: 0.05 } });
  }
});

test('a baseline of version 1 is as hard to blind, and says that it cannot compare a text', async () => {
  const model = asVersion1(
    trainedOn(table({ x: withFar(bell(70, 9), 7e11, 1e6), note: sentence(vocabulary(0)) }, 2000, 1)),
  );
  const { columns } = await drift(model, table({ x: bell(85, 9), note: sentence(vocabulary(1000)) }, 2000, 2));
  expect(columns).toMatchObject([{ drifted: true }, { drifted: false, compared: false }]);
});

describe('predictions that are sharper on the training rows', async () => {
  const plain = await predictor(2);
  const xs = (scale: number, shift = 0): Frame => Frame.fromColumns({ x: logistic(2000, 0.5 + shift, scale) });
  const model = withBaseline(plain, xs(1), { predictions: plain.score(xs(0.4)) });
  const moved = async (own: Model, frame: Frame): Promise<boolean> =>
    (await drift(own, frame)).prediction.some(({ drifted }) => drifted);

  test('do not drift on those rows, on new rows, or on any mixture', async () => {
    const mixture = Frame.fromColumns({ x: [...logistic(900, 0.5, 1), ...logistic(1400, 0.5, 0.4)] });
    for (const frame of [xs(1), xs(0.4), mixture]) expect(await moved(model, frame)).toBe(false);
    expect((await drift(asVersion1(model), xs(1))).drifted).toBe(false);
  });

  test('still drift when they are like neither', async () => {
    for (const frame of [xs(2.5), xs(0.1), xs(0.7, 0.6)]) expect(await moved(model, frame)).toBe(true);
  });
});

describe('ignore', async () => {
  const days =
    (first: number, count: number): Draw =>
    (random) =>
      new Date(Date.UTC(2024, 0, first + random.below(count)));
  const model = trainedOn(table({ day: days(1, 400), size: bell(0, 1) }, 800, 1));
  const later = table({ day: days(401, 30), size: bell(0, 1), other: bell(0, 1) }, 200, 2);

  test('is suggested for a date that moved on, and not for one that went back', async () => {
    expect((await drift(model, later)).columns[0].message).toContain('`ignore: ["day"]`');
    const earlier = (await drift(model, table({ day: days(-400, 30), size: bell(0, 1) }, 200, 2))).columns[0];
    expect([earlier.drifted, earlier.message.includes('ignore')]).toEqual([true, false]);
  });

  test('leaves the column out, whether the data has it or not', async () => {
    for (const frame of [later, later.drop('day')]) {
      const report = await drift(model, frame, { ignore: ['day', 'other'] });
      expect(report).toMatchObject({ drifted: false, ignored: ['day', 'other'], columns: [{ name: 'size' }] });
    }
  });

  test('refuses a misspelt name', async () => {
    await expect(drift(model, later, { ignore: ['dya'] })).rejects.toMatchObject({ code: 'missing-column' });
  });

  const predicting = withBaseline(await predictor(0), table({ x: bell(0, 1) }, 800, 1));
  test('excuses a prediction that only follows the ignored column, and says so', async () => {
    const notices: string[] = [];
    const onNotice = ({ code }: { code: string }): number => notices.push(code);
    const report = await drift(predicting, table({ x: bell(3, 1) }, 300, 2), { ignore: ['x'], onNotice });
    expect([report.drifted, notices]).toEqual([false, ['prediction-skipped']]);
  });
});

test('the histogram has equal bins, in which a bell is a bell on both sides', async () => {
  const logisticShare = (value: number): number => 1 / (1 + Math.exp(-value));
  const model = trainedOn(Frame.fromColumns({ x: [...logistic(4000), 1e12] }));
  const { histogram } = (await drift(model, Frame.fromColumns({ x: logistic(4000, 9) }))).columns[0];
  const { edges = [], baseline = [], current = [] } = histogram ?? {};
  expect(edges.length).toBeGreaterThan(15);
  edges.slice(1).forEach((edge, at) => {
    expect(edge - edges[at]).toBeCloseTo(edges[1] - edges[0], 9);
    expect(baseline[at + 1]).toBeCloseTo(logisticShare(edge) - logisticShare(edges[at]), 2);
    expect(current[at + 1]).toBeCloseTo(logisticShare(edge - 9) - logisticShare(edges[at] - 9), 3);
  });
});
