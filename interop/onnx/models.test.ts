// Whole models, from raw columns to predictions, in ONNX Runtime.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { stagesOf } from '@autopipe/core/internal';
import { treeNodes, type TreeEnsemble } from '@autopipe/learn/internal';
import * as sdk from '@autopipe/sdk';
import { Frame, pipeline, type TrainOptions } from '@autopipe/sdk';
import { beforeAll, expect, test } from 'vitest';
import { expectScores, type Answer } from '../../packages/onnx/src/answers.fixture.js';
import { handBuilt } from '../../packages/spark-model/src/pipelines.fixture.js';
import { awkwardTable, names, plainTable } from '../../packages/spark-model/src/tables.fixture.js';
import { askRuntime, withoutNaN, type Job } from './runtime.fixture.js';

const targets = ['value', 'binary', 'several'];

async function automatic(target: string, options: Partial<TrainOptions> = {}): Promise<Job> {
  const training = awkwardTable(400).drop(names.note, ...targets.filter((name) => name !== target));
  const { model } = await sdk.train(training, { target, folds: 2, threads: 1, ...options });
  return { model, table: withoutNaN(awkwardTable(120, true)) };
}

async function built(name: string): Promise<Job> {
  return { model: await handBuilt[name].fit(), table: withoutNaN(handBuilt[name].table) };
}

/** Rows with a value on each of a model's thresholds, and on the doubles on either side. */
async function onThresholds(): Promise<Job> {
  const inputCols = ['x', 'gappy'];
  const training = plainTable(300);
  const prices = Frame.fromRows(training.toRows().map((row) => ({ ...row, label: 1e5 * Number(row.price) })));
  const stages = [
    sdk.vectorAssembler({ inputCols, outputCol: 'features', handleInvalid: 'keep' }),
    sdk.gbtRegressor({ maxIter: 10 }),
  ];
  const model = await pipeline(stages).fit(prices);
  const state = stagesOf(model)[1].fitted.state as TreeEnsemble;
  const splits = [...state.treeWeights.keys()]
    .flatMap((tree) => treeNodes(state, tree))
    .filter((node) => 'feature' in node);
  const rows = splits.flatMap(({ feature, threshold = 0 }) =>
    [1 - 2 ** -52, 1, 1 + 2 ** -52].map((factor) => ({ x: 0, gappy: 0, [inputCols[feature]]: threshold * factor })),
  );
  return { model, table: Frame.fromRows(rows) };
}

async function skipping(): Promise<Job> {
  const stages = [
    sdk.stringIndexer({ inputCol: 'city', outputCol: 'c', handleInvalid: 'skip' }),
    sdk.vectorAssembler({ inputCols: ['v', 'c'], outputCol: 'features' }),
    sdk.logisticRegression({ labelCol: 'sold', regParam: 0.1, threshold: 0.7 }),
  ];
  return { model: await pipeline(stages).fit(plainTable(300)), table: plainTable(60, true) };
}

async function neural(labelCol: string, learner: (params: object) => sdk.Stage<unknown>): Promise<Job> {
  const keep = { handleInvalid: 'keep' } as const;
  const stages = [
    sdk.stringIndexer({ inputCols: [names.kind, names.shop], outputCols: ['k', 's'], ...keep }),
    sdk.stringIndexer({ inputCol: 'several', outputCol: 'class' }),
    sdk.derive({ columns: { cost: sdk.col('value').abs() } }),
    sdk.vectorAssembler({ inputCols: [names.amount, names.count, 'flag', 'k', 's'], outputCol: 'features', ...keep }),
    learner({ labelCol, maxIter: 5, layers: [16, 16] }),
  ];
  return {
    model: await pipeline(stages).fit(awkwardTable(400), { threads: 1 }),
    table: withoutNaN(awkwardTable(120, true)),
  };
}

const shared = join(import.meta.dirname, '../../../shared/data/tabular');
if (!existsSync(shared)) console.warn(`Skipping ONNX on the shared sets: there is no ${shared}.`);

/** A default model of a few of a set's rows, less any free text, with other rows to score. */
async function sharedSet(name: string, target: string, drop: string[] = []): Promise<Job> {
  const table = await sdk.readTable(join(shared, `${name}.csv`));
  const share = Math.min(0.7, 500 / table.numRows);
  const [training, rest] = table.randomSplit([share, 1 - share]);
  const { model } = await sdk.train(training, { target, drop, folds: 2, threads: 1 });
  return { model, table: rest.sample(Math.min(1, 300 / rest.numRows)) };
}

const cases: Record<string, () => Promise<Job>> = {
  'automatic regression, with its range': async () => ({ ...(await automatic('value')), interval: 0.9 }),
  'automatic binary, with a tuned threshold': () => automatic('binary', { metric: 'f1' }),
  'automatic multiclass': () => automatic('several'),
  'a linear model': () => automatic('value', { model: 'linear', folds: 0 }),
  'a forest': () => automatic('several', { model: 'forest', folds: 0, params: { numTrees: 5 } }),
  'every classifier, blended': () => built('every classifier, blended'),
  'log links on crossed categories': () => built('log links on crossed categories'),
  'a neural regressor': () => neural('value', sdk.neuralRegressor),
  'a neural regressor with a log link': () =>
    neural('cost', (params) => sdk.neuralRegressor({ ...params, objective: 'poisson' })),
  'a neural classifier of two classes': () => neural('binary', sdk.neuralClassifier),
  'a neural classifier of three': () => neural('class', sdk.neuralClassifier),
  'values on thresholds': onThresholds,
  'skipped rows': skipping,
  ...(existsSync(shared) && {
    adult: () => sharedSet('adult', 'salary'),
    bikes: () => sharedSet('bike-sharing-hour', 'cnt', ['casual', 'registered']),
    'german credit': () => sharedSet('german-credit', 'default'),
    insurance: () => sharedSet('insurance', 'charges'),
    penguins: () => sharedSet('penguins-raw', 'Species', ['Comments', 'Individual ID']),
    titanic: () => sharedSet('titanic', 'Survived', ['Name', 'Ticket', 'Cabin']),
  }),
};

const jobs: Record<string, Job> = {};
let answers: Record<string, Answer>;

beforeAll(async () => {
  for (const [name, make] of Object.entries(cases)) jobs[name] = await make();
  answers = await askRuntime(jobs);
});

test.each(Object.keys(cases))('%s', (name) => {
  const { model, table, interval } = jobs[name];
  expectScores(model, table, answers[name], interval);
  expect(['', 'ai.onnx.ml']).toEqual(expect.arrayContaining(answers[name].domains));
  const ports = model.inputs.map(({ name: column, type, size = 1 }) => {
    const element = ['string', 'date', 'timestamp'].includes(type) ? 'string' : 'double';
    return [column, [`tensor(${element})`, 'N', size]];
  });
  expect(answers[name].inputs).toEqual(Object.fromEntries(ports));
});

test('some rows are skipped, and get no prediction', () => {
  expect(answers['skipped rows'].outputs.prediction.flat()).toContain('NaN');
});
