// Each stage, and each way to read a column, on its own in ONNX Runtime.
import { parseNumber } from '@autopipe/auto/stages';
import * as core from '@autopipe/core';
import { col, Frame, Model, pipeline, type InputField } from '@autopipe/core';
import { seededRandom, stagesOf, writtenNames } from '@autopipe/core/internal';
import { allStages } from '@autopipe/sdk';
import { beforeAll, expect, test } from 'vitest';
import { expectNumbers, type Answer } from '../../packages/onnx/src/answers.fixture.js';
import { handBuilt } from '../../packages/spark-model/src/pipelines.fixture.js';
import { askRuntime, withoutNaN, type Job } from './runtime.fixture.js';

/** The same stages, as a model that predicts one of their columns. */
const predicting = ({ data }: Model, predictionCol: string): Model =>
  Model.fromData({ ...data, output: { task: 'regression', labelCol: 'none', predictionCol } }, allStages);

const INEXPRESSIBLE = /^(words|hashed|first number|slots)$/;

/** A model for each number, and each slot of a vector, that a pipeline of features writes. */
async function columnJobs(name: string): Promise<[string, Job][]> {
  const model = await handBuilt[name].fit();
  const table = withoutNaN(handBuilt[name].table);
  const written = model.transform(table);
  const columns = stagesOf(model).flatMap(writtenNames);
  return columns.flatMap((column) => {
    const values = written.column(column);
    const isHashed = column === 'all' && columns.includes('hashed');
    if (INEXPRESSIBLE.test(column) || isHashed || values.type === 'string') return [];
    const reads =
      values.type === 'vector'
        ? Array.from({ length: values.size }, (_, slot) => ({ col: column, slot }))
        : [{ col: column }];
    return reads.map((read, slot): [string, Job] => {
      const stage = { kind: 'Derive', id: 'out', params: { columns: { out: { op: 'add', args: [read, 0] } } } };
      const extended = Model.fromData({ ...model.data, stages: [...model.data.stages, stage] }, allStages);
      return [`${name}: ${column} ${slot}`, { model: predicting(extended, 'out'), table }];
    });
  });
}

/** A model that predicts what it read from the column `x`: a date's seconds, a category's index, or the number. */
async function reading(field: Omit<InputField, 'name'>, values: unknown[], labels = field.levels): Promise<Job> {
  const isDate = field.type === 'date' || field.type === 'timestamp';
  let stage = isDate
    ? core.dateParts({ inputCol: 'x', parts: ['unix'], outputCols: { unix: 'out' } })
    : core.derive({ columns: { out: col('x').plus(0) } });
  if (labels) stage = core.stringIndexer({ inputCol: 'x', outputCol: 'out', handleInvalid: 'keep' });
  const { data } = await pipeline([stage]).fit(
    Frame.fromColumns({ x: labels ?? [isDate ? '2024-01-01' : 1] }, { x: field.type }),
  );
  const model = Model.fromData({ ...data, inputs: [{ name: 'x', ...field }] }, allStages);
  return {
    model: predicting(model, 'out'),
    table: Frame.fromColumns({ x: values }, { x: typeof values[0] === 'string' ? 'string' : 'double' }),
  };
}

const random = seededRandom(1);
const instants = Array.from({ length: 2000 }, () => new Date((random.next() - 0.6) * 1.4e13).toISOString());
const times = [
  'T09:05',
  ' 9:05:07',
  'T23:59:59.999999Z',
  ' 00:30:00+05:30',
  'T00:30:00-0800',
  ' 12:00:00 +01',
  ' 12:15 AM',
  ' 1:02:03 pm',
  ' 10:00:00 UTC',
];
const gaps = ['', null, 'NA', 'soon', '2023-02-29', '2024-13-01', '2024-04-31', '2024-00-10'];

const readings: Record<string, Parameters<typeof reading>> = {
  'ISO times': [
    { type: 'timestamp' },
    [...instants, ...times.map((time) => `2024-02-29${time}`), '1900/2/28', ...gaps],
  ],
  'ISO dates': [{ type: 'date' }, [...instants, ...times.map((time) => `2000-12-31${time}`), ...gaps]],
  'day first': [
    { type: 'timestamp', spelling: { dateOrder: 'dmy' } },
    ['25/03/2024', '1.2.2023', '01-02-68', '01/02/69 10:30', '2024-03-04', ...gaps],
  ],
  'month first': [
    { type: 'date', spelling: { dateOrder: 'mdy' } },
    ['03/25/2024', '1/2/23 4:00 PM', '2024-03-04', ...gaps],
  ],
  'a date that marks a gap': [{ type: 'date', spelling: { missing: ['9999-12-31'] } }, ['9999-12-31', '2024-03-04']],
  'numbered dates': [
    { type: 'timestamp', spelling: { numbered: true } },
    ['20240325', '20240230', '45376.5', '1711324800', '1711324800500', '7', '2024-03-04'],
  ],
  periods: [
    { type: 'date', spelling: { period: true } },
    ['2023-12', '202312', 'Dec 2023', 'March 2024', '2023-Q4', 'Q1 2024', '2021-W01', '2020W53', '3/2024', ''],
  ],
  'numbers that mark a gap': [{ type: 'double', spelling: { missing: ['-999'] } }, [1.5, -999, null]],
  'padding and accents': [
    { type: 'string', spelling: { trim: true, missing: ['n/a'] } },
    ['  Bonn   ', 'Zu\u0308rich', ' New York ', 'New  York', 'a  b ', 'a b', 'bonn', 'n/a ', ' ', 'x y z w v u'],
    ['Bonn', 'Zürich', 'New York', 'a  b', 'n/a'],
  ],
  'other spellings': [
    { type: 'string', spelling: { trim: true }, levels: ['Red', 'New York', '02134', '7', 'ab', 'AB', 'Größe', '3.1'] },
    [
      'RED',
      'rEd',
      'new york ',
      'NewYork',
      'New  York',
      '2134',
      '007',
      '7.0',
      'ab',
      'AB',
      'Ab',
      'GRÖSSE',
      '3.10',
      'blue',
      'yes',
    ],
  ],
  'yes and no': [{ type: 'string', levels: ['Y', 'N'] }, ['true', 'False', '1', '0.0', 'YES', 'n', 'maybe']],
};

