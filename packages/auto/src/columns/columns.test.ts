import { Frame, listSlots, pipeline, stringIndexer, vectorAssembler } from '@autopipe/core';
import { linearRegression, randomForestClassifier } from '@autopipe/learn';
import { profile } from '@autopipe/profile';
import { describe, expect, test } from 'vitest';
import { autoPipeline, selectColumns, validatePipeline } from '../index.js';
import { day, loans, pick, rides, table } from '../tables.fixture.js';

const names = (slots: readonly { name: string }[]) => slots.map(({ name }) => name);

describe('autoPipeline', () => {
  const frame = Frame.fromColumns({
    city: ['b', 'a', 'b'],
    price_per_km: [1.5, 2.5, 3.5],
    price: [10, 30, 20],
    kind: ['x', 'y', 'y'],
  });

  test('indexes text and a class, and gives features and label', async () => {
    const model = await autoPipeline({
      textCols: ['city'],
      numericCols: ['price'],
      target: 'kind',
      maxCategories: 2,
    }).fit(frame);
    const made = model.transform(frame);
    expect(made.values('indexed_city')).toEqual([0, 1, 0]);
    expect(made.values('featuresVec')).toEqual([
      [0, 10],
      [1, 30],
      [0, 20],
    ]);
    expect(made.values('features')).toEqual(made.values('featuresVec'));
    expect(made.values('label')).toEqual([1, 0, 0]);
  });

  test.each([[['price_per_km', 'price']], [['price_per_km']]])(
    'with %j a numeric target is neither indexed nor a feature, and a name that contains it is kept',
    async (numericCols) => {
      const model = await autoPipeline({ numericCols, target: 'price', maxCategories: 2 }).fit(frame);
      expect(model.transform(frame).values('label')).toEqual([10, 30, 20]);
      expect(model.transform(frame.drop('price')).values('features')).toEqual([[1.5], [2.5], [3.5]]);
    },
  );

  test('date parts stay numeric however few values they have, and only a timestamp has an hour', async () => {
    const dated = Frame.fromColumns(
      { on: [day(0), day(1)], at: [new Date('2024-02-29T23:30:00Z'), day(1)], flag: [0, 1] },
      { on: 'date', at: 'timestamp' },
    );
    const model = await autoPipeline({ numericCols: ['flag'], dateCols: ['on', 'at'] }).fit(dated);
    const parts = ['year', 'month', 'day', 'dayofweek', 'unix'];
    expect(names(listSlots(model).date)).toEqual([
      ...parts.map((part) => `on_${part}`),
      ...[...parts, 'hour'].map((part) => `at_${part}`),
    ]);
    expect(names(listSlots(model).categorical)).toEqual(['flag']);
    expect(model.transform(dated).row(0)).toMatchObject({
      at_year: 2024,
      at_month: 2,
      at_day: 29,
      at_dayofweek: 5,
      at_hour: 23,
      on_unix: 1_672_531_200,
    });
  });

  test('needs a feature', () => {
    expect(() => autoPipeline({ numericCols: ['price'], target: 'price' })).toThrow('at least one feature');
  });
});

describe('selectColumns', () => {
  const frame = table(200, (random, index) => ({
    CustomerID: 5000 + 7 * index,
    row_id: `r${index}`,
    n: index,
    width: 100 + index,
    paid: 3 * index,
    humidity: random.next(),
    reading: random.normal(),
    price_per_km: random.next(),
    price: random.next(),
    same: 'x',
    nothing: null,
    patchyText: index % 5 < 3 ? pick(random, ['a', 'b', 'c']) : null,
    patchyNumber: index % 5 < 3 ? random.next() : null,
    street: `street ${'abcdefghijklmnopqrst'[index % 20]}`,
  }));
  const select = (options = {}) => selectColumns(profile(frame), { target: 'price', ...options });
  const reasons = (options = {}) =>
    Object.fromEntries(select(options).dropped.map(({ column, code }) => [column, code]));

  test('tells identifiers from measurements, and gives a reason for each column left out', () => {
    expect(select().numericCols).toEqual(['width', 'paid', 'humidity', 'reading', 'price_per_km']);
    expect(reasons()).toEqual({
      CustomerID: 'identifier',
      row_id: 'identifier',
      n: 'identifier',
      same: 'constant',
      nothing: 'empty',
      patchyNumber: 'incomplete',
    });
  });

  test('has separate thresholds for text, numbers and levels', () => {
    const changed = reasons({
      minTextCompleteness: 0.7,
      minNumericCompleteness: 0.5,
      maxDistinctValues: 19,
      keep: ['n'],
      drop: ['width'],
    });
    expect(changed).toMatchObject({ patchyText: 'incomplete', street: 'high-cardinality', width: 'requested' });
    expect(Object.keys(changed)).not.toEqual(expect.arrayContaining(['patchyNumber']));
    expect(changed.n).toBeUndefined();
  });

  test('suggests maxCategories and handleInvalid', () => {
    expect(select()).toMatchObject({ maxCategories: 20, handleInvalid: 'keep', task: 'regression' });
    expect(select({ drop: ['street', 'patchyText'] })).toMatchObject({ maxCategories: 2, handleInvalid: 'error' });
  });

  test('suggests the nearest name for a misspelt one', () => {
    expect(() => select({ target: 'prcie' })).toThrow('Did you mean "price"?');
  });

  test('its result makes a pipeline that trains and names its classes', async () => {
    const data = loans(200);
    const prepare = autoPipeline(selectColumns(profile(data, { target: 'Approved' })));
    const model = await pipeline([prepare, randomForestClassifier({})]).fit(data);
    expect(model.predict({ AppliedOn: '2023-05-01', Age: 30, Income: 20, Job: 'new' }).prediction).toBe('no');
  });
});

describe('validatePipeline', () => {
  const frame = rides(100);
  const fitOn = (...inputCols: string[]) => [
    vectorAssembler({ inputCols, outputCol: 'features' }),
    linearRegression({ labelCol: 'price' }),
  ];

  test('finds nothing wrong with a sound pipeline', async () => {
    expect(await validatePipeline(pipeline(fitOn('distanceKm')), frame)).toEqual([]);
  });

  test.each([
    ['missing-column', fitOn('distance'), frame],
    ['type-mismatch', fitOn('city'), frame],
    ['leak', fitOn('price'), frame],
    ['no-rows', fitOn('hour'), frame.take(0)],
    ['bad-value', fitOn('hour'), frame.withColumn('hour', (_, index) => (index === 7 ? null : index))],
    ['bad-value', [stringIndexer({ inputCol: 'distanceKm', outputCol: 'indexed' })], frame],
  ])('returns %s', async (code, stages, data) => {
    expect(await validatePipeline(pipeline(stages), data)).toEqual([
      expect.objectContaining({ code, severity: 'error' }),
    ]);
  });

  test('warns of rows that would be skipped', async () => {
    const gappy = frame.withColumn('hour', (_, index) => (index < 10 ? null : index));
    const problems = await validatePipeline(
      autoPipeline({ numericCols: ['hour'], target: 'price', handleInvalid: 'skip' }),
      gappy,
    );
    expect(problems).toContainEqual(
      expect.objectContaining({ code: 'skipped', column: 'hour', count: 10, severity: 'warning' }),
    );
  });
});
