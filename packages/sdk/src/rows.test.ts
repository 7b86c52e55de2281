// An application's rows, from training to a prediction.
import { expect, test } from 'vitest';
import { drift, evaluate, profile, readTable, train } from './index.js';

const quick = { model: 'linear', folds: 0, threads: 1 } as const;

/** As `pg` gives them, but for `smoker`, which is as psql prints it. */
const people = Array.from({ length: 200 }, (_, at) => {
  const bmi = 18 + ((at * 37) % 170) / 10;
  const smokes = at % 4 === 0;
  const charges = 1000 + 100 * bmi + (smokes ? 20_000 : 0) + (at % 7);
  return {
    bmi: bmi.toFixed(3),
    smoker: smokes ? 't' : 'f',
    home: { rooms: 1 + (at % 5) },
    charges: charges.toFixed(2),
  };
});

test('rows give the model that their CSV file gives, and every job takes them', async () => {
  const lines = people.map(({ bmi, smoker, home, charges }) => [bmi, smoker, home.rooms, charges].join());
  const file = await readTable(new TextEncoder().encode(['bmi,smoker,home.rooms,charges', ...lines].join('\n')));
  const { model, report } = await train(people, { target: 'charges', ...quick });
  expect(report.holdout).toEqual((await train(file, { target: 'charges', ...quick })).report.holdout);
  expect(evaluate(model, people).metrics).toEqual(evaluate(model, file).metrics);
  expect(profile(people).columns.map(({ name, colType }) => [name, colType])).toEqual(
    profile(file).columns.map(({ name, colType }) => [name, colType]),
  );
  expect((await drift(model, people)).drifted).toBe(false);
  const result = model.predict({ bmi: 30, smoker: true, home: { rooms: 2 } });
  expect(Math.abs(result.prediction - 24_003)).toBeLessThan(500);
  expect(result.notices).toBeUndefined();
});

test.each([
  ['0', '1'],
  ['false', 'true'],
  [0, 1],
  [0n, 1n],
  [false, true],
])('the classes %o and %o come back as they were given', async (no, yes) => {
  const rows = people.map(({ bmi }) => ({ bmi, heavy: Number(bmi) > 27 ? yes : no }));
  const { model } = await train(rows, { target: 'heavy', ...quick });
  expect([19, 34].map((bmi) => model.predict({ bmi }).prediction)).toEqual([no, yes]);
  expect(evaluate(model, rows).metrics.accuracy).toBeGreaterThan(0.9);
});

test('what training accepted, a row may hold', async () => {
  const rows = people.map(({ bmi, smoker, charges }, at) => ({
    bmi: at === 17 ? '50plus' : bmi,
    ...(at % 10 !== 1 && { smoker }),
    tags: at % 3 ? ['a', 'b'] : ['c'],
    charges,
  }));
  const { model } = await train(rows, { target: 'charges', ...quick });
  expect(rows.map((row) => model.predict(row).prediction)).toEqual(model.score(rows).values('prediction'));
});
