// That Spark gives the same numbers is proved in interop/spark-models. These need no Java.
import { autoStages } from '@autopipe/auto/stages';
import {
  col,
  defineStage,
  derive,
  featureHasher,
  featureStages,
  Frame,
  numeric,
  pipeline,
  vectorAssembler,
} from '@autopipe/core';
import { stagesOf } from '@autopipe/core/internal';
import { gbtRegressor, linearStages, neuralRegressor, treeStages } from '@autopipe/learn';
import { tuningStages } from '@autopipe/tuning';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { folderOf } from '../folders.fixture.js';
import { readSparkModel } from '../import/model.js';
import { readSavedStages } from '../import/stages.js';
import { handBuilt } from '../pipelines.fixture.js';
import { savedStageFiles } from '../saved/write.js';
import { plainTable } from '../tables.fixture.js';
import { sparkModelFiles } from './files.js';
import { lowerModel, lowerStage } from './lower.js';
import { lowerings } from './lowerings.js';

const classesOf = (stages: { className: string }[]) => stages.map(({ className }) => className.split('.').at(-1));

test('every stage of ours that writes a column can be lowered, and is in a pipeline that Spark checks', async () => {
  const all = [...featureStages, ...linearStages, ...treeStages, ...autoStages, ...tuningStages];
  const kinds = all.filter(({ definition }) => !definition.resample).map(({ definition }) => definition.kind);
  expect(lowerings.map(({ kind }) => kind).sort()).toEqual(kinds.sort());
  const models = await Promise.all(Object.values(handBuilt).map(({ fit }) => fit()));
  const used = new Set(models.flatMap(({ data }) => data.stages.map(({ kind }) => kind)));
  expect(kinds.filter((kind) => !used.has(kind))).toEqual([]);
});

test('an exported folder loads back, and its metadata comes last', async () => {
  const { fit, table } = handBuilt['every classifier, blended'];
  const model = await fit();
  const files = await sparkModelFiles(model);
  expect([...files.keys()].at(-1)).toBe('metadata/part-00000');
  expect((await readSparkModel(folderOf(files))).score(table).toRows()).toEqual(model.score(table).toRows());
  expect([...(await sparkModelFiles(model, { withModelFile: false }))]).toEqual([...files].slice(1));
});

test('multiclass boosting is one regressor per class, among few SQL stages', async () => {
  const classes = classesOf(lowerModel(await handBuilt['every classifier, blended'].fit()));
  expect(classes.filter((name) => name === 'GBTRegressionModel')).toHaveLength(3);
  expect(classes.filter((name) => name === 'SQLTransformer')).toHaveLength(3);
});

test('no statement holds anything that Spark would substitute', async () => {
  const stages = lowerModel(await handBuilt['features of awkward columns'].fit());
  const statements = stages.flatMap(({ params }) => (params.statement ? [String(params.statement.value)] : []));
  expect(statements.length).toBeGreaterThan(1);
  for (const statement of statements) expect(statement.match(/\$\{|__THIS__/g)).toEqual(['__THIS__']);
});

test('gaps that go left are read from a copy in which they are -∞', async () => {
  const x = Array.from({ length: 60 }, (_, row) => (row % 3 === 0 ? null : row));
  const frame = Frame.fromColumns({ x, label: x.map((value) => Number(value !== null && value > 30)) });
  const assemble = vectorAssembler({ inputCols: ['x'], outputCol: 'features', handleInvalid: 'keep' });
  const stages = lowerModel(
    await pipeline([assemble, gbtRegressor({ maxIter: 1, maxDepth: 1, maxBins: 64 })]).fit(frame),
  );
  const trees = await savedStageFiles(stages.find(({ className }) => className.endsWith('GBTRegressionModel'))!);
  const { state } = (await readSavedStages(trees)).stages[0].fitted;
  expect(state).toMatchObject({ numFeatures: 2, feature: Int32Array.of(1, -1, -1) });
  expect(stages[0].params.statement.value).toMatch(/nanvl\(.*double\('-Infinity'\)\)/);
});

test('one stage is lowered under its own names', async () => {
  const frame = plainTable(5);
  const parts = [
    derive({ columns: { twice: col('x').times(2) } }),
    vectorAssembler({ inputCols: ['x', 'v'], outputCol: 'all' }),
  ];
  const [[sql], [assembler]] = stagesOf(await pipeline(parts).fit(frame)).map((stage) =>
    lowerStage(stage, frame.take(new Int32Array())),
  );
  expect(sql.params.statement.value).toContain("named_struct('twice', ");
  expect(assembler.params).toMatchObject({
    inputCols: { value: ['x', 'v'] },
    outputCol: { value: 'all' },
    handleInvalid: { value: 'error' },
  });
});

test('what stock Spark cannot run is refused by name', async () => {
  const copy = defineStage({
    kind: 'Copy',
    summary: 'Copies x.',
    params: z.strictObject({}),
    reads: () => ({ input: numeric('x') }),
    writes: () => ({ output: numeric('copy') }),
    transform: ({ input }) => ({ output: input }),
  });
  const own = sparkModelFiles(await pipeline([copy({}, { id: 'mine' })]).fit(plainTable(5)));
  await expect(own).rejects.toMatchObject({
    code: 'unsupported',
    message: expect.stringContaining('"mine" is a Copy'),
  });
  const dotted = await pipeline([featureHasher({ inputCols: ['a.b'], outputCol: 'hashed' })]).fit(
    Frame.fromRows([{ 'a.b': 1 }]),
  );
  await expect(sparkModelFiles(dotted)).rejects.toThrow('cannot hash "a.b"');
});

test('a neural model is refused with the reason, and a way out', async () => {
  const stages = [
    vectorAssembler({ inputCols: ['x'], outputCol: 'features' }),
    neuralRegressor({ labelCol: 'price', maxIter: 1, layers: [8] }),
  ];
  const model = await pipeline(stages).fit(plainTable(40), { threads: 1 });
  await expect(sparkModelFiles(model)).rejects.toThrow(/neural network.*`format: "onnx"`/);
});
