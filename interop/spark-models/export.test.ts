// Our models, loaded and run by stock Spark in a time zone far from UTC.
import { join } from 'node:path';
import { train } from '@autopipe/auto';
import { Frame, pipeline, vectorAssembler, type Model } from '@autopipe/core';
import { runStages, stagesOf } from '@autopipe/core/internal';
import { linearRegression } from '@autopipe/learn';
import { sparkModelFiles } from '@autopipe/spark-model';
import { lowerStage, pipelineFiles } from '@autopipe/spark-model/internal';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { expectColumns, type Answer } from '../../packages/spark-model/src/answers.fixture.js';
import {
  datesCase,
  flagsCase,
  handBuilt,
  respelledCase,
  spelledCase,
  type ExportCase,
} from '../../packages/spark-model/src/pipelines.fixture.js';
import { awkwardTable, names } from '../../packages/spark-model/src/tables.fixture.js';
import { scratchFolder } from '../tools/processes.js';
import { askSpark, versions, writeFolder, writeParquet, type Job } from './spark.fixture.js';

const targets = ['value', 'binary', 'several'];

function automatic(target: string): ExportCase {
  const training = awkwardTable(600).drop(...targets.filter((name) => name !== target));
  const options = { target, folds: 2, threads: 1, ...(target === 'binary' && { metric: 'f1' as const }) };
  return { fit: async () => (await train(training, options)).model, table: awkwardTable(120, true).drop(...targets) };
}

const clashing = Frame.fromColumns({ prediction: [1.5, 2, 4, 3], label: [2, 3, 7, 5] });

const cases: Record<string, ExportCase> = {
  'automatic regression': { ...automatic('value'), interval: 0.9 },
  'automatic binary': automatic('binary'),
  'automatic multiclass': automatic('several'),
  ...handBuilt,
  'text that is still spelt as in training': spelledCase,
  'dates in other orders, with short years, and as numbers': datesCase,
  'booleans as words and numbers': flagsCase,
  'categories that are spelt otherwise': respelledCase,
  'an input named prediction': {
    fit: () =>
      pipeline([
        vectorAssembler({ inputCols: ['prediction'], outputCol: 'features' }),
        linearRegression({ predictionCol: 'fitted' }),
      ]).fit(clashing),
    table: clashing.select('prediction'),
  },
};

const quoted = (name: string) => `\`${name.replaceAll('`', '``')}\``;

/** As MLflow and pandas send them: a date as local midnight, a gap as NaN. And a timestamp without its zone. */
const otherTypes = [
  `* EXCEPT (${[names.amount, names.day, names.instant].map(quoted).join()})`,
  `coalesce(${quoted(names.amount)}, double('NaN')) AS ${quoted(names.amount)}`,
  `timestamp(${quoted(names.day)}) AS ${quoted(names.day)}`,
  `convert_timezone('UTC', ${quoted(names.instant)}) AS ${quoted(names.instant)}`,
];

const sparkTypes = { int32: 'int', int64: 'bigint' };
const scratch = scratchFolder();
const models: Record<string, Model> = {};
const answers: Record<string, Record<string, Answer>> = {};

const SKIPPING = 'features that skip rows';

/** The first few stages, each lowered on its own, as they are for Spark Connect. */
async function stageByStage(model: Model, table: Frame): Promise<string> {
  const stages = stagesOf(model).slice(0, 5);
  const before = (at: number) => runStages(stages.slice(0, at), table.take(new Int32Array())).frame;
  const lowered = stages.flatMap((stage, at) => lowerStage(stage, before(at)));
  return writeFolder(join(scratch.path, 'stages'), await pipelineFiles(lowered));
}

beforeAll(async () => {
  const jobs: Record<string, Job> = {};
  for (const [at, [name, { fit, table, interval }]] of Object.entries(cases).entries()) {
    models[name] = await fit();
    const model = writeFolder(join(scratch.path, `model-${at}`), await sparkModelFiles(models[name], { interval }));
    jobs[name] = { model, table: await writeParquet(`${model}.parquet`, table) };
  }
  jobs['automatic binary'] = { ...jobs['automatic binary'], class: 'pyspark.ml.PipelineModel' };
  jobs['stage by stage'] = { ...jobs[SKIPPING], model: await stageByStage(models[SKIPPING], cases[SKIPPING].table) };
  jobs['other types'] = { ...jobs['automatic regression'], select: otherTypes };
  await Promise.all(versions.map(async (version) => (answers[version] = await askSpark(version, scratch.path, jobs))));
});
afterAll(scratch.remove);

describe.each(versions)('%s', (version) => {
  test.each(Object.keys(cases).filter((name) => !cases[name].fails))('%s', (name) => {
    const model = models[name];
    const { table, interval } = cases[name];
    const answer = answers[version][name];
    const ours = model.output ? model.score(table, { interval }) : model.transform(table);
    expectColumns(ours, answer);
    const added = ours.schema.slice(table.names.length).map(({ name, type }) => [name, sparkTypes[type] ?? type]);
    expect(answer.columns.map(({ name, type }) => [name, type])).toEqual(added);
    expect(answer.kept).toBe(!table.has('prediction'));
  });

  test.each(Object.keys(cases).filter((name) => cases[name].fails))('%s', (name) => {
    expect(() => models[name].transform(cases[name].table)).toThrow();
    expect(answers[version][name].error).toContain(cases[name].fails);
  });

  test('stages lowered one by one', () => {
    expectColumns(
      runStages(stagesOf(models[SKIPPING]).slice(0, 5), cases[SKIPPING].table).frame,
      answers[version]['stage by stage'],
    );
  });

  test('inputs of other types are cast', () => {
    const name = 'automatic regression';
    expectColumns(
      models[name].score(cases[name].table, { interval: cases[name].interval }),
      answers[version]['other types'],
    );
  });
});