const units = (named: Record<string, number>) => Object.entries(named).map(([name, factor]) => ({ name, factor }));
const numbers = [
  '5',
  '-0.25',
  '+7',
  '.5',
  '1,234.5',
  '1.234,5',
  '1,5',
  '1 234',
  '12,34,567',
  '1,2,3',
  'ask',
  '',
  null,
  'about 5',
];

const parsings: Record<string, [format: object, values: unknown[]]> = {
  'stray words': [{ words: ['50plus', 'none'] }, [...numbers, '50plus', '50 PLUS', 'None', '60plus']],
  weights: [
    { decimal: ',', units: units({ kg: 1, g: 0.001, '': 1, '€': 2 }) },
    [...numbers, '292,1 kg', '5KG', '300 g', '-€4', '€ 4', '5 stone', '1kg 200g'],
  ],
  durations: [
    { units: units({ h: 1, m: 1 / 60, min: 1 / 60, s: 1 / 3600 }) },
    [...numbers, '1h 30m', '45 min', '1 h 2 min 3 s', '1h30', '-2H'],
  ],
  clocks: [
    { format: 'clock' },
    [
      ...numbers,
      '8:15',
      '08:15:42',
      '8:15 PM',
      '12:05 am',
      '104:52:06.5',
      '-1:30',
      '8h30',
      '9h',
      '7pm',
      '2 days 01:00:00',
      '-1 days +23:00:00',
      '8:75',
    ],
  ],
  laps: [{ format: 'clock', shortClock: 'minutes' }, ['4:52', '4:52.25', '1:04:52']],
};

async function parsing(format: object, values: unknown[], output = 'value'): Promise<Job> {
  const table = Frame.fromColumns({ x: values }, { x: 'string' });
  const stage = parseNumber({ ...format, inputCol: 'x', outputCol: 'value', wordCol: 'word', unitCol: 'unit' });
  return { model: predicting(await pipeline([stage]).fit(table), output), table };
}

const jobs: Record<string, Job> = Object.fromEntries([
  ...(await columnJobs('features of awkward columns')),
  ...(await columnJobs('features that skip rows')),
]);
for (const [name, given] of Object.entries(readings)) jobs[name] = await reading(...given);
for (const [name, [format, values]] of Object.entries(parsings)) {
  for (const output of ['value', 'word', 'unit']) jobs[`${name}: ${output}`] = await parsing(format, values, output);
}

let answers: Record<string, Answer>;
beforeAll(async () => {
  const unseen = handBuilt['an unseen category that is an error'];
  answers = await askRuntime({
    ...jobs,
    unreadable: await reading({ type: 'date' }, ['2024-03-04', '5 March 2024']),
    swapped: await reading({ type: 'date', spelling: { dateOrder: 'dmy' } }, ['25/03/2024', '03/25/2024']),
    unusual: await parsing({}, ['5', '５']),
    unseen: { model: predicting(await unseen.fit(), 'c'), table: unseen.table },
  });
});

test.each(Object.keys(jobs))('%s', (name) => {
  const { model, table } = jobs[name];
  expect(answers[name].error).toBeUndefined();
  const scorer = model.scorer({ unparsed: 'missing' });
  const ours = table.toRows().map((row) => scorer.predict(row).prediction);
  expectNumbers(answers[name].outputs.prediction.flat(), ours, 1e-13);
});

test('a date that we can read and ONNX cannot is an error, not a gap', () => {
  expect(answers.unreadable.error).toContain('"x" holds a date that is not written as 2024-03-25');
  expect(answers.swapped.error).toContain('"x" holds a date that is not written as 2024-03-25 or 25/03/2024');
});

test('so is such a number', () => {
  expect(answers.unusual.error).toContain('"x" holds a number in a form that ONNX cannot read');
});

test('an unseen category that is an error names its column', () => {
  expect(answers.unseen.error).toContain('"city" is missing, or holds a value that training did not see');
});
