import {
  col,
  column,
  defineStage,
  derive,
  doubleColumn,
  Frame,
  Model,
  numeric,
  pipeline,
  stringIndexer,
  vectorAssembler,
} from '@autopipe/core';
import { logisticRegression } from '@autopipe/learn';
import { expect, test } from 'vitest';
import * as z from 'zod';
import {
  binaryClassificationEvaluator,
  crossValidator,
  evaluate,
  paramGrid,
  permutationTest,
  regressionEvaluator,
  trainValidationSplit,
  tuneThreshold,
} from '../index.js';
import { loans, prepare } from '../loans.fixture.js';

const fits = [];
/** Predicts its input's training mean, plus `shift`. */
const meanOf = defineStage({
  kind: 'Mean',
  summary: 'A mean.',
  params: z.strictObject({ inputCol: column(''), outputCol: column(''), shift: z.number().default(0) }),
  state: z.number(),
  reads: (p) => ({ input: numeric(p.inputCol) }),
  writes: (p) => ({ output: numeric(p.outputCol) }),
  fit({ input }, p) {
    fits.push(p.outputCol);
    return input.values.reduce((a, b) => a + b) / input.length;
  },
  transform: ({ input }, mean, p) => ({ output: doubleColumn(input.values.map(() => mean + p.shift)) }),
});

const frame = loans();
const lr = logisticRegression({});
const estimator = pipeline([...prepare, lr]);
const evaluator = binaryClassificationEvaluator();
const search = crossValidator({
  estimator,
  evaluator,
  estimatorParamMaps: paramGrid(lr, { regParam: [10, 0.01], elasticNetParam: [1] }),
});

test('scores each candidate per fold, and fits unchanged stages once in each', async () => {
  const [before, varied, after] = ['before', 'prediction', 'after'].map((outputCol) =>
    meanOf({ inputCol: 'label', outputCol }),
  );
  const result = await crossValidator({
    estimator: pipeline([before, varied, after]),
    estimatorParamMaps: paramGrid(varied, { shift: [10, 0, 5] }),
    evaluator: regressionEvaluator({ metricName: 'mae' }),
    numFolds: 2,
    foldCol: 'fold',
  }).fit(Frame.fromColumns({ label: [1, 3, 5, 7], fold: [0, 0, 1, 1] }));
  // Fold 0 predicts 6 + shift for 1 and 3; fold 1 predicts 2 + shift for 5 and 7.
  expect(result.candidates.map(({ scores }) => scores)).toEqual([
    [14, 6],
    [4, 4],
    [9, 1],
  ]);
  expect([result.avgMetrics, result.stdMetrics, result.bestParams]).toEqual([
    [10, 4, 5],
    [4, 0, 4],
    { Mean_2: { shift: 0 } },
  ]);
  expect(['before', 'prediction', 'after'].map((name) => fits.filter((fit) => fit === name).length)).toEqual([3, 7, 3]);
});

test('gives the same on any number of threads, reports progress and is plain data', async () => {
  const progress = [];
  const one = await search.fit(frame, { threads: 1, onProgress: (event) => progress.push(event) });
  expect((await search.fit(frame, { threads: 8 })).candidates).toEqual(one.candidates);
  expect([one.avgMetrics[0], one.bestIndex]).toEqual([0.5, 1]);
  expect(progress).toContainEqual({ step: 'Validating', done: 6, total: 6 });
  expect(structuredClone(search.data)).toEqual(search.data);
  expect(
    (await trainValidationSplit({ estimator, evaluator, stratifyCol: 'approved' }).fit(frame)).validationMetrics[0],
  ).toBeGreaterThan(0.7);
});

test('stops on abort', async () => {
  const controller = new AbortController();
  const onProgress = ({ done }) => done === 1 && controller.abort(new Error('enough'));
  await expect(search.fit(frame, { signal: controller.signal, onProgress })).rejects.toThrow('enough');
});

