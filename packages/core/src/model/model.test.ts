import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import {
  defineStage,
  denseVector,
  doubleColumn,
  Frame,
  Model,
  numeric,
  pipeline,
  text,
  vector,
  vectorAssembler,
} from '../index.js';
import { annotateModel } from '../internal.js';

/** Numbers a text column's values in order of appearance. It does not use `fill`. */
const numbering = defineStage({
  kind: 'Numbering',
  summary: '',
  params: z.strictObject({ from: z.string(), to: z.string() }),
  state: z.object({ levels: z.array(z.string()) }),
  reads: (p) => ({ input: text(p.from) }),
  writes: (p) => ({ output: numeric(p.to) }),
  fit: ({ input }) => ({ levels: [...input.dictionary] }),
  transform({ input }, { levels }, _p, context) {
    const values = Float64Array.from(input.values, (code) => levels.indexOf(input.dictionary[code]));
    context.unseen(input, values.filter((index) => index < 0).length);
    return { output: { ...doubleColumn(values), attributes: { levels } } };
  },
});

/** The second class's probability is a tenth of the sum of the features. */
const summing = defineStage({
  kind: 'Summing',
  summary: '',
  params: z.strictObject({ labelCol: z.string() }),
  reads: () => ({ features: vector('features') }),
  fitReads: (p) => ({ label: numeric(p.labelCol) }),
  writes: () => ({ prediction: numeric('prediction'), probability: vector('probability') }),
  transform({ features }, _state, _p, { rows, fill }) {
    const [prediction, probability] = [new Float64Array(rows), denseVector(rows, 2)];
    fill(() => {
      for (let row = 0; row < rows; row++) {
        const p = features.slots.reduce((sum, slot) => sum + slot[row], 0) / 10;
        [probability.slots[0][row], probability.slots[1][row], prediction[row]] = [1 - p, p, Number(p > 0.5)];
      }
    });
    return { prediction: doubleColumn(prediction), probability };
  },
  predicts: (p) => ({
    task: 'classification',
    labelCol: p.labelCol,
    predictionCol: 'prediction',
    probabilityCol: 'probability',
  }),
});

const kinds = [numbering, summing, vectorAssembler];
const frame = Frame.fromColumns({
  id: [1, 2],
  'Top Speed': [5, 10],
  city: ['FR', 'DE'],
  sold: ['no', 'yes'],
  flag: [0, 1],
});
const fit = (inputCols, handleInvalid = 'skip') =>
  pipeline([
    pipeline([numbering({ from: 'sold', to: 'label' }), numbering({ from: 'city', to: 'cityIndex' })]),
    vectorAssembler({ inputCols, outputCol: 'features', handleInvalid }),
    summing({ labelCol: 'label' }),
  ]).fit(frame);

