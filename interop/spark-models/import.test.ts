// Models that Spark fitted and saved. With UPDATE_SPARK_MODELS=1, some replace the package's fixtures.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Frame, type Model } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import { readSparkModel } from '@autopipe/spark-model';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { expectImported, type Answer } from '../../packages/spark-model/src/answers.fixture.js';
import { plainTable } from '../../packages/spark-model/src/tables.fixture.js';
import { python, scratchFolder } from '../tools/processes.js';
import { askSpark, local, readAnswer, script, versions, writeParquet, type Job } from './spark.fixture.js';

const saved = ['features', 'trees', 'cross_validated', 'split_validated', 'python_written', 'lone'];
/** The trees come from the newest version, which names their columns otherwise. */
const fixtures = (name: string) => (name === 'trees' ? 'spark-newest' : 'spark');
const root = join(import.meta.dirname, '../..');
const scoring = plainTable(40, true);
const scratch = scratchFolder();
afterAll(scratch.remove);

function keepAsFixture(name: string): void {
  const [from, to] = [join(scratch.path, fixtures(name), name), join(root, 'packages/spark-model/src/fixtures', name)];
  rmSync(to, { recursive: true, force: true });
  cpSync(from, to, { recursive: true, filter: (path) => !/^(\.|_SUCCESS|estimator$|evaluator$)/.test(basename(path)) });
  cpSync(`${from}.json`, `${to}.json`);
}

describe('models saved by', () => {
  beforeAll(async () => {
    const tables = [
      await writeParquet(join(scratch.path, 'training.parquet'), plainTable(200)),
      await writeParquet(join(scratch.path, 'scoring.parquet'), scoring),
    ];
    for (const version of versions) mkdirSync(join(scratch.path, version));
    await Promise.all(
      versions.map((version) =>
        python(version, [script('save_models.py'), ...tables, join(scratch.path, version), ...saved]),
      ),
    );
  });

  test.each(versions.flatMap((version) => saved.map((name) => [version, name])))('%s: %s', async (version, name) => {
    const folder = join(scratch.path, version, name);
    const answer = readAnswer(`${folder}.json`);
    expect(answer.error).toBeUndefined();
    if (process.env.UPDATE_SPARK_MODELS === '1' && fixtures(name) === version) keepAsFixture(name);
    expectImported(await readSparkModel(local(folder)), scoring, answer);
  });
});

/** Rows that fit a model: its indexers' labels, and numbers of every magnitude. */
function rowsFor({ inputs, data }: Model): Frame {
  const random = seededRandom(5);
  const number = () => (random.next() < 0.3 ? 0 : 10 ** (random.next() * 4 - 1));
  const columns = inputs.map(({ name, type, size }) => {
    const labels = (data.stages.find(({ params }) => params.inputCol === name)?.state as { labelsArray: string[][] })
      ?.labelsArray[0];
    const cell = () =>
      labels
        ? labels[random.below(labels.length)]
        : type === 'vector'
          ? Array.from({ length: size! }, number)
          : number();
    return [name, Array.from({ length: 50 }, cell)];
  });
  return Frame.fromColumns(Object.fromEntries(columns));
}

const shared = join(root, '../shared/data/spark-models');
const published = existsSync(shared)
  ? readdirSync(shared)
      .flatMap((source) => readdirSync(join(shared, source)).map((name) => `${source}/${name}`))
      .filter((name) => existsSync(join(shared, name, 'metadata')))
  : [];
if (published.length === 0) console.warn(`Skipping the models of Spark 2.4 and 3.3: there is no ${shared}.`);

describe.skipIf(published.length === 0)('published models of Spark 2.4 and 3.3', () => {
  const models: Record<string, Model> = {};
  let answers: Record<string, Answer>;

  beforeAll(async () => {
    const jobs: Record<string, Job> = {};
    for (const [at, name] of published.entries()) {
      const model = join(shared, name);
      models[name] = await readSparkModel(local(model));
      const jvmClass: string = JSON.parse(readFileSync(join(model, 'metadata/part-00000'), 'utf8')).class;
      const table = await writeParquet(join(scratch.path, `${at}.parquet`), rowsFor(models[name]));
      jobs[name] = { model, table, class: jvmClass };
    }
    answers = await askSpark('spark', scratch.path, jobs);
  });

  test.each(published)('%s', (name) => expectImported(models[name], rowsFor(models[name]), answers[name]));
});
