// The stages of the column kinds, and a model that uses every kind, run by stock Spark.
import { join } from 'node:path';
import { train } from '@autopipe/auto';
import { crossEncoder, parseNumber, wordFeatures } from '@autopipe/auto/stages';
import { Frame, pipeline, type Model } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import { sparkModelFiles } from '@autopipe/spark-model';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { examples } from '../../packages/auto/src/columns/examples.fixture.js';
import { pick, table } from '../../packages/auto/src/tables.fixture.js';
import { expectColumns, type Answer } from '../../packages/spark-model/src/answers.fixture.js';
import { askSpark, writeFolder, writeParquet, type Job } from '../spark-models/spark.fixture.js';
import { scratchFolder } from '../tools/processes.js';

interface Case {
  readonly fit: () => Promise<Model>;
  readonly table: Frame;
  readonly select?: string[];
}

/** Seeded runs of these pieces, which find the corners that a list of examples would not. */
function jumbled(pieces: readonly string[], count: number): string[] {
  const random = seededRandom(1);
  return Array.from({ length: count }, () =>
    Array.from({ length: 1 + random.below(5) }, () => pick(random, pieces)).join(''),
  );
}

const numbers = Frame.fromColumns({
  text: [
    ...['292.1 kg', '1,200.5KG', '1.250 g', '-$4', '.5kg', '1h 30m', '１２ｋｇ', '12:30 AM', '9pm', '104:30:36.5'],
    ...['-1 days +23:00:00', '120/80', '(52.37, -4.89)', '50 PLUS', '', null],
    ...jumbled([...'17.,-:/$h \n−', '25', '٣', '300', '08', 'kg', 'G', 'pm', 'days'], 600),
  ],
});
const units = Object.entries({ '': 1, kg: 1, g: 0.001, h: 60, m: 1, $: 2 }).map(([name, factor]) => ({ name, factor }));
const formats = [
  { units, words: ['50plus', '7'], wordCol: 'word' },
  { units, decimal: ',', unitCol: 'unit' },
  { format: 'clock' },
  { format: 'clock', shortClock: 'minutes' },
  { format: 'part' },
  { format: 'part', part: 1, decimal: ',' },
] as const;

const scraps = [
  'Straße',
  'ẞ',
  'İI',
  'ıi',
  'ΟΔΟΣ',
  'ός',
  'Ёж',
  'ŉ',
  'ǅ',
  'Ｗ',
  '很好',
  'カー',
  '한글',
  '𠮷',
  'ดีมาก',
  'अच्छा',
  '👍',
];
const texts = Frame.fromColumns({ text: [null, '', ...jumbled([...scraps, ...'E1.-_ ;,|"[]、\n\u00a0'], 300)] });

const indices = (rows: number, seed: number) =>
  table(
    rows,
    (random) => ({
      a: random.below(6 + seed),
      b: random.next() < 0.1 ? null : random.below(9),
      label: random.below(3),
    }),
    { seed },
  );

const kinds = Object.keys(examples).filter((name) => name !== 'vector');

/** Every example side by side, with some gaps, and a placeholder. */
const everyKind = (rows: number, seed: number): Frame =>
  table(
    rows,
    (random, row) => {
      const cells = kinds.map((name) => examples[name].cell(random, row));
      const values = cells.map(([value]) => (Array.isArray(value) ? JSON.stringify(value) : value));
      return {
        ...Object.fromEntries(kinds.map((name, at) => [name, row % 41 === at ? null : values[at]])),
        reading: row % 13 === 0 ? -999 : random.next(),
        y: cells.reduce((sum, [, effect]) => sum + effect, random.normal()),
      };
    },
    { seed, types: { 'a date': 'date' } },
  );

const periods = [
  '2023-12',
  '2021/3',
  '202402',
  '2022M07',
  '2020年5月',
  '03/2021',
  'Sept 2022',
  '2021-Mar',
  '2022-Q3',
  'q1 2020',
  'Jan-21',
  '04.2022',
];
const weeks = Frame.fromColumns({
  when: [...periods, '2021-W01', '2020-W53', '2026w1'],
  y: Array.from({ length: 15 }, (_, row) => row / 2),
});
const quick = { target: 'y', folds: 0, holdout: 0, threads: 1 };
let linear: Promise<Model> | undefined;
const linearModel = () =>
  (linear ??= train(everyKind(900, 1), { ...quick, model: 'linear' }).then(({ model }) => model));

const cases: Record<string, Case> = {
  'numbers in text': {
    fit: () =>
      pipeline(formats.map((format, at) => parseNumber({ inputCol: 'text', outputCol: `x${at}`, ...format }))).fit(
        numbers,
      ),
    table: numbers,
  },
  'words, codes and items': {
    fit: () =>
      pipeline(
        (['words', 'codes', 'items'] as const).map((split) =>
          wordFeatures({ inputCol: 'text', outputCol: split, split, minCount: 1 }),
        ),
      ).fit(texts),
    table: texts,
  },
  crosses: {
    fit: () =>
      pipeline([
        crossEncoder({ inputCols: ['a', 'b'], countCol: 'n', meanCols: ['p0', 'p1', 'p2'] }),
        crossEncoder({ inputCols: ['b'], countCol: 'none', minCount: 999 }),
      ]).fit(indices(150, 1)),
    table: indices(80, 2).drop('label'),
  },
  'months, quarters and weeks': {
    fit: async () => (await train(weeks, { ...quick, model: 'linear' })).model,
    table: Frame.fromColumns({ when: [...periods, '2021-W01', '2020-W53', '2026w1', '2022-02-03', 'soon', null] }),
  },
  'a linear model of every kind': { fit: linearModel, table: everyKind(60, 2).drop('y') },
  'trees of every kind': {
    fit: async () => (await train(everyKind(900, 1), { ...quick, model: 'gbt', params: { maxIter: 30 } })).model,
    table: everyKind(60, 2).drop('y'),
  },
  "Spark's own arrays, and dates as doubles": {
    fit: linearModel,
    table: everyKind(60, 2).drop('y'),
    select: [
      '* EXCEPT (`an array`, `a date as digits`)',
      "from_json(`an array`, 'ARRAY<STRING>') AS `an array`",
      'double(`a date as digits`) AS `a date as digits`',
    ],
  },
};

const scratch = scratchFolder();
const models: Record<string, Model> = {};
let answers: Record<string, Answer> = {};

beforeAll(async () => {
  const jobs: Record<string, Job> = {};
  for (const [at, [name, { fit, table: rows, select }]] of Object.entries(cases).entries()) {
    models[name] = await fit();
    const model = writeFolder(join(scratch.path, `model-${at}`), await sparkModelFiles(models[name]));
    jobs[name] = { model, table: await writeParquet(`${model}.parquet`, rows), select };
  }
  answers = await askSpark('spark', scratch.path, jobs);
});
afterAll(scratch.remove);

test.each(Object.keys(cases))('%s', (name) => {
  const model = models[name];
  const rows = cases[name].table;
  expectColumns(model.output ? model.score(rows) : model.transform(rows), answers[name]);
});

test('the model of every kind has a column of each', () => {
  const read = models['a linear model of every kind'].inputs.map(({ name }) => name);
  const kindsOf = (names: readonly string[]) => new Set(names.map((name) => examples[name].kind));
  expect(kindsOf(kinds.filter((name) => read.includes(name)))).toEqual(kindsOf(kinds));
});
