// Models that real LightGBM and XGBoost train, on generated tables and on the shared sets.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as sdk from '@autopipe/sdk';
import { afterAll, expect, test } from 'vitest';
import { expectAgreement, readAnswers, rowsOf } from '../../packages/boosters/src/answers.fixture.js';
import { python, scratchFolder } from '../tools/processes.js';

const shared = join(import.meta.dirname, '../../../shared/data/tabular');
const targets = {
  adult: 'salary',
  'ames-housing': 'SalePrice',
  'bike-sharing-hour': 'cnt',
  'california-housing': 'median_house_value',
  'german-credit': 'default',
  insurance: 'charges',
  letter: 'class',
  nycflights: 'arr_delay',
  'penguins-raw': 'Species',
  titanic: 'Survived',
  'universal-bank': 'Personal Loan',
  'winequality-white': 'quality',
};
if (!existsSync(shared)) console.warn(`Skipping boosters on the shared sets: there is no ${shared}.`);
const sets = existsSync(shared)
  ? Object.entries(targets).map(([name, target]) => `${join(shared, name)}.csv:${target}`)
  : [];

const train = (folder: string, rows: number, rounds: number, tables: string[] = []) =>
  python(
    'boosters',
    [join(import.meta.dirname, 'train_boosters.py'), folder, String(rows), String(rounds), ...tables],
    {
      OMP_NUM_THREADS: '1',
    },
  );

if (process.env.UPDATE_BOOSTERS) await train(join(import.meta.dirname, '../../packages/boosters/src/fixtures'), 300, 3);

const scratch = scratchFolder();
afterAll(scratch.remove);
await train(scratch.path, 1000, 20, sets);
const answers = readAnswers(scratch.path);

test.each(Object.keys(answers.cases))('%s predicts and explains as the library does', (name) => {
  expectAgreement(scratch.path, answers, name);
});

test.each(Object.entries(answers.refused))('%s is refused by name', async (file, reason) => {
  await expect(sdk.loadModel(join(scratch.path, file))).rejects.toMatchObject({
    code: 'unsupported',
    message: expect.stringContaining(reason),
  });
});

test.each(['lightgbm regression', 'xgboost regression'])('%s scores a CSV file with no export step', async (name) => {
  const data = join(scratch.path, 'rows.csv');
  await sdk.writeTable(data, sdk.Frame.fromRows(rowsOf(answers, name)));
  const model = await sdk.loadModel(join(scratch.path, answers.cases[name].files[0]));
  expect(readFileSync(data, 'utf8')).toContain('true');
  const predictions = model.score(await sdk.readTable(data, { fields: model.inputs })).values('prediction');
  expect(predictions).toEqual(answers.cases[name].predictions.map(([value]) => expect.closeTo(value, 6)));
});
