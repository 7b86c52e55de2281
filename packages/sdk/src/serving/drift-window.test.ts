import { Frame, pipeline, vectorAssembler } from '@autopipe/core';
import { linearRegression } from '@autopipe/learn';
import { withBaseline } from '@autopipe/profile';
import { expect, test } from 'vitest';
import { DriftWindow } from './drift-window.js';

const rowAt = (at, shift = 0) => ({ x: ((at * 37) % 100) + 0.5 + shift, label: at % 7 });
const frame = Frame.fromRows(Array.from({ length: 2000 }, (_, at) => rowAt(at)));
const model = withBaseline(
  await pipeline([vectorAssembler({ inputCols: ['x'], outputCol: 'features' }), linearRegression({})]).fit(frame),
  frame,
);

let time = 0;

function feed(window, count, shift, now) {
  time = now;
  window.report();
  for (let at = 0; at < count; at++) window.add(rowAt(at, shift), model.predict(rowAt(at, shift)));
  const { rows, columns } = window.report();
  return { rows, drifted: columns[0].drifted };
}

test('a long calm past hides no drift, and drift that is over is forgotten', () => {
  const window = new DriftWindow(model, 1000, 3600, () => time);
  expect(feed(window, 100_000, 0, 0)).toEqual({ rows: 1000, drifted: false });
  expect(feed(window, 1000, 15, 0)).toEqual({ rows: 1000, drifted: true });
  expect(feed(window, 1000, 0, 0)).toEqual({ rows: 1000, drifted: false });
});

test('old rows leave when few new ones come', () => {
  const window = new DriftWindow(model, 10_000, 100, () => time);
  feed(window, 5000, 0, 0);
  expect(feed(window, 100, 30, 50_000)).toEqual({ rows: 5100, drifted: false });
  expect(feed(window, 0, 0, 101_000)).toEqual({ rows: 100, drifted: true });
  expect(feed(window, 0, 0, 151_000)).toEqual({ rows: 0, drifted: false });
});
