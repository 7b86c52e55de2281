import { columnFrom, Frame } from '@autopipe/core';
import { profile } from '@autopipe/profile';
import { describe, expect, test } from 'vitest';
import { chance, day, table } from '../tables.fixture.js';
import { decide, examples, exampleTable } from './examples.fixture.js';
import { prepare } from './preparation.js';

const used = ({ features }: ReturnType<typeof decide>) => features.map(({ name }) => name);
const seeds = (count: number) => Array.from({ length: count }, (_, seed) => seed + 1);

describe('a column that looks like an identifier', () => {
  const counted = (name: string, effect: (row: number) => number, rows = 80) =>
    table(rows, (random, row) => {
      const other = random.next();
      return { [name]: row + 1, other, y: effect(row) + 30 * other + random.normal() };
    });

  test.each([
    ['a line', (row: number) => row / 2],
    ['a bend', (row: number) => (row - 40) ** 2 / 40],
    ['a line that a stronger column hides', (row: number) => row / 10],
  ])('is used, with an alert, where the target follows it along %s', (_shape, effect) => {
    const chosen = decide(counted('Lauf', effect));
    expect(used(chosen)).toEqual(['Lauf', 'other']);
    expect(chosen.alerts).toMatchObject([{ code: 'ordered-rows', column: 'Lauf' }]);
  });

  test.each(['restid', 'sales_madrid', 'Index'])(
    'is a measurement under the name %s, if its values are sparse',
    (name) => {
      const frame = table(80, (random) => {
        const value = random.below(90_000);
        return { [name]: value, y: value / 1000 + random.normal() };
      });
      expect(used(decide(frame))).toEqual([name]);
    },
  );

  test('is used where it matters only together with another', () => {
    const frame = table(600, (random) => {
      const size = random.below(8e8);
      const side = random.below(2);
      return { ref: 1e8 + size, side, y: 5 * side + (side - 0.5) * (size / 1e8 - 4) + random.normal() };
    });
    expect(used(decide(frame))).toEqual(['ref', 'side']);
  });

  test.each(['row_id', 'CustomerID', 'customerid', 'Unnamed: 0', 'S.No', '#', '序号'])(
    'stays out if it is named %s',
    (name) => {
      const chosen = decide(counted(name, (row) => row));
      expect(chosen.dropped).toMatchObject([{ column: name, code: 'identifier' }]);
      expect(chosen.alerts).toMatchObject([{ code: 'ordered-rows', column: name }]);
      expect(
        used(
          decide(
            counted(name, () => 0),
            { keep: [name] },
          ),
        ),
      ).toContain(name);
    },
  );

  test.each([
    ['a quantity', []],
    ['a rare class', ['no', 'yes']],
  ])('is seldom used by chance, for %s', (_target, classes) => {
    const kept = seeds(30).flatMap((seed) => {
      const frame = table(
        300,
        (random, row) => {
          const other = random.normal();
          const y = classes.length > 0 ? Number(chance(random, other - 3)) : Math.exp(other + random.normal());
          return { n: row, account: 1e8 + random.below(8e8), ticket: `T${random.below(1e9).toString(36)}7`, other, y };
        },
        { seed },
      );
      return used(decide(frame, {}, classes)).filter((name) => name !== 'other');
    });
    expect(kept.length).toBeLessThanOrEqual(0.05 * 90);
  });

  test('has an alert in the profile that says what training does', () => {
    const said = (frame: Frame) => profile(frame).alerts.find(({ code }) => code === 'identifier')?.message;
    expect(said(counted('row_id', () => 0))).toContain('leaves it out');
    expect(said(counted('Lauf', () => 0))).toContain('only if it predicts');
    const flagged = Object.keys(examples).filter((name) => said(exampleTable(examples[name], 100)));
    expect(flagged).toEqual(['a large whole number', 'a postcode', 'an article number']);
  });
});

