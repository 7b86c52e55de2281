// Numbers and dates as people write them, read by an exported pipeline in stock Spark.
import { join } from 'node:path';
import { col, dateParts, derive, featureStages, Frame, Model, pipeline, type InputField } from '@autopipe/core';
import { parseText, scanDate, scanNumber, seededRandom } from '@autopipe/core/internal';
import { sparkModelFiles } from '@autopipe/spark-model';
import { afterAll, beforeAll, expect, test } from 'vitest';
import type { Answer } from '../../packages/spark-model/src/answers.fixture.js';
import { scratchFolder } from '../tools/processes.js';
import { askSpark, writeFolder, writeParquet, type Job } from './spark.fixture.js';

type Field = Omit<InputField, 'name'>;

const plain: Field = { type: 'double' };
const points: Field = { type: 'double', spelling: { thousands: ',', unit: '$' } };
const commas: Field = { type: 'double', spelling: { decimal: ',', unit: '%' } };
const iso: Field = { type: 'timestamp' };
const dayFirst: Field = { type: 'date', spelling: { dateOrder: 'dmy' } };
const monthFirst: Field = { type: 'timestamp', spelling: { dateOrder: 'mdy' } };
const seconds = (instant: string) => Date.parse(instant) / 1000;

const known: [Field, Record<string, number | null>][] = [
  [
    plain,
    { '(3.00)': -3, '3-': -3, '−4.5': -4.5, '１２': 12, '1,234.5': 1234.5, '12%': 0.12, '1f': null, 'n/a': null },
  ],
  [points, { '$ (1,200.50)': -1200.5, '$ -': 0, '12,34,567': 1234567, "1'000": 1000, '5 €': 5, '-∞': -Infinity }],
  [commas, { '12,5 %': 0.125, '1.234': 1234, '1\u202f234,5': 1234.5, '12': 12, '12E4567': null }],
  [
    iso,
    {
      '25 Mar 2024 4:00 PM': seconds('2024-03-25T16:00Z'),
      'March 3rd, 2024 at 12:05 a.m.': seconds('2024-03-03T00:05Z'),
      'Mon Mar 25 10:00:00 UTC 2024': seconds('2024-03-25T10:00Z'),
      'Mon, 25 Mar 2024 10:00:00 +0530': seconds('2024-03-25T04:30Z'),
      '3. März 2024': seconds('2024-03-03'),
      '1 de DICIEMBRE de 1999': seconds('1999-12-01'),
      '2024年3月5日': seconds('2024-03-05'),
      '20240325T103000Z': seconds('2024-03-25T10:30Z'),
      '25/03/2024': seconds('2024-03-25'),
      '1 jui 2024': null,
      '2024': null,
    },
  ],
  [dayFirst, { '01-Feb-69': seconds('1969-02-01'), '1.2.2024 23:30 -01:00': seconds('2024-02-02'), '1.2.10': null }],
];

/** Seeded texts with one piece from each list, which find the corners that examples would not. */
function composed(lists: readonly string[]): string[] {
  const random = seededRandom(1);
  const choices = lists.map((list) => list.split('|'));
  return Array.from({ length: 1500 }, () => choices.map((pieces) => pieces[random.below(pieces.length)]).join(''));
}

const numbers = composed([
  '|||||-|+|(|$|$ |(€|US$|kr. |\u00a0',
  '1|12|0|007|123|1234|||９',
  "|||,234|.234| 234|'234|,23,456",
  '|||.5|,5|.|.250|e3|E-2',
  '|||||)|-|%| %| EUR|zł|d|\n',
]);
const dates = composed([
  '||||||Tue |mon., | ',
  '25/03/|3/4/|03.04.|1-2-|31/02/|12/25/|2024-03-|2023/2/|5 Sept |Dec 31, |7-août-|2024 Mar |2nd of May |9 foo ',
  '2024|1969|24|68|07|5|29',
  '||| 9:05|T23:59:60|, 12:00:01.25| 24:00| at 1:30|:10:20:30',
  '|||||| PM|\u202fam|Z| +01:00|-0330| GMT+2|+19',
]);

