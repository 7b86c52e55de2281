import { execFileSync } from 'node:child_process';
import { seededRandom } from '@autopipe/core/internal';
import { expect, test } from 'vitest';
import { gbtClassifier, gbtRegressor, randomForestClassifier, randomForestRegressor } from '../index.js';
import { dense, fitState, mixed, table } from '../tables.fixture.js';

/** Wide enough for eight threads to share a tree, with two-byte codes among its slots. */
function large(classes: number) {
  const { columns, label, weight } = mixed(33_001, classes);
  const random = seededRandom(5);
  const noise = Array.from({ length: 58 }, () => label.map(() => random.below(6)));
  const many = label.map((value) => (Math.round(Math.abs(value)) + random.below(600)) % 600);
  const amount = label.map((value) => (value > 0 ? Math.exp(value) : 0));
  return table(dense([...columns, many, ...noise], { 4: 5, 5: 40, 6: 600 }), { label, weight, amount });
}

test.each([
  [
    'boosting by leaves',
    gbtClassifier({ maxIter: 14, maxLeaves: 40, maxBins: 400, validationFraction: 0.1, featureSubsetStrategy: '0.5' }),
    2,
  ],
  [
    'boosting by depth',
    gbtRegressor({
      maxIter: 14,
      maxDepth: 7,
      subsamplingRate: 0.8,
      featureFraction: 0.9,
      weightCol: 'weight',
      extraTrees: true,
    }),
    0,
  ],
  [
    'monotone boosting with a log link',
    gbtRegressor({
      labelCol: 'amount',
      objective: 'tweedie',
      maxIter: 14,
      maxLeaves: 20,
      monotone: { x0: 'increasing' },
      validationFraction: 0.1,
    }),
    0,
  ],
  [
    'boosting of five classes',
    gbtClassifier({ maxIter: 5, maxLeaves: 12, smallGradient: 0.1, validationFraction: 0.1 }),
    5,
  ],
  [
    'a forest of classes',
    randomForestClassifier({ numTrees: 11, maxDepth: 8, featureSubsetStrategy: '0.7', weightCol: 'weight' }),
    3,
  ],
  ['a regression forest', randomForestRegressor({ numTrees: 21, maxDepth: 9 }), 0],
] as const)('%s is the same on 1, 2 and 8 threads', async (_name, stage, classes) => {
  const frame = large(classes);
  const bytes = async (threads: number) =>
    Buffer.concat(
      Object.values(await fitState(stage, frame, { threads })).map((part) =>
        Buffer.from(ArrayBuffer.isView(part) ? part.buffer : (String(part) as never)),
      ),
    );
  const one = await bytes(1);
  expect([one.equals(await bytes(2)), one.equals(await bytes(8))]).toEqual([true, true]);
});

test('progress rises to the number of rounds, while timers go on firing', async () => {
  const [done, ticksAtReport]: number[][] = [[], []];
  let ticks = 0;
  const timer = setInterval(() => ticks++, 1);
  const onProgress = (progress: { done: number }) => done.push(progress.done) && ticksAtReport.push(ticks);
  await fitState(gbtRegressor({ maxIter: 200 }), mixed(20_000, 0).frame, { threads: 1, onProgress });
  clearInterval(timer);
  expect(done).toEqual(done.toSorted((a, b) => a - b));
  expect([done.length > 10, done.at(-1)]).toEqual([true, 200]);
  expect(ticksAtReport.at(-2)).toBeGreaterThan(ticksAtReport[0]);
});

test('an abort ends threads that wait for one another, and the next fit is sound', async () => {
  const [frame, stage] = [large(2), gbtClassifier({ maxIter: 10 })];
  const before = await fitState(stage, frame, { threads: 2 });
  const controller = new AbortController();
  const options = { threads: 2, signal: controller.signal, onProgress: () => controller.abort(new Error('Enough.')) };
  await expect(fitState(gbtClassifier({ maxIter: 1000 }), frame, options)).rejects.toThrow('Enough.');
  expect((await fitState(stage, frame, { threads: 2 })).leafValues).toEqual(before.leafValues);
});

/** Runs the built package in a process of its own. */
function inNewProcess(body: string, ...flags: string[]) {
  const script = `
    const { Frame, pipeline, vectorAssembler } = await import('@autopipe/core');
    const { gbtRegressor } = await import('@autopipe/learn');
    const fit = (rows, maxIter) => pipeline([vectorAssembler({ inputCols: ['x'], outputCol: 'features' }), gbtRegressor({ maxIter })])
      .fit(Frame.fromRows(Array.from({ length: rows }, (_, x) => ({ x, label: x % 7 }))));
    let workers = 0;
    process.on('worker', () => workers++);
    ${body}`;
  return JSON.parse(
    execFileSync(process.execPath, [...flags, '--input-type=module', '-e', script], {
      cwd: import.meta.dirname,
      encoding: 'utf8',
    }),
  );
}

test('a small fit starts no thread, and a larger one does', () => {
  expect(
    inNewProcess('await fit(300, 20); const small = workers; await fit(20000, 20); console.log([small, workers]);'),
  ).toEqual([0, 1]);
});

test('a thousand fits, here and on a thread, leave memory level', () => {
  const body = `
    const after = async (fits) => {
      for (let at = 0; at < fits; at++) await (at % 10 ? fit(100, 2) : fit(1000, 100));
      gc();
      return process.memoryUsage.rss() / 2 ** 20;
    };
    const before = await after(200);
    console.log([workers, (await after(1000)) - before]);`;
  const [workers, growth] = inNewProcess(body, '--expose-gc');
  expect(workers).toBeGreaterThan(0);
  // Keeping each fit's kernel memory would add over 100 MB.
  expect(growth).toBeLessThan(60);
});

test('without shared memory, as in a browser, a fit runs on the calling thread and gives the same model', () => {
  const body = 'console.log(JSON.stringify([(await fit(20000, 20)).predict({ x: 5 }).prediction, workers]));';
  const [[threaded], alone] = [
    inNewProcess(body),
    inNewProcess(`
    const { default: module } = await import('node:module');
    module.createRequire = () => { throw new Error('There are no files here.'); };
    module.syncBuiltinESMExports();
    delete globalThis.SharedArrayBuffer;
    ${body}`),
  ];
  expect(alone).toEqual([threaded, 0]);
});
