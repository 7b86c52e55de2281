import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJson } from './json.js';

function parse(text, piece) {
  const work = parseJson(text, piece);
  for (let turns = 1; ; turns++) {
    const { done, value } = work.next();
    if (done) return { value, turns };
  }
}

function outcome(read) {
  try {
    return JSON.stringify(read());
  } catch (error) {
    if (error instanceof SyntaxError || error.code === 'bad-json') return 'refused';
    throw error;
  }
}

const tricky = fc.string({ unit: fc.constantFrom(...'"\\,:[]{} a') });
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 5 },
    fc.oneof(tricky, fc.integer(), fc.constant(null)),
    fc.array(tie('value'), { maxLength: 4 }),
    fc.dictionary(fc.oneof(tricky, fc.constant('__proto__')), tie('value'), { maxKeys: 4 }),
  ),
}));
const texts = fc.tuple(value, fc.nat(1)).map(([json, indent]) => JSON.stringify(json, null, indent));
const pieces = fc.integer({ min: 1, max: 30 });

test('agrees with JSON.parse, whatever the size of the pieces', () => {
  fc.assert(
    fc.property(
      texts,
      pieces,
      (text, piece) => void expect(JSON.stringify(parse(text, piece).value)).toBe(JSON.stringify(JSON.parse(text))),
    ),
    { seed: 1, numRuns: 1000 },
  );
});

test('refuses what JSON.parse refuses', () => {
  const damage = fc.tuple(fc.nat(), fc.nat(1), fc.constantFrom('', '\u00a0', ...'",:[]{}\\ 1'));
  const property = fc.property(texts, pieces, damage, (whole, piece, [place, cut, added]) => {
    const at = place % (whole.length + 1);
    const text = whole.slice(0, at) + added + whole.slice(at + cut);
    expect(outcome(() => parse(text, piece).value)).toBe(outcome(() => JSON.parse(text)));
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test('takes a large body in many turns, with its long integers exact', () => {
  const { value: body, turns } = parse(
    `{"dataframe_split":{"data":[${Array(50_000).fill('[9007199254740993]').join()}]}}`,
  );
  expect(body.dataframe_split.data.at(-1)).toEqual([9007199254740993n]);
  expect(turns).toBeGreaterThan(30);
});
