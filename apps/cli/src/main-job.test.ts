import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { commandLine, example, root } from './cli.fixture.js';

const { folder, path, run, json, start } = commandLine();
const [loans, customers] = [example('loans.csv'), example('new-customers.csv')];
let report;
beforeAll(async () => {
  report = await json(['train', loans, '--target', 'Approved']);
});

test('profile prints the documented fields', async () => {
  const { rows, columns } = await json(['profile', '-'], 'id,age\n1,young\n2,\n3,middle\n4,senior\n5,young\n');
  expect(rows).toBe(5);
  expect(columns[1]).toMatchObject({
    name: 'age',
    origType: 'string',
    colType: 'text',
    compRatio: 0.8,
    nbDistinctValues: 3,
    nullCount: 1,
    uniqueRatio: 0.6,
    mostFrequentValue: 'young',
    frequency: 2,
  });
  expect((await run(['profile', loans, '--target', 'Approved'])).stdout).toMatch(/^yes +284 +14.2%$/m);
});

test('train writes TARGET.autopipe, drops the id and beats the baseline', () => {
  expect(report).toMatchObject({
    task: 'binary',
    target: 'Approved',
    model: 'Approved.autopipe',
    runId: expect.any(String),
  });
  expect(report.dropped).toContainEqual(expect.objectContaining({ column: 'CustomerID', code: 'identifier' }));
  expect(report.holdout.logLoss).toBeLessThan(0.7 * report.baseline.logLoss);
});

test("predict adds to the input's columns, which may come in any order", async () => {
  const { stdout, code } = await run(['predict', 'Approved.autopipe', customers]);
  const [input, output] = [readFileSync(customers, 'utf8'), stdout].map((text) => text.trim().split(/\r?\n/));
  expect(code).toBe(0);
  expect(output[0]).toBe(`${input[0]},prediction,probability_no,probability_yes`);
  expect(output.map((line, at) => line.startsWith(`${input[at]},`))).toEqual(input.map(() => true));
  const reversed = input.map((line) => line.split(',').reverse().join(';')).join('\n');
  const scores = (await json(['predict', 'Approved.autopipe', '-'], reversed)).map((row) => row.probability_yes);
  expect(scores).toEqual(output.slice(1).map((line) => Number(line.split(',').at(-1))));
});

test('an unseen category and a gap are scored and counted', async () => {
  const changed = readFileSync(customers, 'utf8').replace('salaried', '__proto__');
  const { rows, notices } = await json(['predict', 'Approved.autopipe', '-', '--out', 'scored.parquet'], changed);
  expect(rows).toBe(5);
  expect(notices).toContainEqual(expect.objectContaining({ code: 'unseen', column: 'Employment', count: 1 }));
  expect(notices).toContainEqual(expect.objectContaining({ code: 'missing', column: 'Income' }));
  expect((await json(['convert', 'scored.parquet']))[0]).toMatchObject({
    Employment: '__proto__',
    prediction: expect.stringMatching(/^(yes|no)$/),
  });
});

test("evaluate agrees with a count of predict's answers", async () => {
  const scored = await json(['predict', 'Approved.autopipe', loans]);
  const right = scored.filter((row) => row.prediction === row.Approved).length;
  expect((await json(['evaluate', 'Approved.autopipe', loans])).metrics.accuracy).toBeCloseTo(
    right / scored.length,
    12,
  );
});

test('explain ranks the columns that made the data, and contributions add up to the log odds', async () => {
  const { importances } = await json(['explain', 'Approved.autopipe']);
  expect(
    importances.permutation
      .slice(0, 2)
      .map(({ column }) => column)
      .sort(),
  ).toEqual(['CreditScore', 'LoanAmount']);
  const [why] = await json(['explain', 'Approved.autopipe', customers]);
  const [{ probability_yes, probability_no }] = await json(['predict', 'Approved.autopipe', customers]);
  const parts = Object.entries(why).filter(([name]) => name.startsWith('contribution_'));
  // The floor under the probabilities is all that lies between the two.
  expect(1 / (1 + Math.exp(-parts.reduce((sum, [, value]) => sum + value, why.base)))).toBeCloseTo(
    probability_yes / (probability_yes + probability_no),
    3,
  );
});

test('drift exits with 3 when a column has moved', async () => {
  expect((await run(['drift', 'Approved.autopipe', loans])).code).toBe(0);
  const moved = readFileSync(loans, 'utf8').replaceAll(',salaried,', ',freelance,');
  const { code, stdout } = await run(['drift', 'Approved.autopipe', '-'], moved);
  expect([code, stdout]).toEqual([3, expect.stringMatching(/^Employment +drifted/m)]);
});

