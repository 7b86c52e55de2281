import { col, derive, Frame, pipeline, vectorAssembler } from '@autopipe/core';
import { linearRegression, logisticRegression } from '@autopipe/learn';
import { expect, test } from 'vitest';
import {
  binaryClassificationEvaluator,
  evaluate,
  multiclassClassificationEvaluator,
  regressionEvaluator,
} from '../index.js';
import { loans, prepare } from '../loans.fixture.js';

test('counts the rows that it leaves out, and agrees with the evaluators on the rest', async () => {
  const frame = loans();
  const model = await pipeline([...prepare, logisticRegression({})]).fit(frame);
  const odd = [null, 'maybe', 'maybe'].map((approved) => ({ ...frame.row(0), approved }));
  const evaluation = evaluate(model, Frame.fromRows([...odd, ...frame.toRows()]));
  expect(evaluation.rows).toEqual({ used: 300, noTarget: 1, unseenClass: 2, skipped: 0 });
  const scored = model.transform(frame);
  expect(evaluation.metrics.areaUnderROC).toBeCloseTo(binaryClassificationEvaluator().evaluate(scored), 12);
  expect(evaluation.confusion).toEqual(multiclassClassificationEvaluator().confusionMatrix(scored));
  expect(evaluation.roc.length).toBeLessThanOrEqual(200);
  expect(JSON.parse(JSON.stringify(evaluation))).toEqual(evaluation);
  expect(() => evaluate(model, frame.drop('approved'))).toThrow('needs the true values in "approved"');
  expect(evaluate(model, frame.rename('approved', 'truth'), { target: 'truth' }).metrics).toEqual(evaluation.metrics);
});

test('derives the label as training did, and counts skipped rows', async () => {
  const model = await pipeline([
    derive({ columns: { label: col('y').times(2) } }),
    vectorAssembler({ inputCols: ['x'], outputCol: 'features', handleInvalid: 'skip' }),
    linearRegression({}),
  ]).fit(Frame.fromColumns({ x: [1, 2, 3], y: [1, 2, 3] }));
  const { rows, metrics } = evaluate(model, Frame.fromColumns({ x: [1, null, 2], y: [1.5, 1, 2] }));
  expect([rows.used, rows.skipped]).toEqual([2, 1]);
  expect(metrics.mae).toBeCloseTo(0.5, 9);
});

test('evaluators take any numbers as classes, and name a row with a gap', () => {
  const frame = Frame.fromColumns({ label: [-1, 1, 1, 1], prediction: [-1, -1, 1, 1] });
  expect(multiclassClassificationEvaluator({ metricName: 'recallByLabel', metricLabel: 1 }).evaluate(frame)).toBe(
    2 / 3,
  );
  expect(() => regressionEvaluator().evaluate(frame.withColumn('label', [1, null, 1, 1]))).toThrow(
    'Row 2 of "label" is missing',
  );
});

test('takes a class in another case for the same class, and names one that it cannot place', async () => {
  const frame = loans();
  const model = await pipeline([...prepare, logisticRegression({})]).fit(frame);
  const spelt = (yes, no) => frame.withColumn('approved', (row) => (row.approved === 'yes' ? yes : no));
  const notices = [];
  expect(evaluate(model, spelt('YES', 'no'), { onNotice: (notice) => notices.push(notice) })).toEqual(
    evaluate(model, frame),
  );
  const count = frame.values('approved').filter((value) => value === 'yes').length;
  expect(notices).toMatchObject([{ code: 'respelled', count, message: expect.stringContaining('"YES"') }]);
  expect(() => evaluate(model, spelt('yes-', 'no.'))).toThrow(/"no\.".*; it knows "no", "yes"/);
});
