import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { AutopipeError } from '@autopipe/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { scoreJsonLines, scoreStream } from './index.js';

/** Doubles `x`. */
const doubler = {
  predict({ x }) {
    if (x === 'crash') throw new TypeError('broken stage');
    if (typeof x !== 'number') throw new AutopipeError('bad-value', '"x" must be a number.', { column: 'x' });
    return { prediction: 2 * x };
  },
};
const classifier = { predict: () => ({ prediction: 'a"b', probabilities: { 'a"b': 0.75, c: 0.25 } }) };

async function results(records, options = {}, model = doubler) {
  const found = [];
  for await (const result of scoreStream(model, records, options))
    found.push(result.json ?? result.error?.code ?? result.status);
  return found;
}

async function lines(chunks, options = {}) {
  const written = [];
  const rejected = [];
  const onRejected = (line, { code }) => rejected.push([line, code]);
  const totals = await scoreJsonLines(doubler, chunks, {
    write: (text) => void written.push(text),
    onRejected,
    ...options,
  });
  return { text: written.join(''), rejected, totals };
}

describe('the output record', () => {
  test('has the chosen fields, exact ids, and the prediction under its name', async () => {
    const records = [
      '{"id": 9223372036854775807, "x": 5.4, "y": 1}',
      Buffer.from('\ufeff{"x":1,"id":{"é":[-9007199254740993]}}'),
      { id: 2n ** 60n + 1n, x: 2 },
    ];
    expect(await results(records, { pass: ['id'], outputField: 'price_pred' })).toEqual([
      '{"id":9223372036854775807,"price_pred":10.8}',
      '{"id":{"é":[-9007199254740993]},"price_pred":2}',
      '{"id":1152921504606846977,"price_pred":4}',
    ]);
  });

  test('keeps every field by default, to the last digit, and is always one line of valid JSON', async () => {
    expect(await results(['{"x":1,"sum":0.10000000000000000001}', '{"x":1,\n"y":NaN}', '{"x":1e999}'])).toEqual([
      '{"x":1,"sum":0.10000000000000000001,"prediction":2}',
      '{"x":1,"y":null,"prediction":2}',
      '{"x":1e999,"prediction":null}',
    ]);
    expect(await results([' { } '], { probabilities: false }, classifier)).toEqual(['{"prediction":"a\\"b"}']);
  });

  test('loses no field of any record', async () => {
    const fields = fc.dictionary(
      fc.oneof(fc.string(), fc.constantFrom('__proto__', '}', 'prediction_input')),
      fc.jsonValue({ maxDepth: 2 }),
    );
    const property = fc.asyncProperty(fields, fc.constantFrom(0, 1), async (record, indent) => {
      const text = JSON.stringify({ ...record, x: 3 }, null, indent);
      const [json] = await results([text]);
      expect(json).not.toContain('\n');
      expect(JSON.stringify(JSON.parse(json))).toBe(JSON.stringify({ ...JSON.parse(text), prediction: 6 }));
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test('renames a field that is in the way, and tells once of that and of an absent one', async () => {
    const notices = [];
    const options = { onNotice: ({ code }) => notices.push(code) };
    const record = { prediction: 1, probability_c: 2 };
    const [json] = await results([record, record], options, classifier);
    expect(JSON.parse(json)).toEqual({
      prediction_input: 1,
      probability_c_input: 2,
      prediction: 'a"b',
      'probability_a"b': 0.75,
      probability_c: 0.25,
    });
    expect(await results([{ x: 1 }, { x: 2 }], { ...options, pass: ['toString'] })).toEqual([
      '{"toString":null,"prediction":2}',
      '{"toString":null,"prediction":4}',
    ]);
    expect(notices).toEqual(['renamed', 'renamed', 'absent']);
    await expect(results([], { pass: ['prediction'] })).rejects.toMatchObject({ code: 'bad-param' });
  });
});

test("a range is named after the output field, is null for a skipped row, and keeps a record's own apart", async () => {
  const ranged = {
    predict: ({ x }, { interval }) =>
      x ? { prediction: x, prediction_low: x - interval, prediction_high: x + interval } : { prediction: null },
  };
  expect(
    await results(['{"x":2}', '{"x":0}', '{"x":1,"y_low":7}'], { interval: 0.5, outputField: 'y' }, ranged),
  ).toEqual([
    '{"x":2,"y":2,"y_low":1.5,"y_high":2.5}',
    '{"x":0,"y":null,"y_low":null,"y_high":null}',
    '{"x":1,"y_low_input":7,"y":1,"y_low":0.5,"y_high":1.5}',
  ]);
});

test('a doubtful value is told of once for its column, without the value', async () => {
  const notices = [];
  const doubting = { predict: ({ x }) => ({ prediction: 1, notices: [{ code: 'unseen', column: 'x', message: x }] }) };
  await results([{ x: 'ann' }, { x: 'bob' }], { onNotice: (notice) => notices.push(notice) }, doubting);
  expect(notices).toEqual([{ code: 'unseen', column: 'x', message: expect.not.stringContaining('ann') }]);
});

test('no record stops the stream', async () => {
  const records = [
    '{',
    '',
    '[1]',
    'null',
    { x: 'a' },
    { x: 'crash' },
    Uint8Array.of(0x22, 0xff, 0x22),
    null,
    '{"x":1,"ok":"\ufffd"}',
  ];
  expect(await results(records, { pass: [] })).toEqual([
    'bad-json',
    'bad-json',
    'bad-value',
    'bad-value',
    'bad-value',
    'scoring-failed',
    'bad-encoding',
    'skipped',
    '{"prediction":2}',
  ]);
});

test('reads no further than its reader asks, and closes the source', async () => {
  const source = { taken: 0, closed: false };
  async function* endless() {
    try {
      for (;;) yield { x: ++source.taken };
    } finally {
      source.closed = true;
    }
  }
  for await (const { position } of scoreStream(doubler, endless())) {
    await sleep(1);
    if (position === 3) break;
  }
  expect(source).toEqual({ taken: 3, closed: true });
});

describe('JSON Lines', () => {
  test('give the same wherever the chunks are cut', async () => {
    const bytes = Buffer.from('{"x":1,"n":"é😀"}\r\n\n  \nnonsense\n{"x":2}');
    const property = fc.asyncProperty(fc.uniqueArray(fc.nat(bytes.length)), async (cuts) => {
      const ends = [...cuts.sort((a, b) => a - b), bytes.length];
      expect(await lines(ends.map((end, at) => bytes.subarray(ends[at - 1] ?? 0, end)))).toEqual({
        text: '{"x":1,"n":"é😀","prediction":2}\n{"x":2,"prediction":4}\n',
        rejected: [[4, 'bad-json']],
        totals: { scored: 2, rejected: 1, skipped: 2 },
      });
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });

  test('refuse a line of over 16 MB, and go on', async () => {
    const { text, rejected } = await lines([...Array(17).fill(Buffer.alloc(2 ** 20, 'x')), '\n{"x":1}\n']);
    expect({ text, rejected }).toEqual({ text: '{"x":1,"prediction":2}\n', rejected: [[1, 'limit-exceeded']] });
  });

  test('are answered as they come, and an idle stream stops when told', async () => {
    const input = new PassThrough();
    const stopping = new AbortController();
    input.write('{"x":1}\n{"x":');
    const { totals } = await lines(input, {
      signal: stopping.signal,
      write: () => void setTimeout(() => stopping.abort()),
    });
    expect(totals).toEqual({ scored: 1, rejected: 0, skipped: 0 });
  });
});