test('every message about a dropped column names the option keep', () => {
  const frame = table(60, (random, row) => {
    const x = random.next();
    const fixed = { same: 1, none: null, nested: { a: [{}] }, unwanted: random.next(), weight: 1 + random.next() };
    return { x, id: row, token: random.below(1e9).toString(36), ward: row % 6, ...fixed, y: x };
  });
  const { dropped } = decide(frame, { drop: ['unwanted'], group: 'ward', weight: 'weight' });
  expect(dropped).toHaveLength(8);
  for (const { phrase } of dropped) expect(phrase).toContainEqual(expect.objectContaining({ option: 'keep' }));
});

describe('whole numbers that repeat', () => {
  const levelsFor = (effect: (value: number) => number, more = {}) => {
    const frame = table(1500, (random) => {
      const x = random.below(100);
      return { x, person: x, y: effect(x) + random.normal() };
    });
    return decide(frame, more).features[0].levels;
  };
  const arbitrary = (x: number) => Math.sin(x * x);

  test('are a category too where each has an effect of its own', () => expect(levelsFor(arbitrary)).toBe(100));
  test.each([
    ['none', () => 0],
    ['a line', (x: number) => x],
    ['a step', (x: number) => (x > 64 ? 9 : 0)],
    ['a wave', (x: number) => 5 * Math.sin(x / 6)],
    ['a trend with shocks', (x: number) => x + arbitrary(x)],
  ])('are no category where the effect is %s', (_shape, effect) => expect(levelsFor(effect)).toBe(0));
  test('are no category where they only tell the groups apart', () =>
    expect(levelsFor(arbitrary, { group: 'person' })).toBe(0));
  test('are no category under a constraint', () =>
    expect(levelsFor(arbitrary, { monotone: { x: 'increasing' } })).toBe(0));
});

describe('a date', () => {
  const dated = (days: readonly number[]) =>
    table(days.length, (random, row) => ({ x: day(days[row]), y: random.next() }), { types: { x: 'date' } });
  const every = (step: number, count: number) => seeds(count).map((n) => n * step);

  test.each([
    ['ten days', every(1, 10), 'elapsed time'],
    ['a month', every(1, 30), 'day of the week and elapsed time'],
    ['a year', every(1, 365), 'day, day of the week and elapsed time'],
    ['a year and a mistyped one', [...every(1, 365), -1500], 'day, day of the week and elapsed time'],
    ['two years of weeks', every(7, 105), 'month, day and elapsed time'],
  ])('over %s gives only the parts that have come round', (_span, days, parts) => {
    expect(decide(dated(days)).columns[0].message).toBe(`Used as its ${parts}.`);
  });

  test('that stands for no date is a gap', () => {
    const far = (Date.parse('9999-12-31') - day(0).getTime()) / 86_400_000;
    expect(decide(dated([...every(1, 20), far, far])).columns[0].message).toContain('9999-12-31 taken as missing');
  });

  test.each([
    ['one day that does not exist', [20210101, 20210102, 20210103, 20210231]],
    ['financial years', ['2009-10', '2010-11', '2011-12', '2012-13']],
    ['days of months', ['Jan-10', 'Jan-11', 'Feb-12', 'Feb-13']],
    ['years', [2019, 2020, 2021, 2022]],
  ])('is not read into %s', (_what, values) => {
    const frame = new Frame([
      ['x', columnFrom(values)],
      ['y', columnFrom([1, 2, 3, 4])],
    ]);
    expect(decide(frame, { keep: ['x'] }).features[0].kind).not.toBe('date');
  });
});

describe('a monotone column', () => {
  const names = { label: 'y', prediction: 'p', probability: 'q', rawPrediction: 'r', prefix: '_' };
  const monotone = { x: 'increasing' } as const;

  test.each(['branch numbers', 'a date', 'a unit', 'a duration'])('of %s gives one number and nothing else', (name) => {
    const { features } = decide(exampleTable(examples[name], 300).drop('other'), { monotone });
    const set = { task: 'regression', classes: [], features, rows: 300, names, monotone } as const;
    expect(prepare(set, { numbers: 'as-is', categories: 'index', words: 'few' }).columns).toHaveLength(1);
  });

  test('must be a quantity', () => {
    expect(() => decide(exampleTable(examples['a category'], 50), { monotone })).toThrow('neither numbers nor dates');
  });
});
