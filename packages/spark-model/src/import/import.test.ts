import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { featureStages, Frame, Model, quantileDiscretizer, standardScaler } from '@autopipe/core';
import { linearStages } from '@autopipe/learn';
import { localStore } from '@autopipe/storage';
import { evaluate } from '@autopipe/tuning';
import { describe, expect, test } from 'vitest';
import { expectColumns, expectImported, type Answer } from '../answers.fixture.js';
import { stringIndexerModel } from '../export/categories.js';
import { fixture, fixtureFiles, folderOf } from '../folders.fixture.js';
import { sparkStage, type SparkStage } from '../saved/stage.js';
import { oneRow, vectorCell, vectorType } from '../saved/table.js';
import { pipelineFiles, savedStageFiles } from '../saved/write.js';
import { plainTable } from '../tables.fixture.js';
import { matrix } from './cells.js';
import { readSparkModel } from './model.js';
import { readFittedStage } from './stages.js';

const table = plainTable(40, true);
const answerOf = (name: string): Answer => JSON.parse(readFileSync(`${fixture(name).path}.json`, 'utf8'));
const typesOf = ({ inputs }: Model) => Object.fromEntries(inputs.map(({ name, type, size }) => [name, size ?? type]));
const readStages = async (stages: SparkStage[], options = {}) =>
  readSparkModel(folderOf(await pipelineFiles(stages)), options);
const inside = (folder: string, files: Map<string, Uint8Array>) =>
  [...files].map(([name, bytes]) => [`${folder}/${name}`, bytes] as const);

const linear = (...coefficients: number[]) =>
  sparkStage(
    'regression.LinearRegressionModel',
    {},
    {
      tables: oneRow(
        { intercept: 'double', coefficients: vectorType },
        { intercept: 0, coefficients: vectorCell(Float64Array.from(coefficients)) },
      ),
    },
  );
const assembler = (...inputCols: string[]) =>
  sparkStage('feature.VectorAssembler', { inputCols, outputCol: 'features' });

test.each(['features', 'trees', 'cross_validated', 'split_validated', 'python_written', 'lone'])(
  "%s gives Spark's numbers",
  async (name) => {
    expectImported(await readSparkModel(fixture(name)), table, answerOf(name));
  },
);

test('an imported model can be saved as a model file', async () => {
  const bytes = (await readSparkModel(fixture('features'))).toBytes();
  expectColumns(Model.fromBytes(bytes, [...featureStages, ...linearStages]).transform(table), answerOf('features'));
});

describe('the input schema', () => {
  test('follows the stages, and leaves out the label', async () => {
    const model = await readSparkModel(fixture('features'));
    expect(typesOf(model)).toEqual({
      ...{ city: 'string', rooms: 'string', grade: 'double', gappy: 'double', x: 'double', y: 'double' },
      ...{ band: 'string', floors: 'string', lift: 'string', v: 3 },
    });
    expect(model.target).toEqual({ name: 'price', type: 'double' });
    expect(model.data.provenance.sparkVersion).toMatch(/^4\.0\./);
  });

  test('finds the label "1.0" however the data spells it', async () => {
    const model = await readSparkModel(fixture('cross_validated'));
    const predict = (grade: unknown) => model.predict({ v: [1, 0, 2], lift: true, grade });
    expect(predict(1).prediction).not.toBeNull();
    for (const grade of ['1', '1.0', '1.00']) expect(predict(grade)).toEqual(predict(1));
    expect(predict('10000000').prediction).not.toBeNull();
    expect(predict(4).prediction).toBeNull();
  });

  test('keeps "007" apart from 7', async () => {
    const indexer = stringIndexerModel(
      { inputCol: 'code', outputCol: 'index', handleInvalid: 'keep' },
      { labelsArray: [['7', '8']] },
    );
    const indexed = (await readStages([indexer])).transform(Frame.fromColumns({ code: ['007', '7'] }));
    expect(indexed.toRows().map(({ index }) => index)).toEqual([2, 0]);
  });

  test('asks which input is the vector when it could be either', async () => {
    const stages = [assembler('a', 'b'), linear(1, 10, 100)];
    await expect(readStages(stages)).rejects.toThrow(/Some of "a", "b" must be vectors/);
    expect((await readStages(stages, { types: { b: 'vector' } })).predict({ a: 1, b: [2, 3] }).prediction).toBe(321);
    await expect(readStages([assembler('a', 'b'), linear(1)])).rejects.toMatchObject({ code: 'damaged-model' });
  });

  test("takes an MLflow signature's types, by which Imputer truncates", async () => {
    const imputer = sparkStage(
      'feature.ImputerModel',
      { inputCol: 'n', outputCol: 'filled' },
      { tables: oneRow({ n: 'double' }, { n: 2.75 }) },
    );
    const files = inside('inner', await pipelineFiles([imputer, assembler('filled'), linear(1)]));
    const flavor = 'flavors:\n  spark:\n    model_data: inner\n';
    const predict = async (manifest: string) =>
      (await readSparkModel(folderOf([...files, ['MLmodel', manifest]]))).predict({ n: null }).prediction;
    expect(await predict(flavor)).toBe(2.75);
    expect(await predict(`${flavor}signature:\n  inputs: '[{"type": "long", "name": "n"}]'\n`)).toBe(2);
  });
});

