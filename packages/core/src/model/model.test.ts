import crc32 from 'crc-32';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import {
  col,
  defineStage,
  derive,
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
import { annotateModel } from './model.js';
import { blankFrame } from './inputs.js';
import { sparseVector, vectorAt } from '../frame/vectors.js';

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

  test('NaN is counted as a gap, in a batch and by row', () => {
    const [notices, scorer] = [[], model.scorer()];
    model.score(Frame.fromColumns({ 'Top Speed': [NaN, 1, null] }), { onNotice: (notice) => notices.push(notice) });
    for (const value of [NaN, 1, null]) scorer.predict({ 'Top Speed': value });
    expect(notices[0]).toMatchObject({ code: 'missing', count: 2 });
    expect(scorer.notices()).toEqual(notices);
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

/** Predicts the sum of a vector's slots, each times its place. */
const weighing = defineStage({
  kind: 'Weighing',
  summary: '',
  params: z.strictObject({ featuresCol: z.string(), labelCol: z.string() }),
  reads: (p) => ({ features: vector(p.featuresCol) }),
  writes: () => ({ prediction: numeric('weighed') }),
  transform({ features }, _state, _p, { rows, fill }) {
    const sums = new Float64Array(rows);
    const sumAt = (row) => vectorAt(features, row).reduce((sum, value, slot) => sum + value * slot, 0);
    fill(() => sums.set(sums.map((_, row) => sumAt(row))));
    return { prediction: doubleColumn(sums) };
  },
  predicts: (p) => ({ task: 'regression', labelCol: p.labelCol, predictionCol: 'weighed' }),
});

test('features that use the target get a warning, through a derived column too', async () => {
  const leaks = async (inputCols) => {
    const notices = [];
    await pipeline([
      derive({ columns: { twice: col('flag').times(2) } }),
      vectorAssembler({ inputCols, outputCol: 'features' }),
      summing({ labelCol: 'flag' }),
    ]).fit(frame, { onNotice: ({ code, column }) => notices.push([code, column]) });
    return notices;
  };
  expect(await leaks(['id'])).toEqual([]);
  expect(await leaks(['id', 'flag'])).toEqual([['leak', 'flag']]);
  expect(await leaks(['id', 'twice'])).toEqual([['leak', 'flag']]);
});

test('a learner after a nested model has its own target', async () => {
  const inner = await fit(['Top Speed']);
  const stacked = await pipeline([inner, weighing({ featuresCol: 'probability', labelCol: 'id' })]).fit(frame);
  expect(stacked.target?.name).toBe('id');
  expect(stacked.predict({ 'Top Speed': 7.5 })).toEqual({ prediction: 0.75 });
  expect(pipeline([inner]).target).toBe('sold');
});

describe('a vector as an input', () => {
  const frameOf = (size) => new Frame([['v', sparseVector(1, size, 0)]]).withColumn('y', [1]);
  const fitOn = (size) => pipeline([weighing({ featuresCol: 'v', labelCol: 'y' })]).fit(frameOf(size));

  test('a wide one stays sparse, and a row leaves nothing behind for the next', async () => {
    const size = 100_000;
    const model = await fitOn(size);
    expect(blankFrame(model.inputs, 1).column('v')).toMatchObject({ layout: 'sparse' });
    const rowOf = (slots) => ({ v: Object.assign(new Float64Array(size), slots) });
    expect(model.predict(rowOf({ 3: 2, 99_999: 1 })).prediction).toBe(100_005);
    expect(model.predict(rowOf({ 7: 1 })).prediction).toBe(7);
    expect(() => model.predict({ v: [1, 2] })).toThrow('must be of the type vector');
  });

  test('one of another width is refused', async () => {
    const model = await fitOn(3);
    expect(() => model.score(frameOf(4))).toThrow('"v" has 4 slots, but had 3 in training');
  });

  test('its width is bounded, in training and in a file', async () => {
    await expect(fitOn(1e9)).rejects.toMatchObject({ code: 'limit-exceeded' });
    const { data } = await fitOn(3);
    const bytes = Model.fromData({ ...data, inputs: [{ ...data.inputs[0], size: 1e9 }] }, [weighing]).toBytes();
    expect(() => Model.fromBytes(bytes, [weighing])).toThrow('inputs.0.size is not valid');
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

  test('holds a list of millions of values', () => {
    const training = new Array(3e6).fill(7);
    expect(Model.fromBytes(annotateModel(model, { training }).toBytes(), kinds).data.training.length).toBe(3e6);
  });

  test('arrays that share their bytes are refused', () => {
    const array = { $array: ['uint8', 0, 8] };
    const fileOf = (training) => {
      const text = JSON.stringify({ inputs: [], stages: [], provenance: { version: '0' }, training });
      const body = `${text}12345678`;
      const sum = (crc32.str(body) >>> 0).toString(16).padStart(8, '0');
      return new TextEncoder().encode(`AUTOPIPE 1 ${text.length} 8 ${sum}\n${body}`);
    };
    expect(Model.fromBytes(fileOf([array]), []).data.training[0]).toHaveLength(8);
    expect(() => Model.fromBytes(fileOf([array, array]), [])).toThrow('its arrays overlap');
  });

  test('an unknown stage is refused by name', () => {
    expect(() => Model.fromBytes(bytes, [vectorAssembler])).toThrow('"Numbering"');
  });
});

test('a column for a role that a stage does not write is ignored', async () => {
  const twice = defineStage({
    kind: 'Twice',
    summary: '',
    params: z.strictObject({}),
    reads: () => ({ input: numeric('x') }),
    writes: () => ({ unused: undefined, output: numeric('y') }),
    transform: ({ input }) => ({ unused: input, output: doubleColumn(input.values.map((value) => 2 * value)) }),
  });
  const numbers = Frame.fromColumns({ x: [1.5] });
  expect((await pipeline([twice({})]).fit(numbers)).transform(numbers).values('y')).toEqual([3]);
});

test('a model whose prediction no stage writes is damaged', async () => {
  const { data } = await fit(['Top Speed']);
  const output = { ...data.output, predictionCol: 'Top Speed' };
  expect(() => Model.fromData({ ...data, output }, kinds)).toThrow('none of its stages writes');
});
