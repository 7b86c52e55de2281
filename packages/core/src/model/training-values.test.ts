import { expect, test } from 'vitest';
import { Frame, Model, pipeline, stringIndexer, type Notice } from '../index.js';
import { annotateModel } from './model.js';
import { extentOf } from './extent.js';
import { seededRandom } from '../random.js';
import { atOnce } from '../event-loop.js';
import { withTrainingValues } from './training-values.js';
import { adding, kinds } from './scoring.fixture.js';

// Alphabetically, Blue is 0 and Red 1; f is 0 and t 1; an unknown level is 2.
const frame = Frame.fromRows(
  Array.from({ length: 101 }, (_, at) => ({
    area: 100.5 + at,
    colour: at % 2 ? 'Red' : 'Blue',
    smoker: at % 3 ? 'f' : 't',
    lift: at % 2,
    y: at,
  })),
  { lift: 'double' },
);
const plain = await pipeline([
  stringIndexer({
    inputCols: ['colour', 'smoker'],
    outputCols: ['c', 's'],
    stringOrderType: 'alphabetAsc',
    handleInvalid: 'keep',
  }),
  adding({ inputCols: ['area', 'c', 's', 'lift'] }),
]).fit(frame);
const model = Model.fromBytes(atOnce(withTrainingValues(plain, frame)).toBytes(), kinds);
const usual = { area: 150, colour: 'Red', smoker: 't', lift: 1 };

function scoreAll(rows: object[], using = model): { predictions: unknown[]; notices: unknown[] } {
  const heard: Notice[] = [];
  const predictions = using.score(rows, { onNotice: (notice) => heard.push(notice) }).values('prediction');
  const scorer = using.scorer();
  expect(rows.map((row) => scorer.predict(row).prediction)).toEqual(predictions);
  const counts = (notices: Notice[]): string[] =>
    notices.map(({ code, column, count }) => `${code} ${column} ${count}`).sort();
  expect(counts(scorer.notices())).toEqual(counts(heard));
  return { predictions, notices: counts(heard) };
}

test('respelled values are the known ones, by row and by table, and are counted', () => {
  const rows = [usual, { ...usual, colour: 'RED' }, { ...usual, smoker: true }, { ...usual, lift: 'yes' }];
  expect(scoreAll(rows)).toEqual({
    predictions: [153, 153, 153, 153],
    notices: ['respelled colour 1', 'respelled lift 1', 'respelled smoker 1'],
  });
  for (const row of rows) expect(model.predict(row)).toStrictEqual({ prediction: 153 });
});

test('a model without training values reads categories exactly, and its results look as they did', () => {
  const result = plain.predict({ ...usual, colour: 'RED' });
  expect(result).toEqual({ prediction: 154 });
  expect(result.notices).toMatchObject([{ code: 'unseen', column: 'colour', value: 'RED' }]);
});

test('far-out values and infinities are counted; values a little beyond training are not', () => {
  const areas = [100.5, 290, 10, 1614, -999, Infinity];
  expect(scoreAll(areas.map((area) => ({ ...usual, area }))).notices).toEqual([
    'infinite area 1',
    'out-of-range area 2',
  ]);
  expect(scoreAll([{ ...usual, area: '-inf' }], plain).notices).toEqual(['infinite area 1']);
});

test("a prediction lists its own row's doubtful values, and not the last row's", () => {
  const { notices } = JSON.parse(JSON.stringify(model.predict({ ...usual, area: 1614, colour: 'Teal' })));
  expect(notices).toEqual([
    { code: 'out-of-range', column: 'area', value: 1614, message: expect.stringContaining('(100 to 201)') },
    { code: 'unseen', column: 'colour', value: 'Teal', message: expect.stringContaining('"Teal"') },
  ]);
  expect(model.predict(usual).notices).toBeUndefined();
});

test('a word among numbers is a gap where training met such words, and an error elsewhere', () => {
  const row = { ...usual, area: '50plus' };
  expect(() => model.predict(row)).toThrow('"area" must be a number');
  const inputs = model.inputs.map((field) =>
    field.name === 'area' ? { ...field, spelling: { mostly: 'double' as const } } : field,
  );
  const tolerant = annotateModel(model, { inputs });
  expect(scoreAll([row], tolerant)).toEqual({ predictions: [3], notices: ['unparsed area 1'] });
  expect(tolerant.predict(row).notices).toMatchObject([{ code: 'unparsed', value: '50plus' }]);
});

test('an extent leaves out a freak value, and keeps a heavy tail', () => {
  const even = Array.from({ length: 1000 }, (_, at) => at);
  expect(extentOf(Float64Array.from([...even, 99_999_999, -999_999, NaN, Infinity]))).toEqual({ min: 0, max: 999 });
  const random = seededRandom(3);
  const heavy = Float64Array.from({ length: 20_000 }, () => (1 - random.next()) ** -0.5);
  expect(extentOf(heavy)?.max).toBeGreaterThanOrEqual(Math.max(...heavy));
  expect(extentOf(Float64Array.of(NaN))).toBeUndefined();
});