test('train runs a pipeline file', async () => {
  const stages = [
    { kind: 'VectorAssembler', params: { inputCols: ['distanceKm', 'hour'], outputCol: 'features' } },
    { id: 'lr', kind: 'LinearRegression', params: { labelCol: 'price' } },
  ];
  writeFileSync(path('pipeline.json'), JSON.stringify({ stages, grid: { lr: { regParam: [0, 10, 100] } } }));
  const { candidates, holdout } = await json([
    'train',
    example('rides.csv'),
    '--target',
    'price',
    '--pipeline',
    'pipeline.json',
  ]);
  expect(candidates).toHaveLength(3);
  expect(holdout.r2).toBeGreaterThan(0.9);
});

describe('a mistake gets one clear message', () => {
  beforeAll(() => {
    writeFileSync(path('empty.csv'), '');
    writeFileSync(path('one.csv'), 'x,y\n1,a\n2,a\n3,a\n');
    writeFileSync(path('cut.autopipe'), readFileSync(path('Approved.autopipe')).subarray(0, 900));
  });

  test.each([
    [['train', loans, '--target', 'Aproved'], 1, 'Did you mean "Approved"?'],
    [['train', 'empty.csv', '--target', 'y'], 1, 'empty'],
    [['train', 'one.csv', '--target', 'y'], 1, '"y"'],
    [['train', 'one.csv', '--target', 'y', '--out', './one.csv'], 2, 'is being read'],
    [['train', loans, '--target', 'Approved', '--model', 'gbt', '--param', 'maxIters=5'], 2, 'Did you mean "maxIter"?'],
    [['train', loans], 2, '--target'],
    [['predict', 'Approved.autopipe', 'one.csv'], 1, '"CreditScore"'],
    [['predict', 'cut.autopipe', customers], 1, 'cut short'],
    [['predict', loans, customers], 1, 'not an Autopipe model'],
    [['predict', 'Approved.autopipe', 'absent.csv'], 1, 'absent.csv'],
    [['convert', loans, '--out', 'loans.docx'], 2, 'docx'],
    [['export', 'Approved.autopipe', '--format', 'spark', '--out', '.'], 1, 'left alone'],
  ])('%j', async (args, code, message) => {
    const result = await run(args);
    expect(result).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(message) });
    expect(result.stderr.match(/^error/gm)).toHaveLength(1);
    expect(result.stderr).not.toMatch(/^\s+at /m);
  });
});

test('Ctrl-C leaves the previous model as it was', async () => {
  const runs = () => readdirSync(path('.autopipe'), { recursive: true }).length;
  const [before, filesBefore, runsBefore] = [readFileSync(path('Approved.autopipe')), readdirSync(folder), runs()];
  const { child, done } = start(['train', loans, '--target', 'Approved', '--budget', '60', '--seed', '1']);
  while (runs() === runsBefore && child.exitCode === null) await sleep(20);
  child.kill('SIGINT');
  expect((await done).code).toBe(130);
  expect(readFileSync(path('Approved.autopipe')).equals(before)).toBe(true);
  expect(readdirSync(folder)).toEqual(filesBefore);
});

test('every command has examples in its help', async () => {
  const { stdout } = await run(['--help']);
  const commands = [...stdout.matchAll(/^ {2}(\w+) \[options]/gm)].map(([, name]) => name);
  expect(commands).toEqual(expect.arrayContaining(['profile', 'train', 'predict', 'evaluate']));
  for (const name of commands) expect((await run([name, '--help'])).stdout).toContain(`autopipe ${name} `);
});

const shared = join(root, '../shared/data/tabular');
if (!existsSync(shared)) console.warn('Skipping the public tables: ../shared is absent.');

// The benchmark runs the full search on these. Here one fit keeps the suite quick, and unlike a budget it owes nothing to the clock.
test.skipIf(!existsSync(shared)).each([
  ['adult', 'salary'],
  ['universal-bank', 'Personal Loan'],
  ['german-credit', 'default'],
  ['titanic', 'Survived'],
  ['penguins-raw', 'Species'],
  ['letter', 'class'],
  ['winequality-white', 'quality'],
  ['ames-housing', 'SalePrice'],
  ['california-housing', 'median_house_value'],
  ['bike-sharing-hour', 'cnt'],
  ['nycflights', 'arr_delay'],
  ['insurance', 'charges'],
])('%s trains, beats its baseline and predicts', async (name, target) => {
  const file = join(shared, `${name}.csv`);
  const oneFit = '--model gbt --folds 0 --param maxIter=20 --param maxLeaves=8 --param minCategoryCount=20'.split(' ');
  const { metric, holdout, baseline, rows } = await json([
    'train',
    file,
    '--target',
    target,
    '--out',
    'set.autopipe',
    ...oneFit,
  ]);
  expect(holdout[metric]).toBeLessThan(baseline[metric]);
  expect((await json(['predict', 'set.autopipe', file, '--out', 'set.csv'])).rows).toBe(rows.total);
});