/** Whether the saved spelling reads the text or nothing does. The others must stop the job. */
function isSettled(text: string, { type, spelling = {} }: Field): boolean {
  if (type === 'double') {
    const { point, comma, body = '' } = scanNumber(text.trim()) ?? {};
    if (!spelling.decimal && !spelling.thousands && comma && body.includes(',')) return false;
    return (spelling.decimal === ',' ? comma : point) !== undefined || (point ?? comma) === undefined;
  }
  return (
    scanDate(text.trim()) === undefined ||
    parseText(type, text, spelling, spelling.dateOrder ? undefined : () => {}) !== undefined
  );
}

function readHere(text: string, { type, spelling = {} }: Field): number | null {
  // A column's unit is detected anew, whatever it was in training.
  const unit = scanNumber(text.trim())?.unit;
  const stored = parseText(type, text, { ...spelling, unit }, () => {}) ?? null;
  if (stored === null || type === 'double') return stored as number | null;
  return type === 'date' ? Number(stored) * 86_400 : Math.floor(Number(stored) / 1e6);
}

const fuzzed = [plain, points, commas, iso, dayFirst, monthFirst].map((field) => {
  const texts = (field.type === 'double' ? numbers : dates).filter((text) => isSettled(text, field));
  return [field, texts] as const;
});

const refused: [Field, string][] = [
  [plain, '1,234'],
  [commas, '1.5'],
  [iso, '01/02/2024'],
  [iso, '45376'],
  [monthFirst, '25/03/2024'],
  [{ type: 'double', spelling: { step: { unit: 'second', perUnit: 1 } } }, '2 days 10:00:00'],
];

/** A model that gives its one input as a number: a date as seconds since 1970. */
async function readerOf(field: Field): Promise<Model> {
  const isNumber = field.type === 'double';
  const stage = isNumber
    ? derive({ columns: { read: col('text').plus(0) } })
    : dateParts({ inputCol: 'text', parts: ['unix'] });
  const training = Frame.fromColumns({ text: [isNumber ? 1.5 : '2024-01-01'] }, { text: field.type });
  const { data } = await pipeline([stage]).fit(training);
  return Model.fromData({ ...data, inputs: [{ name: 'text', ...field }] }, featureStages);
}

const scratch = scratchFolder();
let answers: Record<string, Answer> = {};

beforeAll(async () => {
  const jobs: Record<string, Job> = {};
  const models = new Map<Field, string>();
  async function add(name: string, field: Field, texts: readonly string[]): Promise<void> {
    const path = join(scratch.path, name);
    if (!models.has(field)) models.set(field, writeFolder(path, await sparkModelFiles(await readerOf(field))));
    const table = Frame.fromColumns({ text: texts }, { text: 'string' });
    jobs[name] = { model: models.get(field)!, table: await writeParquet(`${path}.parquet`, table) };
  }
  for (const [at, [field, values]] of known.entries()) await add(`known-${at}`, field, Object.keys(values));
  for (const [at, [field, texts]] of fuzzed.entries()) await add(`fuzzed-${at}`, field, texts);
  for (const [at, [field, text]] of refused.entries()) await add(`refused-${at}`, field, [text]);
  answers = await askSpark('spark', scratch.path, jobs);
});
afterAll(scratch.remove);

function readThere(name: string): (number | null)[] {
  expect(answers[name].error).toBeUndefined();
  return answers[name].columns[0].values.map((value) => {
    const number = Number(value?.number ?? value ?? NaN);
    return Number.isNaN(number) ? null : number + 0;
  });
}

test.each([...known.entries()])('examples %i have their known values', (at, [, values]) => {
  const there = readThere(`known-${at}`);
  expect(Object.fromEntries(Object.keys(values).map((text, row) => [text, there[row]]))).toEqual(values);
});

test.each([...fuzzed.entries()])('composed texts %i are read as they are here', (at, [field, texts]) => {
  const there = readThere(`fuzzed-${at}`);
  const pairs = texts.map((text, row) => ({ text, here: readHere(text, field), there: there[row] }));
  expect(pairs.filter(({ here }) => here !== null).length).toBeGreaterThan(200);
  expect(pairs.filter(({ here, there }) => here !== there).slice(0, 10)).toEqual([]);
});

test.each([...refused.entries()])('value %i, which only its whole column can settle, stops the job', (at, [, text]) => {
  expect(answers[`refused-${at}`].error).toContain(`"text" holds "${text}", which`);
});