test.each([1, 2])('a class of %i rows gives a warning and finite scores', async (count) => {
  const codes = [];
  const rare = frame.withColumn('approved', (_, row) => (row < count ? 'yes' : 'no'));
  const { avgMetrics, stdMetrics } = await search.fit(rare, { onNotice: ({ code }) => codes.push(code) });
  expect(codes).toContain('rare-class');
  expect([...avgMetrics, ...stdMetrics].every(Number.isFinite)).toBe(true);
});

test('a score that could not be measured is called a placeholder, and a loss gets none', async () => {
  const notices = [];
  const rows = Frame.fromColumns({ label: [1, 2, 3], x: [1, 2, 3], kind: ['a', 'b', 'c'] });
  const mean = meanOf({ inputCol: 'x', outputCol: 'prediction' });
  const byRow = await crossValidator({ estimator: mean, evaluator: regressionEvaluator({ metricName: 'r2' }) }).fit(
    rows,
    { onNotice: (notice) => notices.push(notice) },
  );
  expect(byRow.candidates[0].scores).toEqual([]);
  expect(notices).toMatchObject([{ code: 'not-validated', message: expect.stringContaining('placeholder') }]);
  const skipping = pipeline([stringIndexer({ inputCol: 'kind', outputCol: 'index', handleInvalid: 'skip' }), mean]);
  await expect(crossValidator({ estimator: skipping, evaluator: regressionEvaluator() }).fit(rows)).rejects.toThrow(
    'no validation row got a prediction',
  );
});

test('warns of a stage that learned from labels before the search, and of no other', async () => {
  const codes = async (parts) => {
    const heard = [];
    const onNotice = ({ code }) => heard.push(code);
    await crossValidator({ estimator: pipeline(parts), evaluator }).fit(frame, { onNotice });
    return heard;
  };
  expect(await codes([await estimator.fit(frame)])).toEqual(['already-fitted']);
  expect(await codes([await pipeline(prepare).fit(frame), lr])).toEqual([]);
});

test('random search draws different candidates within the range', () => {
  const grid = paramGrid(lr, { regParam: { min: 1e-4, max: 1, log: true } });
  const drawn = grid
    .sample(200, 1)
    .candidates(estimator)
    .map((candidate) => candidate.LogisticRegression.regParam)
    .sort((a, b) => a - b);
  expect(new Set(drawn).size).toBe(200);
  expect(drawn[0] >= 1e-4 && drawn[199] <= 1).toBe(true);
  expect(Math.abs(Math.log10(drawn[100]) + 2)).toBeLessThan(0.5);
  expect(() => grid.candidates(estimator)).toThrow('must be sampled');
});

test('shuffled labels fall to chance, unless the label leaks', async () => {
  const honest = await permutationTest(crossValidator({ estimator, evaluator }), frame, { permutations: 9 });
  expect(honest).toMatchObject({ fallsToChance: true, pValue: 0.1 });
  expect(Math.abs(honest.chance - 0.5)).toBeLessThan(0.06);
  const leaky = pipeline([
    prepare[0],
    derive({ columns: { copy: col('label') } }),
    vectorAssembler({ inputCols: ['copy'], outputCol: 'features' }),
    lr,
  ]);
  expect(
    (await permutationTest(crossValidator({ estimator: leaky, evaluator }), frame, { permutations: 5 })).fallsToChance,
  ).toBe(false);
});

test('a tuned threshold is saved, and decides the predictions', async () => {
  const { model, threshold, score, scoreAtHalf } = await tuneThreshold(estimator, frame);
  const loaded = Model.fromBytes(model.toBytes(), estimator.stages);
  expect(score).toBeGreaterThan(scoreAtHalf + 0.05);
  expect(evaluate(loaded, frame).threshold).toBe(threshold);
  for (const row of loaded.score(frame).toRows())
    expect(row.prediction).toBe(row.probability_yes > threshold ? 'yes' : 'no');
});
