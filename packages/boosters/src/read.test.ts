// LightGBM and XGBoost wrote the fixtures and their answers. interop/boosters checks many more models.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { AutopipeError, Frame, type Notice } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import { describe, expect, test } from 'vitest';
import { expectAgreement, readAnswers, rowsOf } from './answers.fixture.js';
import type { BoosterOptions } from './booster.js';
import { isBoosterFile, readBoosterModel } from './read.js';

const folder = join(import.meta.dirname, 'fixtures');
const answers = readAnswers(folder);
const bytesOf = (file: string) => readFileSync(join(folder, file));
const edited = (file: string, from: string | RegExp, to: string) =>
  Buffer.from(bytesOf(file).toString().replace(from, to));

function noticesOf(bytes: Uint8Array): string[] {
  const notices: Notice[] = [];
  readBoosterModel(bytes, { onNotice: (notice) => notices.push(notice) });
  return notices.map(({ code, column }) => [code, column].join(' ').trim());
}

function expectSamePredictions(name: string, bytes: Uint8Array, options?: BoosterOptions): void {
  const model = readBoosterModel(bytes, options);
  const predicted = rowsOf(answers, name).map((row) => model.predict(row).prediction);
  expect(predicted).toEqual(answers.cases[name].predictions.map(([value]) => expect.closeTo(value, 1)));
}

test.each(Object.keys(answers.cases))('%s predicts and explains as the library did', (name) => {
  expectAgreement(folder, answers, name);
});

test('what had to be inferred or left out is reported', () => {
  expect(noticesOf(bytesOf('lightgbm-regression.txt'))).toEqual([]);
  expect(noticesOf(bytesOf('lightgbm-ordered.txt'))).toEqual(['guessed-category whole']);
  expect(noticesOf(bytesOf('xgboost-poisson-stopped.ubj'))).toEqual(['best-iteration']);
  expect(noticesOf(bytesOf('lightgbm-codes.txt'))).toContain('category-codes city');
  expect(noticesOf(bytesOf('xgboost-codes.json'))).toContain('category-codes city');
});

test('line ends, indentation and a byte order mark change nothing', () => {
  expectSamePredictions('lightgbm regression', edited('lightgbm-regression.txt', /\n/g, '\r\n'));
  const indented = JSON.stringify(JSON.parse(bytesOf('xgboost-regression.json').toString()), null, 2);
  expectSamePredictions('xgboost regression', Buffer.from(`\uFEFF${indented}`));
});

describe('options', () => {
  const row = rowsOf(answers, 'lightgbm binary')[0];

  test('name the classes and the target', () => {
    const model = readBoosterModel(bytesOf('lightgbm-binary.txt'), { classes: ['stays', 'leaves'], target: 'churn' });
    expect(model.target?.name).toBe('churn');
    expect(model.predict(row).probabilities!.leaves).toBeCloseTo(answers.cases['lightgbm binary'].predictions[0][0], 9);
  });

  test('rename the columns', () => {
    const model = readBoosterModel(bytesOf('lightgbm-binary.txt'), { features: [...'abcdefg'] });
    const renamed = Object.fromEntries(Object.values(row).map((value, at) => ['abcdefg'[at], value]));
    expect(model.predict(renamed).probabilities![1]).toBeCloseTo(answers.cases['lightgbm binary'].predictions[0][0], 9);
  });

  test('give names to codes', () => {
    const cities = ['007', 'Lima', 'New York', 'Oslo', 'Pune', 'a,b', 'say "hi"'];
    const categories = { city: cities, store: [10, 20, 35, 400] };
    const model = readBoosterModel(bytesOf('xgboost-codes.json'), { categories });
    const named = rowsOf(answers, 'xgboost regression').slice(0, 8);
    const expected = answers.cases['xgboost codes'].predictions.slice(0, 8);
    expect(model.score(Frame.fromRows(named)).values('prediction')).toEqual(expected.flat());
  });

  test.each([
    [{ classes: ['a'] }, 'each of its 2 classes'],
    [{ classes: ['a', 'a'] }, 'each of its 2 classes'],
    [{ features: ['a'] }, 'reads 7 columns'],
    [{ target: 'city' }, 'named "city"'],
    [{ categories: { cty: ['a'] } }, 'Did you mean "city"'],
    [{ categories: { city: ['a', 'a'] } }, 'without repeats'],
  ])('%j is refused', (options, message) => {
    expect(() => readBoosterModel(bytesOf('lightgbm-binary.txt'), options)).toThrow(message);
  });
});

