import { Frame } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import { expect, test } from 'vitest';
import { reader } from './drift/models.fixture.js';
import { drift, profile, profileBatches, withBaseline } from './index.js';
import { shareableProfile, withoutPrivateText } from './privacy.js';

const range = <Value>(length: number, value: (at: number) => Value): Value[] =>
  Array.from({ length }, (_, at) => value(at));

test('freak values and placeholders are named with their rows: whole, in batches, and past the memory', async () => {
  const random = seededRandom(1);
  const frame = Frame.fromColumns({
    price: range(9000, (row) => (row === 7016 ? 48_000_000 : 400 + 100 * random.next())),
    weight: range(9000, (row) => (row % 4000 === 2 ? -999 : 50 + 40 * random.next())),
    claims: range(9000, () => Math.exp(2 * random.normal())),
  });
  const batches = range(3, (part) => frame.filter((_, row) => Math.floor(row / 3000) === part));
  const options = { target: 'price' };
  const profiles = [
    profile(frame, options),
    await profileBatches(batches, options),
    await profileBatches(batches, { ...options, memory: 1000 }),
  ];
  expect(profiles[2].columns[0].estimated).toContain('quantiles');
  for (const { alerts, columns } of profiles) {
    expect(alerts.map(({ code, message }) => [code, message.split(', far')[0]])).toEqual([
      ['freak-values', 'The target "price" is 48000000 in row 7017'],
      ['placeholder', '"weight" is -999 in rows 3, 4003 and 8003'],
    ]);
    expect(columns[1].freakValues).toEqual([{ value: -999, count: 3, kind: 'placeholder', rows: [3, 4003, 8003] }]);
  }
});

test('profile and drift take an array of objects, with numbers as text and nested objects', async () => {
  const rows = (scale: number): object[] =>
    range(200, (row) => ({ total: (scale * (1.5 + row)).toFixed(2), buyer: { age: 20 + (row % 9) } }));
  expect(profile(rows(1)).columns).toMatchObject([
    { name: 'total', colType: 'numeric', min: 1.5 },
    { name: 'buyer.age', max: 28 },
  ]);
  const frame = Frame.fromColumns({
    total: range(200, (row) => 1.5 + row),
    'buyer.age': range(200, (row) => 20 + (row % 9)),
  });
  const model = withBaseline(reader(frame), frame);
  expect((await drift(model, rows(1))).drifted).toBe(false);
  expect((await drift(model, rows(2))).columns.map(({ drifted }) => drifted)).toEqual([true, false]);
  await expect(drift(model, [])).rejects.toMatchObject({ code: 'no-rows' });
  await expect(drift(model, 'rows.csv' as never)).rejects.toMatchObject({ code: 'bad-param' });
});

const staff = Frame.fromRows(
  range(300, (row) => ({
    name: `Person ${row}x`,
    manager: `boss${row % 3}@example.com`,
    team: row < 9 ? ['Secret', 'secret'][row % 2] : 'Sales',
    salary: 41_237 + 13 * row ** 2,
    grade: row === 0 ? 'Oddity' : 'AB'[row % 2],
  })),
);

test('a shareable profile keeps counts and common values, and nothing that points to a person', () => {
  const whole = profile(staff, { target: 'grade' });
  const planted = /Person \d|example\.com|secret|41237|Oddity/gi;
  expect(new Set(JSON.stringify(whole).match(planted)).size).toBeGreaterThanOrEqual(5);
  const shared = shareableProfile(whole);
  expect(JSON.stringify(shared).match(planted)).toBeNull();
  expect(shared.columns[2]).toMatchObject({ nbDistinctValues: 3, topValues: [{ value: 'Sales', count: 291 }] });
  expect(shared.alerts.map(({ code }) => code)).toEqual(whole.alerts.map(({ code }) => code));
});

test('a message keeps its column, common values and options', () => {
  const phrase = ['"team" has "Sales" and "Se\\"cret". Use ', { option: 'drop', value: 'team', repeats: true }];
  expect(withoutPrivateText({ alerts: [{ message: '', phrase }] }, profile(staff)).alerts[0].message).toBe(
    '"team" has "Sales" and (withheld). Use `drop: ["team"]`',
  );
});