test('classes get their names back, and the label serves to evaluate', async () => {
  const model = await readSparkModel(fixture('trees'));
  expect(model.output!.classes!.toSorted()).toEqual(['high', 'low', 'mid']);
  const [predictions, labels] = ['prediction', 'label'].map(
    (name) => answerOf('trees').columns.find((one) => one.name === name)!.values,
  );
  const right = predictions.filter((value, row) => value === labels[row]).length;
  expect(evaluate(model, table).metrics.accuracy).toBeCloseTo(right / table.numRows, 12);
  expect((await readSparkModel(fixture('python_written'))).output!.classes).toEqual(['dear', 'cheap', 'fair']);
  expect((await readSparkModel(fixture('lone'))).output).toMatchObject({ classes: ['0', '1'], classType: 'double' });
});

test("Spark 2's OneHotEncoder takes its width from the indexer", async () => {
  const indexer = stringIndexerModel({ inputCol: 'city', outputCol: 'index' }, { labelsArray: [['a', 'b', 'c']] });
  const encoder = sparkStage('feature.OneHotEncoder', { inputCol: 'index', outputCol: 'features' });
  const files = [...(await pipelineFiles([indexer, encoder, linear(5, 7)]))].map(
    ([name, bytes]) =>
      [name, name.includes('metadata') ? Buffer.from(bytes).toString().replace('4.0.0', '2.4.8') : bytes] as const,
  );
  const model = await readSparkModel(folderOf(files));
  expect(['a', 'b', 'c'].map((city) => model.predict({ city }).prediction)).toEqual([5, 7, 0]);
});

test('a matrix is read in each of its four layouts', () => {
  const layouts = [
    { type: 1, isTransposed: true, values: [1, 0, 2, 0, 3, 0] },
    { type: 1, isTransposed: false, values: [1, 0, 0, 3, 2, 0] },
    { type: 0, isTransposed: true, colPtrs: [0, 2, 3], rowIndices: [0, 2, 1], values: [1, 2, 3] },
    { type: 0, isTransposed: false, colPtrs: [0, 1, 2, 3], rowIndices: [0, 1, 0], values: [1, 3, 2] },
  ];
  for (const layout of layouts)
    expect([...matrix.parse({ numRows: 2, numCols: 3, ...layout })]).toEqual([1, 0, 2, 0, 3, 0]);
});

test('one of our stages takes what Spark learned, and keeps its own names', async () => {
  const files = await savedStageFiles(
    sparkStage('feature.Bucketizer', { inputCol: 'c0', outputCol: 'c1', splits: [-Infinity, 2, Infinity] }),
  );
  const stage = quantileDiscretizer({ inputCol: 'a.b', outputCol: 'bucket' }, { id: 'mine' });
  expect(await readFittedStage(stage, files)).toEqual({
    ...stage,
    fitted: { state: { splitsArray: [Float64Array.of(-Infinity, 2, Infinity)] } },
  });
  await expect(readFittedStage(standardScaler({ inputCol: 'a', outputCol: 'b' }), files)).rejects.toThrow(
    'not a fitted StandardScaler',
  );
});