test('categories that could belong to either of two columns are not guessed at', () => {
  const twins = edited('lightgbm-ordered.txt', /^(feature_infos=)\S+/m, '$1[0:3]');
  expect(() => readBoosterModel(twins)).toThrow('does not say which columns its categories belong to');
  const [whole, city, store] = JSON.parse(/pandas_categorical:(.*)/.exec(twins.toString())![1]);
  expectSamePredictions('lightgbm ordered', twins, { categories: { whole, city, store } });
});

test.each([
  ['lightgbm-regression.txt', 'is_linear=0', 'is_linear=1', 'linear trees'],
  ['lightgbm-regression.txt', 'objective=regression', 'objective=lambdarank', 'ranking'],
  ['lightgbm-regression.txt', 'objective=regression\n', '', 'custom objective'],
  ['xgboost-regression.json', 'reg:squarederror', 'rank:ndcg', 'ranking'],
  ['xgboost-regression.json', '"num_target":"1"', '"num_target":"2"', '2 targets'],
])('%s with %j as %j is refused by name', (file, from, to, reason) => {
  expect(() => readBoosterModel(edited(file, from, to))).toThrow(
    expect.objectContaining({ code: 'unsupported', message: expect.stringContaining(reason) }),
  );
});

test.each([
  [Buffer.of(0x80, 4, 0x95), 'pickle'],
  [Buffer.from('{"name": "tree", "version": "v4"}'), 'dump_model'],
  [Buffer.from('booster[0]:\n0:[f0<1]'), 'dump_model'],
  [Buffer.from('binf\0\0\0?'), 'old binary format'],
])('a file that is often taken for a model gets advice (%#)', (bytes, advice) => {
  expect(isBoosterFile(bytes)).toBe(true);
  expect(() => readBoosterModel(bytes)).toThrow(advice);
});

test.each(['', 'AUTOPIPE 1 20', 'tree,height\noak,3', '{"a": 1}'])('%j is no booster', (text) => {
  expect(isBoosterFile(Buffer.from(text))).toBe(false);
});

describe.each(['lightgbm-regression.txt', 'xgboost-regression.json', 'xgboost-multiclass.ubj'])('%s', (file) => {
  const whole = bytesOf(file);

  test('is refused wherever it is cut off', () => {
    const tail = Array.from({ length: 150 }, (_, back) => whole.length - 2 - back);
    const spread = Array.from({ length: 300 }, (_, at) => Math.floor((at * whole.length) / 300));
    // LightGBM's command line and its R package end their files here.
    const isWhole = (length: number) => /end of parameters\s*$/.test(whole.subarray(0, length).toString());
    for (const length of [...spread, ...tail].filter((one) => !isWhole(one))) {
      expect(() => readBoosterModel(whole.subarray(0, length)), `at ${length}`).toThrow(AutopipeError);
    }
  });

  test('with a byte changed opens, or gives an error of ours', () => {
    const random = seededRandom(1);
    const failures: unknown[] = [];
    for (let trial = 0; trial < 500; trial++) {
      const bytes = Uint8Array.from(whole);
      bytes[random.below(bytes.length)] =
        trial % 2 === 0 ? random.below(256) : '0123456789-'.charCodeAt(random.below(11));
      try {
        const model = readBoosterModel(bytes);
        model.predict(Object.fromEntries(model.inputs.map(({ name }) => [name, null])));
      } catch (error) {
        failures.push(error);
      }
    }
    expect(failures.length).toBeGreaterThan(50);
    expect(failures.filter((error) => !(error instanceof AutopipeError))).toEqual([]);
  });
});