describe('a fitted model', async () => {
  const model = await fit(['Top Speed']);

  test('knows its inputs, target and classes', () => {
    expect(model.inputs.map((field) => field.name)).toEqual(['Top Speed']);
    expect(model.target?.name).toBe('sold');
    expect(model.output).toMatchObject({ task: 'binary', classes: ['no', 'yes'] });
  });

  test('scores without the label, keeps a skipped row, and counts it', () => {
    const notices = [];
    const scored = model.score(Frame.fromColumns({ top_speed: [7.5, null] }), {
      onNotice: (notice) => notices.push(notice),
    });
    expect(scored.toRows()).toEqual([
      { top_speed: 7.5, prediction: 'yes', probability_no: 0.25, probability_yes: 0.75 },
      { top_speed: null, prediction: null, probability_no: null, probability_yes: null },
    ]);
    expect(notices.map(({ code, count }) => [code, count])).toEqual([
      ['missing', 1],
      ['skipped', 1],
    ]);
  });

  test('predicts rows one after another', () => {
    expect(model.predict({ 'Top Speed': 7.5 })).toEqual({ prediction: 'yes', probabilities: { no: 0.25, yes: 0.75 } });
    expect(model.predict({ 'Top Speed': null })).toEqual({ prediction: null });
    expect(model.predict({ 'top speed': '2.5' }).prediction).toBe('no');
    expect(() => model.predict({ 'Top Sped': 1 })).toThrow(/needs the column "Top Speed".*Did you mean "Top Sped"/);
    expect(() => model.predict({ 'Top Speed': 'fast' })).toThrow(/"Top Speed" must be a number/);
  });

  test('transform adds the label only when the target is there', () => {
    expect(model.transform(frame).names.slice(5)).toEqual([
      'label',
      'cityIndex',
      'features',
      'prediction',
      'probability',
    ]);
    expect(model.transform(frame.drop('sold')).has('label')).toBe(false);
  });

  test('a column in the way of the output is renamed, not lost', () => {
    expect(model.score(frame.rename('id', 'prediction')).values('prediction_input')).toEqual([1, 2]);
  });

  test('a stage that does not use fill scores by row too, and unseen values are counted', async () => {
    const scorer = (await fit(['Top Speed', 'cityIndex'])).scorer();
    const yes = ['FR', 'DE', '__proto__'].map((city) => scorer.predict({ 'Top Speed': 4, city }).probabilities?.yes);
    expect(yes).toEqual([0.4, 0.5, 0.3]);
    expect(scorer.notices()).toMatchObject([{ code: 'unseen', column: 'city', count: 1 }]);
  });

  test('numeric classes come back as numbers', async () => {
    const stages = [
      vectorAssembler({ inputCols: ['Top Speed'], outputCol: 'features' }),
      summing({ labelCol: 'flag' }),
    ];
    expect((await pipeline(stages).fit(frame)).score(frame).values('prediction')).toEqual([0, 1]);
  });
});

test('the dry run names a bad param, a missing column and a wrong type', () => {
  expect(() => vectorAssembler({ inputCols: ['a'], outputcol: 'b' })).toThrow('Did you mean "outputCol"?');
  const dryRun =
    (name, outputCol = 'out') =>
    () =>
      pipeline([vectorAssembler({ inputCols: [name], outputCol })]).transformSchema(frame.schema);
  expect(dryRun('flog')).toThrow('Did you mean "flag"?');
  expect(dryRun('city')).toThrow('needs "city" to be numeric or vector, but it is string');
  expect(dryRun('id', 'city')).toThrow('already exists');
});

describe('the model file', async () => {
  const model = await fit(['Top Speed']);
  const bytes = model.toBytes();

  test('holds any plain value exactly', () => {
    const leaf = fc.oneof(
      fc.double(),
      fc.string(),
      fc.bigInt(),
      fc.float64Array(),
      fc.int32Array(),
      fc.uint8Array(),
      fc.constant('[\n a\n]'),
    );
    const key = fc.oneof(fc.string(), fc.constantFrom('$array', '$number', '$object', '__proto__'));
    const value = fc.anything({ values: [leaf], key });
    const property = fc.property(value, (training) => {
      expect(Model.fromBytes(annotateModel(model, { training }).toBytes(), kinds).data.training).toEqual(training);
    });
    fc.assert(property, { seed: 1 });
  });

  test('any changed byte or cut gives a coded error', () => {
    const coded = expect.objectContaining({ code: expect.stringMatching(/^(damaged|newer|not-a)-model$/) });
    const property = fc.property(fc.nat(bytes.length - 1), fc.integer({ min: 1, max: 255 }), (at, flip) => {
      expect(() => Model.fromBytes(bytes.with(at, bytes[at] ^ flip), kinds)).toThrow(coded);
      expect(() => Model.fromBytes(bytes.subarray(0, at), kinds)).toThrow(coded);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test('an unknown stage is refused by name', () => {
    expect(() => Model.fromBytes(bytes, [vectorAssembler])).toThrow('"Numbering"');
  });
});