describe('refuses', () => {
  test('every unsupported stage by name', async () => {
    const stages = [sparkStage('feature.Tokenizer', {}), assembler('a'), sparkStage('clustering.KMeansModel', {})];
    const message = expect.stringMatching(/feature\.Tokenizer, .*clustering\.KMeansModel/);
    await expect(readStages(stages)).rejects.toMatchObject({ code: 'unsupported', message });
  });

  test('an estimator, another flavor, and a folder that is no model', async () => {
    await expect(readSparkModel(folderOf(await savedStageFiles(sparkStage('Pipeline', {}))))).rejects.toThrow(
      'not fitted',
    );
    await expect(readSparkModel(folderOf([['MLmodel', 'flavors:\n  sklearn: {}\n']]))).rejects.toThrow(
      'flavors sklearn',
    );
    await expect(readSparkModel(folderOf(inside('deeper', fixtureFiles('lone'))))).rejects.toThrow(
      /There is one in .*deeper\./,
    );
  });

  test('a model_data that leaves its folder', async () => {
    const { path } = folderOf([
      ['a/MLmodel', 'flavors:\n  spark:\n    model_data: ../b\n'],
      ...inside('b', fixtureFiles('lone')),
    ]);
    await expect(readSparkModel({ store: localStore, path: `${path}/a` })).rejects.toMatchObject({ code: 'not-found' });
  });

  test('a model with any file lost or cut short', async () => {
    const files = [...fixtureFiles('trees')].filter(([name]) => name.startsWith('stages/09_'));
    const stage = new Map(files.map(([name, bytes]) => [name.split('/').slice(2).join('/'), bytes]));
    expect(stage.size).toBeGreaterThanOrEqual(3);
    for (const [name, bytes] of stage) {
      const others = [...stage].filter(([other]) => other !== name);
      const cut = readSparkModel(folderOf([...others, [name, bytes.subarray(0, bytes.length >> 1)]]));
      await expect(cut).rejects.toMatchObject({ code: 'damaged-model', message: expect.stringContaining(name) });
      await expect(readSparkModel(folderOf(others))).rejects.toMatchObject({
        code: expect.stringMatching(/damaged-model|not-found/),
      });
    }
  });
});

const shared = join(import.meta.dirname, '../../../../../shared/data/spark-models');
if (!existsSync(shared)) console.warn(`Skipping the published Spark models: there is no ${shared}.`);

describe.skipIf(!existsSync(shared))('published models of Spark 2.4 and 3.3', () => {
  const read = (name: string) => readSparkModel({ store: localStore, path: join(shared, name) });

  test('all load', async () => {
    const folders = readdirSync(shared).flatMap((source) =>
      readdirSync(join(shared, source)).map((name) => `${source}/${name}`),
    );
    const models = await Promise.all(folders.filter((name) => existsSync(join(shared, name, 'metadata'))).map(read));
    expect(models.length).toBeGreaterThanOrEqual(9);
    for (const { inputs } of models) expect(inputs.length).toBeGreaterThan(0);
  });

  test.each(['dtc', 'dtr', 'gbtc', 'gbtr', 'rfc', 'rfr'])('%s knows the digits that it was fitted on', async (name) => {
    const lines = readFileSync(join(shared, 'apache-spark/input/sample_libsvm_data.txt'), 'utf8').trim().split('\n');
    const model = await read(`apache-spark/${name}-2.4.7`);
    const right = lines.filter((line) => {
      const [label, ...entries] = line.trim().split(' ');
      const features = new Float64Array(692);
      for (const [index, value] of entries.map((entry) => entry.split(':').map(Number))) features[index - 1] = value;
      return Math.abs(Number(model.predict({ features }).prediction) - Number(label)) <= 0.5;
    });
    expect(right.length / lines.length).toBeGreaterThan(0.95);
  });
});
